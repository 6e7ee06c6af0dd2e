"""Users, their tokens and their logins."""

import pyotp

from app.domain.access import ANONYMOUS, COMMAND_LINE
from app.domain.errors import Conflict, Forbidden
from app.usecases import accounts
from app.usecases.frame import Call
from tests.world import EIC, refused


def test_tokens_are_stored_hashed_and_can_be_revoked(world):
    made = world.a.post("/tokens", {"name": "A script"})
    world.tokens["script"] = made["token"]
    assert world.script.get("/me")["participant"] == EIC["a"]
    assert made["token"] not in str(world.sql("SELECT * FROM api_tokens"))
    world.a.delete(f"/tokens/{made['id']}")
    world.script.get("/me", expect="bad_token")


def test_the_office_manages_participants_users_but_not_staff(world):
    world.office.post("/users", {"email": "x@test.example", "role": "admin"}, expect="wrong_role")
    world.office.patch("/users/admin@test.example", {"active": False}, expect="not_found")
    world.office.patch("/users/a@test.example", {"active": False})
    world.a.get("/me", expect="bad_token")


def test_an_address_has_one_account(world):
    world.admin.post(
        "/users", {"email": "office@test.example", "role": "admin"}, expect="user_exists"
    )
    assert world.office.get("/me")["role"] == "office"


def test_an_admin_cannot_lock_itself_out(world):
    world.admin.patch("/users/admin@test.example", {"active": False}, expect="own_account")
    assert world.admin.get("/me")["role"] == "admin"


def test_only_the_command_line_makes_anothers_token_and_none_for_a_user_switched_off(world):
    with refused(Forbidden, "wrong_role"):
        accounts.token_for(world.call_of("admin"), "a@test.example")
    world.office.patch("/users/a@test.example", {"active": False})
    with refused(Conflict, "user_disabled"):
        accounts.token_for(Call(world.service, COMMAND_LINE), "a@test.example")


def test_a_retry_neither_shows_a_token_again_nor_makes_another(world):
    world.a.post("/tokens", {"name": "A script"}, key="one")
    world.a.post("/tokens", {"name": "A script"}, key="one", expect="secret_already_shown")
    assert [token["name"] for token in world.a.items("/tokens")].count("A script") == 1


def test_a_second_factor_is_replaced_only_after_an_admin_has_removed_it(world):
    def enrol():
        secret = pyotp.random_base32()
        accounts.enable_totp(world.call_of("a"), secret, pyotp.TOTP(secret).now())

    enrol()
    with refused(Conflict, "totp_exists"):
        enrol()
    world.admin.delete("/users/a@test.example/second-factor")
    enrol()


def test_without_a_mail_server_no_password_link_is_promised(world):
    with refused(Conflict, "no_mail"):
        accounts.reset_password(Call(world.service, ANONYMOUS), "127.0.0.1", "a@test.example")
