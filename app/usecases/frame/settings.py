"""The settings, all from the environment."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote, urlsplit

from stdnum.eu import eic

from app.domain.errors import Invalid
from app.domain.text import Text

_OFFICE_EIC = "10X1001A1001A329"
_SMTP_PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}


@dataclass(frozen=True, slots=True)
class MailServer:
    scheme: str
    host: str
    port: int
    sender: str
    user: str | None
    password: str = field(repr=False)


@dataclass(frozen=True, slots=True)
class Settings:
    data_folder: Path
    database_url: str = field(repr=False)
    public_url: str = "http://127.0.0.1:8000"
    mail: MailServer | None = None
    office_eic: str = _OFFICE_EIC
    proxies: int = 0

    @classmethod
    def from_environment(cls, environ: Mapping[str, str] = os.environ) -> "Settings":
        folder = Path(os.path.expanduser(environ.get("TIELINE_DATA") or "tieline-data")).resolve()
        public_url = (environ.get("TIELINE_URL") or "http://127.0.0.1:8000").rstrip("/")
        if not public_url.startswith(("http://", "https://")):
            raise Invalid.at(
                "TIELINE_URL", "bad_setting", Text("Give it like https://auctions.example.")
            )
        database_url = environ.get("TIELINE_DATABASE_URL") or f"sqlite:///{folder / 'tieline.db'}"
        office_eic = environ.get("TIELINE_EIC") or _OFFICE_EIC
        if len(office_eic) != 16 or not eic.is_valid(office_eic):
            raise Invalid.at(
                "TIELINE_EIC", "bad_setting", Text("Give the auction office's party EIC.")
            )
        proxies = environ.get("TIELINE_PROXIES") or "0"
        if proxies not in ("0", "1", "2", "3"):
            raise Invalid.at(
                "TIELINE_PROXIES", "bad_setting", Text("Give how many stand in front: 0 to 3.")
            )
        return cls(
            folder, database_url, public_url, _mail_server(environ), office_eic, int(proxies)
        )

    @property
    def rulebook_folder(self) -> Path:
        return self.data_folder / "rulebooks"


def _mail_server(environ: Mapping[str, str]) -> MailServer | None:
    if not environ.get("TIELINE_SMTP_URL"):
        return None
    message = Text(
        "Give it like smtp+starttls://user:password@host, with one of {smtp_ports}.",
        smtp_ports=", ".join(_SMTP_PORTS),
    )
    try:
        url = urlsplit(environ["TIELINE_SMTP_URL"])
        port = url.port or _SMTP_PORTS[url.scheme]
    except (KeyError, ValueError):
        raise Invalid.at("TIELINE_SMTP_URL", "bad_setting", message) from None
    if url.scheme not in _SMTP_PORTS or not url.hostname:
        raise Invalid.at("TIELINE_SMTP_URL", "bad_setting", message)
    sender = environ.get("TIELINE_MAIL_FROM", "")
    if "@" not in sender or not sender.isprintable():
        raise Invalid.at(
            "TIELINE_MAIL_FROM", "bad_setting", Text("Give the address that mail comes from.")
        )
    user = unquote(url.username) if url.username else None
    return MailServer(url.scheme, url.hostname, port, sender, user, unquote(url.password or ""))
