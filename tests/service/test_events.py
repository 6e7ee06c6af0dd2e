"""The feed of events, and a company's own audit trail."""

from app.domain.events import EVENT_TYPES
from app.usecases.events.sources import SOURCES
from tests.portal.sweeps.scene import application
from tests.service.awards import win
from tests.world import EIC, eic_of


def events(caller, query=""):
    return [(each["type"], each["data"]) for each in caller.items(f"/events{query}")]


def types(caller):
    return {kind for kind, _ in events(caller)}


def test_every_type_has_one_source():
    assert sorted(kind for source in SOURCES for kind in source.types) == sorted(EVENT_TYPES)


def test_each_user_gets_what_is_public_and_what_is_its_own(world, band):
    world.a.bid(band, (10, 7430))
    world.b.bid(band, (5, 7430))
    world.b.delete(f"/auctions/{band}/sheet")
    world.wait(minutes=11)
    world.office.post(f"/auctions/{band}/clear")
    named = {"auction": band}
    public = [("auction.announced", named), ("auction.atc_set", named)]
    assert events(world.c) == events(world.admin) == public
    assert events(world.office) == [*public, ("auction.cleared", named)]
    assert events(world.b) == [*public, ("sheet.received", named), ("sheet.withdrawn", named)]
    world.office.post(f"/auctions/{band}/publish")
    assert events(world.a)[2:] == [
        ("sheet.received", named),
        ("auction.published", named),
        ("right.awarded", named | {"cais": [f"{band}-001"]}),
    ]
    assert events(world.a_finance) == [*public, ("auction.published", named)]
    world.public.get("/events", expect="unauthenticated")


def test_transfers_nominations_curtailments_and_invoices_reach_only_their_parties(world):
    world.partner("a", "RS")
    sheets = {"a": [(3, "7430")], "d": [(3, "743"), (3, "74")]}
    cai = world.at("2027-02-10 09:00").hold("HU-RS", "monthly", "2027-03", 6, sheets)["a"]
    (invoice,) = world.at("2027-02-22 09:00").invoices("a")
    world.pay(invoice)
    declined = world.transfer("a", cai, "c", "2027-03-15", 1)["id"]
    world.c.post(f"/transfers/{declined}/decline", {"reason": 'No. "transfer":2}'})
    world.sell("a", cai, "b", "2027-03-22", 1)
    world.nominate("a", cai, "2027-03-01", 1)
    cut = world.curtail("HU-RS", "2027-03-11 08:00", "2027-03-11 10:00", 0)["id"]
    world.at("2027-02-27 09:00")
    transfers = "?type=transfer.noticed,transfer.declined,transfer.confirmed"
    first, second = {"transfer": declined}, {"transfer": declined + 1}
    assert events(world.c, transfers) == [("transfer.noticed", first), ("transfer.declined", first)]
    assert [data for _, data in events(world.b, transfers)] == [second, second]
    nominated = {"cais": [cai], "days": ["2027-03-01"]}
    billed = {"invoice": invoice["id"], "number": invoice["number"]}
    own = [
        ("invoice.issued", billed),
        ("invoice.settled", billed),
        ("nomination.received", nominated),
        ("nomination.confirmed", nominated),
        ("right.curtailed", {"cais": [cai]}),
    ]
    assert [each for each in own if each not in events(world.a)] == []
    assert ("curtailment.entered", {"curtailment": cut}) in events(world.e)
    assert {kind.split(".")[0] for kind in types(world.e)} == {"auction", "curtailment"}
    assert own[0] in events(world.finance)
    assert own[2] in events(world.office)


def test_a_bidder_learns_that_its_paper_sheet_is_struck_out(world, band):
    origin = {"participant": EIC["a"], "received_at": world.now().isoformat()}
    path = f"/auctions/{band}"
    entered = world.office.post(f"{path}/paper-sheets", "mw,price\n5,7\n", query_string=origin)
    world.office.post(f"{path}/paper-entries/{entered['receipt']}/strike", {"reason": "A slip."})
    assert events(world.a)[-1] == ("sheet.struck", {"auction": band})
    assert "sheet.struck" not in types(world.b)


def test_a_script_that_follows_next_and_until_misses_and_repeats_nothing(world, replaceable):
    for price in range(1, 6):
        world.a.bid(replaceable, (1, price))
        world.b.bid(replaceable, (1, price))
    seen, path = [], "/events?limit=2"
    while path:
        page = world.a.get(path)
        seen += page["items"]
        path = page["next"] and page["next"].partition("/api/v1")[2]
    assert seen == world.a.items("/events")
    assert [each["id"] for each in seen] == sorted({each["id"] for each in seen})
    assert len(seen) == 2 + 5
    assert world.a.items(f"/events?after={page['until']}") == []
    receipt = world.a.bid(replaceable, (1, 6))
    (new,) = world.a.items(f"/events?after={page['until']}")
    assert new["id"] == receipt["audit_position"]
    world.a.get(f"/events?after={new['id'] + 1}", expect={"unknown_event"})
    world.a.get("/events?type=auction.publish", expect={"bad_value"})


def test_a_companys_trail_has_its_own_doings_and_hides_outsiders(world):
    world.add_user("boss", "viewer", EIC["a"], manages=True)
    cai = win(world.at("2027-02-10 09:00"), "HU-RS", "monthly", "2027-03", "7430")["a"]
    world.at("2027-02-22 09:00").pay_all()
    world.sell("a", cai, "b", "2027-03-22", 1)
    world.office.post("/users/a@test.example/password-link")
    world.office.post("/users/b@test.example/password-link")
    trail = world.boss.items("/company/audit")
    told = [(each["actor"], each["action"]) for each in trail]
    assert told[:3] == [
        ("the office", "user.link_issued"),
        ("another company", "transfer.confirmed"),
        ("a@test.example", "transfer.noticed"),
    ]
    assert [who for who, action in told if action == "sheet.received"] == ["a@test.example"]
    assert trail[1]["details"] == {}
    for outsider in ("b@test", "office@test"):
        assert outsider not in str(trail)
        assert world.boss.items(f"/company/audit?search={outsider}") == []
    assert len(world.boss.items("/company/audit?search=link_issued")) == 1
    world.boss.get("/audit", expect="wrong_role")


def test_a_second_applicant_under_one_eic_sees_nothing_of_the_first(world):
    first = application("hope") | {"name": "Első Próba Kft."}
    world.public.post("/applications", first)
    world.office.post(f"/participants/{eic_of('hope')}/refuse", {"reason": "Not known."})
    world.public.post("/applications", application("hope") | {"email": "hope@test.example"})
    world.give_token("hope")
    actions = [each["action"] for each in world.hope.items("/company/audit")]
    assert actions == ["token.created", "participant.applied", "user.added"]
