"""PostgreSQL."""

from sqlalchemy import URL

from app.db.engines import WAIT_SECONDS, Engines, new_engine
from app.domain.errors import Invalid
from app.domain.text import Text


def engines(url: URL) -> Engines:
    options = f"-c lock_timeout={WAIT_SECONDS}s -c timezone=UTC"
    arguments = {"connect_timeout": 5, "options": options, "client_encoding": "utf8"}
    try:
        engine = new_engine(url, connect_args=arguments)
    except ImportError:
        message = Text("PostgreSQL needs its driver. Install Tieline with the extra [postgres].")
        raise Invalid.at("TIELINE_DATABASE_URL", "bad_setting", message) from None
    return Engines(
        plain=engine,
        single=engine.execution_options(isolation_level="AUTOCOMMIT"),
        readers=engine.execution_options(isolation_level="REPEATABLE READ"),
        writers=engine,
    )
