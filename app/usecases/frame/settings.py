"""The settings, all from the environment."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from stdnum.eu import eic

from app import resources
from app.domain.errors import Invalid
from app.domain.nav import TechnicalUser
from app.domain.text import Text
from app.usecases.frame.mail_server import LOOPBACK, MailServer, mail_server

_NAV_TEST_HOST = "api-test.onlineszamla.nav.gov.hu"
_PLAIN_URL = re.compile(r"[\w:/.\[\]~%-]+", re.ASCII)
# In the order of the fields of `TechnicalUser`. No message repeats a value, as some are secret.
_NAV_USER = {
    "TIELINE_NAV_TAX_NUMBER": (
        r"([0-9]{8})(?:-?[1-5]-?[0-9]{2})?",
        Text("Give the Hungarian office's tax number, or its first eight digits."),
    ),
    "TIELINE_NAV_LOGIN": (
        r"([a-zA-Z0-9]{6,15})",
        Text("Give the login of NAV's technical user: 6 to 15 letters and digits."),
    ),
    "TIELINE_NAV_PASSWORD": (r"(.+)", Text("Give the password of NAV's technical user.")),
    "TIELINE_NAV_SIGNING_KEY": (r"([!-~]+)", Text("Give the technical user's XML signing key.")),
    "TIELINE_NAV_EXCHANGE_KEY": (
        r"([!-~]{16})",
        Text("Give the technical user's XML exchange key, which has 16 characters."),
    ),
    "TIELINE_NAV_CONTACT": (
        r"([!-~]{1,64}@[!-~]{1,135})",
        Text("Give an e-mail address at which NAV can reach whoever runs this software."),
    ),
}


@dataclass(frozen=True, slots=True)
class NavServer:
    url: str
    user: TechnicalUser

    @property
    def is_local(self) -> bool:
        return urlsplit(self.url).hostname in LOOPBACK

    def obstacle(self, *, sandbox: bool) -> Text | None:
        """Specimens must not reach the live system, nor real invoices be done in the test one."""
        is_test_system = urlsplit(self.url).hostname == _NAV_TEST_HOST
        if sandbox and not (is_test_system or self.is_local):
            return Text(
                "A sandbox reports only to NAV's test system, {host}. Change TIELINE_NAV_URL.",
                host=_NAV_TEST_HOST,
            )
        if is_test_system and not sandbox:
            return Text("Only a sandbox reports to NAV's test system. Change TIELINE_NAV_URL.")
        return None


@dataclass(frozen=True, slots=True)
class SignOnProvider:
    """An OpenID Connect provider. With no `email_claim`, it must have verified `email`."""

    issuer: str
    client_id: str
    client_secret: str = field(repr=False)
    email_claim: str | None = None
    # Whether the staff's passwords no longer count.
    is_only_way: bool = False


@dataclass(frozen=True, slots=True)
class Settings:
    data_folder: Path
    database_url: str = field(repr=False)
    public_url: str = "http://127.0.0.1:8000"
    mail: MailServer | None = None
    # Replaces the operator's EIC.
    office_eic: str | None = None
    proxies: int = 0
    nav: NavServer | None = None
    # Whether TIELINE_URL gave `public_url`. Otherwise that is a guess, and only right locally.
    public_url_is_set: bool = False
    # Multiplies every limit on requests.
    limit_factor: int = 1
    sign_on: SignOnProvider | None = None

    @classmethod
    def from_environment(cls, environ: Mapping[str, str] = os.environ) -> "Settings":
        folder = resources.data_folder(environ)
        public_url = (environ.get("TIELINE_URL") or "http://127.0.0.1:8000").rstrip("/")
        if not public_url.startswith(("http://", "https://")):
            raise Invalid.at(
                "TIELINE_URL", "bad_setting", Text("Give it like https://auctions.example.")
            )
        database_url = environ.get("TIELINE_DATABASE_URL") or f"sqlite:///{folder / 'tieline.db'}"
        office_eic = environ.get("TIELINE_EIC") or None
        if office_eic and not (len(office_eic) == 16 and eic.is_valid(office_eic)):
            raise Invalid.at(
                "TIELINE_EIC", "bad_setting", Text("Give the auction office's party EIC.")
            )
        proxies = environ.get("TIELINE_PROXIES") or "0"
        if proxies not in ("0", "1", "2", "3"):
            raise Invalid.at(
                "TIELINE_PROXIES", "bad_setting", Text("Give how many stand in front: 0 to 3.")
            )
        return cls(
            data_folder=folder,
            database_url=database_url,
            public_url=public_url,
            mail=mail_server(environ),
            office_eic=office_eic,
            proxies=int(proxies),
            nav=_nav_server(environ),
            public_url_is_set=bool(environ.get("TIELINE_URL")),
            limit_factor=_limit_factor(environ),
            sign_on=_sign_on_provider(environ),
        )

    @property
    def rulebook_folder(self) -> Path:
        return resources.rulebook_folder(self.data_folder)


def _limit_factor(environ: Mapping[str, str]) -> int:
    written = environ.get("TIELINE_LIMIT_FACTOR") or "1"
    if not re.fullmatch("[1-9][0-9]{0,2}|1000", written):
        message = Text("Give a whole number from 1 to 1000. It multiplies the limits on requests.")
        raise Invalid.at("TIELINE_LIMIT_FACTOR", "bad_setting", message)
    return int(written)


def _nav_server(environ: Mapping[str, str]) -> NavServer | None:
    if not (url := environ.get("TIELINE_NAV_URL", "").rstrip("/")):
        return None
    if not is_safe_for_secrets(url):
        message = Text("Give the address of NAV's API, like https://host/invoiceService/v3.")
        raise Invalid.at("TIELINE_NAV_URL", "bad_setting", message)
    values = []
    for name, (pattern, message) in _NAV_USER.items():
        found = re.fullmatch(pattern, environ.get(name, ""))
        if not found or not found[1].isprintable():
            raise Invalid.at(name, "bad_setting", message)
        values.append(found[1])
    return NavServer(url, TechnicalUser(*values))


def _sign_on_provider(environ: Mapping[str, str]) -> SignOnProvider | None:
    issuer, only = environ.get("TIELINE_OIDC_ISSUER", ""), environ.get("TIELINE_OIDC_ONLY") or "0"
    if only not in ("0", "1"):
        raise Invalid.at("TIELINE_OIDC_ONLY", "bad_setting", Text("Give 0 or 1."))
    if not issuer and only == "0":
        return None
    if not is_safe_for_secrets(issuer):
        message = Text("Give your provider's issuer, like https://login.example/realms/staff.")
        raise Invalid.at("TIELINE_OIDC_ISSUER", "bad_setting", message)
    client = {
        name: environ.get(f"TIELINE_OIDC_{name}", "") for name in ("CLIENT_ID", "CLIENT_SECRET")
    }
    for name, value in client.items():
        if not value:
            message = Text("Register Tieline with your provider, which then gives you this.")
            raise Invalid.at(f"TIELINE_OIDC_{name}", "bad_setting", message)
    claim = environ.get("TIELINE_OIDC_EMAIL_CLAIM") or None
    return SignOnProvider(issuer, client["CLIENT_ID"], client["CLIENT_SECRET"], claim, only == "1")


def is_safe_for_secrets(url: str) -> bool:
    """A plain address that is encrypted, or that never leaves this machine."""
    try:
        parts = urlsplit(url)
        has_host = (parts.hostname or "").encode("idna") and parts.port != 0
    except ValueError:
        return False
    schemes = ("https", "http") if parts.hostname in LOOPBACK else ("https",)
    return bool(has_host and _PLAIN_URL.fullmatch(url)) and parts.scheme in schemes
