"""Provisional results, their winners' names, and contestation."""

from base64 import b64encode
from datetime import datetime, timedelta

from tests.world import COMPANIES, EIC, iso

MARCH, PROOF = "HU-RS-M-2027-03", b"\x89PNG a screenshot"
SHEETS = {"c": [(6, "2.00")], "b": [(4, "3.00")], "d": [(5, "1.00")]}


def sell_march(world):
    """On a Friday, after March's billing day."""
    world.secure("b", "c", "d").at("2027-02-19 09:00")
    world.hold("HU-RS", "monthly", "2027-03", 10, SHEETS, rulebook="eu-long-term")
    return world.public.get(f"/auctions/{MARCH}")


def contest(world, code=MARCH, expect=None, **more):
    body = {"text": "My sheet is missing.", "evidence": b64encode(PROOF).decode()}
    body |= {"evidence_name": "screen.PNG"} | more
    return world.d.post(f"/auctions/{code}/contestations", body, expect=expect)


def test_a_band_is_final_and_invoiced_two_working_days_later(world):
    auction = sell_march(world)
    published, final = (datetime.fromisoformat(auction[key]) for key in ("finished_at", "final_at"))
    assert (final - published, auction["provisional"]) == (timedelta(days=4), True)
    assert world.at("2027-02-23 09:10").invoices() == []
    assert len(world.at("2027-02-23 09:12").finance.items("/invoices")) == 2
    assert not world.public.get(f"/auctions/{MARCH}")["provisional"]
    assert "has been final since" in contest(world, expect="not_provisional")["detail"]


def test_a_band_names_its_winners_without_their_mw(world):
    sell_march(world)
    winners = [{"eic": EIC[key], "name": COMPANIES[key]["name"]} for key in "bc"]
    assert world.public.get(f"/auctions/{MARCH}/results")["winners"] == winners
    asked = "/OWSMP/getauctions?corridor=HU-RS&horizon=Monthly&fromdate=2027-03-01"
    assert len(world.client().get(asked).json[0]["winningParties"]) == 2
    world.hold("RS-HU", "monthly", "2027-03", 10, {"b": [(5, "900")]})
    assert "winners" not in world.public.get("/auctions/RS-HU-M-2027-03/results")


def test_a_day_is_provisional_until_ten_and_a_hungarian_result_never(world):
    wanted = {"from": "HU", "to": "RS", "timeframe": "daily", "period": "2027-03-14", "atc_mw": 5}
    code = world.office.post("/auctions", wanted | {"rulebook": "eu-daily"})["id"]
    assert world.public.get(f"/auctions/{code}")["final_at"] is None
    contest(world, code, "not_provisional")
    auction = world.at("2027-03-13 09:31").public.get(f"/auctions/{code}")
    assert auction["final_at"] == iso("2027-03-13 10:00")
    world.hold("RS-HU", "daily", "2027-03-14", 5, {})
    auction = world.public.get("/auctions/RS-HU-D-2027-03-14")
    assert (auction["final_at"], auction["provisional"]) == (auction["finished_at"], False)


def test_a_contestation_reaches_the_office_with_its_evidence(world):
    sell_march(world)
    for wrong in ({"evidence": ""}, {"evidence": "no base64!"}, {"evidence_name": "page.html"}):
        contest(world, expect={"bad_value"}, **wrong)
    filed = contest(world)
    assert (filed["answer_by"], filed["evidence_name"]) == ("2027-02-25", "screen.PNG")
    path = f"/complaints/{filed['id']}"
    assert world.office.get(f"{path}/evidence") == world.d.get(f"{path}/evidence") == PROOF
    world.b.get(f"{path}/evidence", expect="not_found")
    assert [task["code"] for task in world.office.get("/tasks")["items"] if task["auction"]] == [
        "contested"
    ]
    world.office.post(f"{path}/answer", {"text": "It came after the gate."})
    assert not any(task["auction"] for task in world.office.get("/tasks")["items"])
