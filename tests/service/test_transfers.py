from concurrent.futures import ThreadPoolExecutor

from app.domain.errors import Conflict
from app.usecases.frame.service import Call, Service
from app.usecases.transfers import transfers
from tests.kept_fixtures import kept_fixture
from tests.world import EIC, local, pdf_text


@kept_fixture
def cai(world):
    """a holds 30 MW of March 2027, not yet paid for."""
    sheets = {"a": [(20, 9000), (10, 8000)], "b": [(30, 7500)], "c": [(30, 100)]}
    return world.at("2027-02-19 09:00").hold("HU-RS", "monthly", "2027-03", 60, sheets)["a"]


def test_only_a_month_that_is_paid_in_full_can_be_transferred(world, cai):
    (invoice,) = world.invoices("a")
    world.pay(invoice, "1000")
    world.transfer("a", cai, "d", "2027-03-08", 5, expect="month_unpaid")
    world.pay_all()
    assert world.transfer("a", cai, "d", "2027-03-08", 5)["status"] == "pending"


def test_a_transfer_of_several_periods_moves_their_hours_and_can_go_on(world, cai):
    world.pay_all()
    notice = world.transfer("a", cai, "d", ["2027-03-08", "2027-03-29"], 12)
    path = f"/transfers/{notice['id']}"
    world.a.post(f"{path}/confirm", expect="wrong_party")
    world.e.post(f"{path}/confirm", expect="not_found")
    world.a.get(f"{path}/pdf", expect="not_confirmed")
    bought = world.d.post(f"{path}/confirm")["cai"]
    assert world.d.post(f"{path}/confirm")["cai"] == bought != cai
    days = ("07", "08", "14", "15", "31")
    assert [set(world.held(cai, f"2027-03-{d}")) for d in days] == [{30}, {18}, {18}, {30}, {18}]
    assert [set(world.held(bought, f"2027-03-{d}")) for d in days] == [{0}, {12}, {12}, {0}, {12}]
    text = pdf_text(world.a.get(f"{path}/pdf"))
    assert all(part in text for part in ("Енерго ТОВ", bought, "2027-03-29 – 2027-03-31"))
    assert world.held(world.sell("d", bought, "e", "2027-03-29", 12), "2027-03-30") == [12] * 24
    hour = world.a.get("/portfolio?from=HU&to=RS&period=2027-03-08")["items"][0]
    assert (hour["won"], hour["sold"], hour["held"]) == (30, -12, 18)
    assert hour["entries"] == f"{cai}, transfer {notice['id']}"
    runs = world.a.get("/portfolio?from=HU&to=RS&period=2027-03&joined=true")["items"]
    assert [run["held"] for run in runs] == [30, 18, 30, 18]
    assert runs[1] == hour | {"end": "2027-03-15T00:00:00+01:00"}
    assert world.invoices("d") == []
    assert world.differences() == []


def test_an_impossible_transfer_is_refused(world, cai):
    world.pay_all()
    world.office.post(f"/participants/{EIC['e']}/admit", {"admissions": []})
    world.transfer("a", cai, "d", "2027-03-09", 5, expect={"no_transfer_period"})
    world.transfer("a", cai, "d", "2027-04-01", 5, expect={"no_transfer_period"})
    world.transfer("a", cai, "d", "2027-03-08", 31, expect="not_enough_mw")
    world.transfer("a", cai, "d", "2027-03-08", 0, expect={"bad_value"})
    world.transfer("a", cai, "a", "2027-03-08", 5, expect={"unknown_participant"})
    world.transfer("a", cai, "e", "2027-03-08", 5, expect={"not_admitted"})
    assert world.a.items("/transfers") == []


def test_a_notice_sets_mw_aside_until_it_is_declined_or_lapses(world, cai):
    world.pay_all()
    first = world.transfer("a", cai, "d", "2027-03-08", 20)
    world.transfer("a", cai, "e", "2027-03-08", 11, expect="not_enough_mw")
    world.d.post(f"/transfers/{first['id']}/decline")
    second = world.transfer("a", cai, "e", "2027-03-08", 30)
    world.at("2027-03-03 12:00:06").e.post(
        f"/transfers/{second['id']}/confirm", expect="not_pending"
    )
    assert world.a.get(f"/transfers/{second['id']}")["status"] == "lapsed"
    world.transfer("a", cai, "e", "2027-03-08", 1, expect="deadline_passed")
    offered = world.a.items(f"/rights/{cai}/transfer-periods")
    assert [each["first_day"][-2:] for each in offered] == ["15", "22", "29"]


def test_a_curtailment_after_the_notice_stops_the_confirmation(world, cai):
    world.pay_all()
    notice = world.transfer("a", cai, "d", "2027-03-08", 30)
    world.curtail("HU-RS", "2027-03-10 08:00", "2027-03-10 09:00", 25)
    world.d.post(f"/transfers/{notice['id']}/confirm", expect="not_enough_mw")


def test_daily_rights_are_refused_with_the_reason(world):
    won = world.at("2027-06-01 09:00").hold("AT-HU", "daily", "2027-06-21", 9, {"a": [(5, 1, 1)]})
    refusal = world.transfer("a", won["a"], "b", "2027-06-21", 1, expect={"not_transferable"})
    assert "Only long-term" in refusal["errors"][0]["message"]


def test_simultaneous_transfers_from_several_processes_never_sell_the_same_mw(world, cai):
    world.pay_all()
    seller, start = world.call_of("a").actor, [local("2027-03-08").date()]

    def give_notice(_):
        service = Service(world.service.settings)
        try:
            return transfers.give_notice(Call(service, seller), cai, EIC["d"], start, 12)
        except Conflict:
            return None
        finally:
            service.database.close()

    with ThreadPoolExecutor(8) as pool:
        assert len(list(filter(None, pool.map(give_notice, range(8))))) == 2
