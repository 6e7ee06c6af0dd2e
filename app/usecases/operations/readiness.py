"""Whether this node can take sheets, for a load balancer to ask."""

from app.domain.access import Permission
from app.usecases.frame.service import Call, staged


@staged(Permission.PUBLIC)
def require_writable(call: Call) -> None:
    """Refuse if the database is down, read-only or of another schema, or its lock is stuck."""
    call.service.database.require_writable()
