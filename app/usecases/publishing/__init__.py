"""Publishing a result. This creates rights and charges, so it stands above them all."""

from app.usecases.publishing.publishing import publish, publish_several

__all__ = ["publish", "publish_several"]
