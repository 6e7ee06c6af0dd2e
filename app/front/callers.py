"""Who sends a request, for fairness alone. The application decides what anyone may do."""

import re
from collections.abc import Mapping
from hashlib import sha256
from ipaddress import IPv6Address, IPv6Network, ip_address
from typing import NamedTuple

from itsdangerous import BadData, URLSafeTimedSerializer

_STRANGERS = "strangers"
_IPV6_SITE_BITS = 64


class Caller(NamedTuple):
    """A token, a login or a stranger's address, and its party: a company, or all strangers."""

    name: str
    party: str

    @property
    def is_stranger(self) -> bool:
        return self.party == _STRANGERS


class SessionCookie(NamedTuple):
    """How the portal names and signs its cookie."""

    name: str
    secret: str
    salt: str
    key_derivation: str


class Callers:
    def __init__(self, cookie: SessionCookie, proxies: int) -> None:
        # The party of each valid token and login, by the hash of its secret.
        self.parties: Mapping[str, str] = {}
        self._proxies = proxies
        self._cookie = re.compile(rf"(?:^|;)\s*{re.escape(cookie.name)}=([^;\s]+)")
        self._sessions = URLSafeTimedSerializer(
            cookie.secret, cookie.salt, signer_kwargs={"key_derivation": cookie.key_derivation}
        )

    def of(self, environ: Mapping[str, str]) -> Caller:
        """Who sends a request. An unknown token is a stranger's, so inventing one gains nothing."""
        for find in (self._token, self._login):
            if secret := find(environ):
                name = sha256(secret.encode(errors="replace")).hexdigest()
                if party := self.parties.get(name):
                    return Caller(name, party)
        return Caller(self._address(environ), _STRANGERS)

    def _token(self, environ: Mapping[str, str]) -> str:
        return environ.get("HTTP_AUTHORIZATION", "").partition(" ")[2].strip()

    def _login(self, environ: Mapping[str, str]) -> str:
        found = self._cookie.search(environ.get("HTTP_COOKIE", ""))
        try:
            return str(self._sessions.loads(found[1]).get("_user_id", "")) if found else ""
        except BadData:
            return ""

    def _address(self, environ: Mapping[str, str]) -> str:
        """The client's address. Of X-Forwarded-For, only what our own proxies added is trusted."""
        hops = [*environ.get("HTTP_X_FORWARDED_FOR", "").split(","), environ["REMOTE_ADDR"]]
        try:
            return source_of(hops[-1 - self._proxies].strip())
        except (IndexError, ValueError):
            return environ["REMOTE_ADDR"]


def source_of(written: str) -> str:
    """An address for counting requests: IPv6 by its /64. Raises ValueError for anything else."""
    address = ip_address(written)
    if isinstance(address, IPv6Address):
        site = IPv6Network((int(address), _IPV6_SITE_BITS), strict=False)
        return str(address.ipv4_mapped or site)
    return str(address)
