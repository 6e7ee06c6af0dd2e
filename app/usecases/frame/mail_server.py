"""The mail server's settings. Unreadable ones are refused, and suspect ones give warnings."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from email.utils import getaddresses
from urllib.parse import unquote, urlsplit

from app.domain.errors import Invalid
from app.domain.text import Text

LOOPBACK = ("127.0.0.1", "::1", "localhost")
_PORTS = {"smtp": 25, "smtp+starttls": 587, "smtps": 465}
_ESCAPING = Text("In the user and the password, write / as %2F, ? as %3F and # as %23.")


@dataclass(frozen=True, slots=True)
class MailServer:
    scheme: str
    host: str
    port: int
    sender: str
    user: str | None
    password: str = field(repr=False)
    # Whether the URL has a path, a query or a fragment.
    has_unused_part: bool = False

    @property
    def doubts(self) -> list[Text]:
        """Warnings about the settings. None quotes a value, which might hold the password."""
        return [*self._about_address(), *self._about_login(), *self._about_sender()]

    def _about_address(self) -> Iterator[Text]:
        if self.has_unused_part:
            ignored = Text("TIELINE_SMTP_URL goes on after its host and port, and that is ignored.")
            yield Text.joined([ignored, _ESCAPING])
        if not _is_host(self.host):
            yield Text("The host in TIELINE_SMTP_URL is not valid. Give it like mail.example.")
        expects_tls = self.port == _PORTS["smtps"]
        if self.port in _PORTS.values() and expects_tls != (self.scheme == "smtps"):
            yield Text(
                "The port in TIELINE_SMTP_URL does not suit its scheme. Port 465 usually needs "
                "smtps://, and ports 25 and 587 need smtp+starttls:// or smtp://."
            )

    def _about_login(self) -> Iterator[Text]:
        if bool(self.user) != bool(self.password):
            yield Text("TIELINE_SMTP_URL has only half of a login. Give user:password, or neither.")
        if not f"{self.user}{self.password}".isascii():
            yield Text("The login in TIELINE_SMTP_URL cannot be sent. Use only ASCII characters.")
        if self.user and self.scheme == "smtp" and self.host not in LOOPBACK:
            yield Text(
                "TIELINE_SMTP_URL sends its password unencrypted. Use smtp+starttls:// or smtps://."
            )

    def _about_sender(self) -> Iterator[Text]:
        senders = [address for _, address in getaddresses([self.sender])]
        if len(senders) != 1 or not re.fullmatch("[^@]+@[^@]+", senders[0]):
            yield Text(
                "TIELINE_MAIL_FROM is not one address. Give it like "
                "Auction office <office@auctions.example>, and quote a name that has a comma."
            )


def _is_host(host: str) -> bool:
    try:
        return bool(re.fullmatch(rb"[\w.:%-]+", host.encode("idna")))
    except UnicodeError:
        return False


def mail_server(environ: Mapping[str, str]) -> MailServer | None:
    if not environ.get("TIELINE_SMTP_URL"):
        return None
    example = Text(
        "Give it like smtp+starttls://user:password@host, with one of {smtp_ports}.",
        smtp_ports=", ".join(_PORTS),
    )
    unreadable = Invalid.at("TIELINE_SMTP_URL", "bad_setting", Text.joined([example, _ESCAPING]))
    try:
        url = urlsplit(environ["TIELINE_SMTP_URL"])
        port = url.port or _PORTS[url.scheme]
    except (KeyError, ValueError):
        raise unreadable from None
    if url.scheme not in _PORTS or not url.hostname:
        raise unreadable
    sender = environ.get("TIELINE_MAIL_FROM", "")
    if "@" not in sender or not sender.isprintable():
        raise Invalid.at(
            "TIELINE_MAIL_FROM", "bad_setting", Text("Give the address that mail comes from.")
        )
    user, password = unquote(url.username) if url.username else None, unquote(url.password or "")
    has_unused_part = bool(url.path.strip("/") or url.query or url.fragment)
    return MailServer(url.scheme, url.hostname, port, sender, user, password, has_unused_part)
