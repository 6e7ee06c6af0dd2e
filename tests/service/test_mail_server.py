"""The mail server's settings are checked at the start. Only what is unreadable stops it."""

from dataclasses import replace

import pytest
from click.testing import CliRunner

from app.cli.commands import tieline
from app.domain.access import TIMER
from app.domain.errors import Invalid
from app.usecases import messages
from app.usecases.frame import Call, Settings
from tests.service.mailbox import Mailbox
from tests.world import EIC

SENDER = "office@test.example"


def server_of(url, sender=SENDER):
    return Settings.from_environment({"TIELINE_SMTP_URL": url, "TIELINE_MAIL_FROM": sender}).mail


@pytest.mark.parametrize(
    "url",
    [
        "smtp://mail.example",
        "smtp://user:s3cret@[::1]:2525/",
        "smtp+starttls://me%40a.example:s3%2Fcret@mail_1.example",
        "smtps://user:s3cret@példa.example:2465",
    ],
)
def test_a_sound_url_raises_no_doubt(url):
    assert server_of(url, '"Office, Ltd" <office@test.example>').doubts == []


@pytest.mark.parametrize("url", ["mail.example", "http://a:25", "smtp://", "smtp://u:s3#cret@a"])
def test_an_unreadable_url_is_refused_without_being_repeated(url):
    with pytest.raises(Invalid) as refused:
        server_of(url)
    (fault,) = map(str, refused.value.faults)
    assert "TIELINE_SMTP_URL" in fault
    assert "s3" not in fault


@pytest.mark.parametrize(
    ("url", "sender", "words"),
    [
        ("smtp://mail.example?tls=1", SENDER, "is ignored"),
        ("smtps://user:123/s3cret@mail.example", SENDER, "write / as %2F"),
        ("smtp://mail..example", SENDER, "host in"),
        ("smtp://mail.example other.example", SENDER, "host in"),
        ("smtps://mail.example:587", SENDER, "does not suit"),
        ("smtp+starttls://mail.example:465", SENDER, "does not suit"),
        ("smtps://user@mail.example", SENDER, "half of a login"),
        ("smtps://:s3cret@mail.example", SENDER, "half of a login"),
        ("smtps://user:s3cr%C3%A9t@mail.example", SENDER, "only ASCII"),
        ("smtp://user:s3cret@mail.example", SENDER, "unencrypted"),
        ("smtp://mail.example", "Office, Ltd <office@test.example>", "not one address"),
        ("smtp://mail.example", "office@", "not one address"),
    ],
)
def test_a_likely_mistake_is_named_without_the_password(url, sender, words):
    (doubt,) = map(str, server_of(url, sender).doubts)
    assert words in doubt
    assert "s3" not in doubt


@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_a_trial_connection_finds_what_the_server_lacks_and_sends_nothing(world):
    def warnings(**changed):
        world.service.settings = replace(world.service.settings, mail=replace(sound, **changed))
        return " ".join(map(str, messages.check_mail_server(Call(world.service, TIMER))))

    mailbox = Mailbox(world)
    sound = world.service.settings.mail
    with mailbox.listening():
        assert warnings() == ""
        assert "STARTTLS extension not supported" in warnings(scheme="smtp+starttls")
        assert "AUTH extension not supported" in warnings(user="user", password="s3cret")
    assert "Connection refused" in warnings()
    assert mailbox.tried == []


@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_a_login_that_cannot_be_encoded_leaves_mail_waiting(world):
    mailbox = Mailbox(world)
    server = replace(world.service.settings.mail, user="user", password="jelszó")
    world.service.settings = replace(world.service.settings, mail=server)
    world.office.post(f"/participants/{EIC['b']}/admit", {})
    assert mailbox.collect(auth_require_tls=False) == []
    assert world.office.get("/outbox")["last_error"].endswith("TIELINE_SMTP_URL cannot be sent.")


@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_init_warns_and_succeeds(world):
    mailbox = Mailbox(world)
    settings = {
        "TIELINE_DATABASE_URL": world.service.settings.database_url,
        "TIELINE_SMTP_URL": f"smtp://127.0.0.1:{mailbox.port}?tls=1",
        "TIELINE_MAIL_FROM": SENDER,
    }
    with mailbox.listening():
        done = CliRunner(env=settings).invoke(tieline, ["init"], catch_exceptions=False)
    assert (done.exit_code, done.stdout) == (0, "The database is up to date.\n")
    assert done.stderr.startswith("Warning: TIELINE_SMTP_URL goes on after its host")
