"""Talks to the OpenID Connect provider. Authlib checks the ID token and the provider's keys."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache
from typing import Any

from authlib.common.errors import AuthlibBaseError
from authlib.integrations.base_client import BaseApp, FrameworkIntegration, OAuth2Mixin, OpenIDMixin
from authlib.integrations.requests_client import OAuth2Session
from joserfc.errors import JoseError
from requests import RequestException

from app.domain.errors import Unauthenticated, Unavailable
from app.domain.text import Text
from app.usecases.frame.settings import SignOnProvider, is_safe_for_secrets

log = logging.getLogger(__name__)
_TIMEOUT_SECONDS = 10
_ENDPOINTS = ("authorization_endpoint", "token_endpoint", "jwks_uri")


class _Client(OAuth2Mixin, OpenIDMixin, BaseApp):  # type: ignore[misc]
    client_cls = OAuth2Session


@cache
def _client(provider: SignOnProvider) -> _Client:
    """It keeps what the provider says about itself, and fetches its keys again when they change."""
    client = _Client(
        framework=FrameworkIntegration("provider"),
        client_id=provider.client_id,
        client_secret=provider.client_secret,
        server_metadata_url=f"{provider.issuer.rstrip('/')}/.well-known/openid-configuration",
        client_kwargs={
            "scope": "openid email profile",
            "code_challenge_method": "S256",
            "default_timeout": _TIMEOUT_SECONDS,
        },
    )
    stated = client.load_server_metadata()
    if stated.get("issuer") != provider.issuer:
        raise ValueError(f"It calls itself {stated.get('issuer')!r}. Check TIELINE_OIDC_ISSUER.")
    if not all(is_safe_for_secrets(str(stated.get(each)).partition("?")[0]) for each in _ENDPOINTS):
        raise ValueError("One of its endpoints is missing or not encrypted.")
    return client


@contextmanager
def _errors_as_refusals() -> Iterator[None]:
    try:
        yield
    except (AuthlibBaseError, JoseError) as error:
        log.warning("A single sign-on was refused: %s", error)
        detail = Text("The provider's answer is not valid. Try again, or tell your admin.")
        raise Unauthenticated("sign_on_failed", detail) from None
    except (RequestException, ValueError) as error:
        log.error("The provider of single sign-on cannot be used: %s", error)
        detail = Text("The provider of single sign-on cannot be used now. Tell your admin.")
        raise Unavailable("provider_unavailable", detail) from None


def authorization(provider: SignOnProvider, back_to: str) -> dict[str, str]:
    """The `url` to visit, with its `state`, `nonce` and `code_verifier`."""
    with _errors_as_refusals():
        return dict(_client(provider).create_authorization_url(back_to))


def claims(
    provider: SignOnProvider, back_to: str, code: str, attempt: Mapping[str, str]
) -> Mapping[str, Any]:
    """Those of the ID token that a code gives. Empty if it gives none."""
    with _errors_as_refusals():
        client = _client(provider)
        token = client.fetch_access_token(
            back_to, code=code, code_verifier=attempt["code_verifier"]
        )
        expected: dict[str, Any] = {
            "iss": {"essential": True, "value": provider.issuer},
            "aud": {"essential": True, "value": provider.client_id},
        }
        return client.parse_id_token(token, attempt["nonce"], expected) or {}
