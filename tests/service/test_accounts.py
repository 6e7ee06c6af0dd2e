"""Users, their tokens and their logins."""

from tests.world import EIC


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
