"""The sweeps share one scene, since each request into it is undone."""

import hashlib
import socket
from contextlib import closing, contextmanager

import pytest

from app.usecases.frame.mail_server import MailServer
from app.usecases.frame.service import Service
from app.usecases.frame.settings import Settings
from tests.portal.conftest import remembered_scrypt
from tests.portal.sweeps.sweeping import Sweep


@contextmanager
def _one_salt():
    """Hashing is slow on purpose. With one salt, each password needs it only once."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("werkzeug.security.gen_salt", lambda length: "s" * length)
        patch.setattr(hashlib, "scrypt", remembered_scrypt)
        yield


@pytest.fixture(autouse=True, scope="module")
def _quick_passwords():
    with _one_salt():
        yield


@pytest.fixture(scope="session")
def deaf_mail_server():
    """Some routes need mail to be set up. This port is ours, and takes no connection."""
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        yield MailServer("smtp", *bound.getsockname(), "office@test.example", None, "")


@pytest.fixture(scope="session")
def sweep(template, new_database, deaf_mail_server, tmp_path_factory):
    url = new_database(template.service.settings.database_url)
    service = Service(Settings(tmp_path_factory.mktemp("sweep"), url, mail=deaf_mail_server))
    with closing(service.database):
        with _one_salt():
            made = Sweep(template.on(service))
        yield made
