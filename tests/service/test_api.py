"""What the API does itself: lanes, the caller's own settings, and the fields that it serves."""

import pytest

from app.usecases.frame import Settings
from tests.commands import InProcess
from tests.service.steps import enter_ntc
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


def test_a_proposal_and_the_forecast_say_what_is_curtailed(world):
    enter_ntc(world.at("2027-02-10 09:00"), "HU,RS,2027,110")
    path = "/capacities/proposal?from=HU&to=RS&timeframe=monthly&period=2027-03"
    before = world.office.get(path)
    assert (before["ceiling_mw"], before["derivation"][0]["curtailed_mw"]) == (None, 0)
    world.curtail("HU-RS", "2027-03-01 00:00", "2027-04-01 00:00", 10)
    assert world.office.get(path)["ceiling_mw"] == 10
    months = [row for row in world.public.items("/forecast") if row["to"] == "RS"]
    assert [row["curtailed_hours"] for row in months[:2]] == [31 * 24 - 1, 0]


def test_an_excess_is_a_task_with_a_direction_and_no_difference(world, tmp_path):
    enter_ntc(world.at("2027-02-10 09:00"), "HU,RS,2027,20")
    world.hold("HU-RS", "monthly", "2027-03", 20, {"a": [(20, 9)]})
    enter_ntc(world, "HU,RS,2027-03-10,5")
    (task,) = [each for each in world.office.items("/tasks") if each["code"] == "oversold"]
    assert (task["from"], task["to"], task["auction"]) == ("HU", "RS", None)
    found = world.admin.get("/audit/verification")
    (excess,) = found["excesses"]
    assert "2027-03-10 00:00" in excess
    assert found["differences"] == []
    tieline = InProcess(tmp_path, TIELINE_DATABASE_URL=world.service.settings.database_url)
    assert f"Warning: {excess}" in tieline.run("verify")


@pytest.mark.parametrize(
    ("environ", "base"),
    [({}, "http://inner:8000"), ({"TIELINE_URL": "https://a.example/x/"}, "https://a.example/x")],
)
def test_a_next_link_starts_with_the_public_url_where_one_is_set(world, environ, base):
    url = world.service.settings.database_url
    world.service.settings = Settings.from_environment(environ | {"TIELINE_DATABASE_URL": url})
    page = world.office.get("/participants?limit=2", base_url="http://inner:8000")
    assert page["next"] == f"{base}/api/v1/participants?limit=2&page=2"
