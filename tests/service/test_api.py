"""What the API's door does itself: lanes, and the caller's own settings."""

import pytest

from tests.world import EIC


def test_a_user_chooses_the_language_of_their_own_mail(world):
    assert world.a.get("/me")["language"] is None
    chosen = world.a.put("/me/language", {"language": "hu"})
    assert (chosen["language"], chosen["participant"]) == ("hu", EIC["a"])
    world.a.put("/me/language", {"language": "de"}, expect={"bad_value"})
    assert (world.a.get("/me")["language"], world.b.get("/me")["language"]) == ("hu", None)


@pytest.mark.parametrize(
    ("method", "path", "waits_with_sheets"),
    [
        ("PUT", "/api/v1/auctions/X/sheet", True),
        ("DELETE", "/api/v1/auctions/X/sheet", True),
        ("POST", "/api/v1/auctions/X/sheet/check", True),
        ("POST", "/api/v1/entsoe/documents", True),
        ("POST", "/auctions/X/sheet", True),
        ("POST", "/auctions/X/sheet/withdraw", True),
        ("GET", "/api/v1/auctions/X/sheet", False),
        ("GET", "/auctions/X/sheet", False),
        ("POST", "/api/v1/auctions/X/paper-sheets", False),
        ("PUT", "/api/v1/issuers/sheet", False),
    ],
)
def test_only_a_write_to_a_route_that_says_so_waits_with_the_sheets(
    world, monkeypatch, method, path, waits_with_sheets
):
    entered = []
    monkeypatch.setattr(world.service.sheets, "enter", lambda: entered.append(path))
    world.client().open(path, method=method)
    assert entered == ([path] if waits_with_sheets else [])
