"""Nominations and matchings are worked out without the write lock, with a few queries."""

from dataclasses import replace
from datetime import date, timedelta

import pytest

from app.db import reads
from app.domain.errors import Invalid
from app.domain.nominations import DayNomination
from app.usecases import nominations
from tests.kept_fixtures import kept_fixture
from tests.service.locks import before_the_lock, statements_sent
from tests.world import EIC, refused

DAY = date(2027, 3, 10)


@kept_fixture
def cais(world):
    """a and b hold 20 MW each of March, and a may nominate with two partners."""
    world.at("2026-12-01 09:00").partner("a", "HR")
    world.partner("a", "HR", partner=EIC["e"], additional=True)
    world.partner("b", "HR")
    return world.hold("HR-HU", "monthly", "2027-03", 90, {"a": [(20, 5)], "b": [(20, 5)]})


def days(count):
    return [str(DAY + timedelta(days=later)) for later in range(count)]


def match(world, cai, on_days, mw, complete=False):
    table = "cai,day,hour,mw\n" + "".join(f"{cai},{day},1,{mw}\n" for day in on_days)
    return world.office.post(
        f"/neighbour-schedules?border=HR&complete={str(complete).lower()}", table
    )


def test_more_days_take_no_more_queries(world, cais):
    def queries_for(count, mw):
        rows = [
            {"cai": cais["a"], "day": day, "mw": mw, "partner": EIC["a"]} for day in days(count)
        ]
        with statements_sent(world) as nominating:
            answer = world.a.post("/nominations", {"nominations": rows})["items"]
        assert [(each["day"], each["nominated_mw"][0]) for each in answer] == [
            (day, mw) for day in days(count)
        ]
        with statements_sent(world) as matching:
            assert (
                match(world, cais["b"], days(count), mw, complete=True)["mismatched"] == 2 * count
            )
        return len(nominating), len(matching)

    assert queries_for(2, 5) == queries_for(20, 6)
    assert world.differences() == []


@pytest.mark.parametrize("is_checked", [True, False], ids=["checked", "control"])
def test_a_nomination_between_plan_and_lock_counts_against_what_is_held(
    world, cais, monkeypatch, is_checked
):
    def nominate(partner, expect=None):
        return world.nominate("a", cais["a"], str(DAY), 15, expect, partner=EIC[partner])

    if not is_checked:
        monkeypatch.setattr(reads.Reads, "are_unchanged", lambda *_: True)
    with before_the_lock(world, lambda: nominate("e")):
        nominate("a", {"above_held"} if is_checked else None)
    (use,) = world.a.items(f"/nominations?day={DAY}")
    assert use["nominated_mw"][0] == (15 if is_checked else 30)


def test_a_curtailment_between_plan_and_lock_is_noticed(world, cais):
    def curtail():
        world.curtail("HR-HU", f"{DAY} 00:00", f"{DAY} 01:00", 0)

    with before_the_lock(world, curtail):
        world.nominate("b", cais["b"], str(DAY), 20, expect={"above_held"})


def test_another_holders_nomination_does_not_overtake_the_plan(world, cais):
    with before_the_lock(world, lambda: world.nominate("b", cais["b"], str(DAY), 20)) as takes:
        world.nominate("a", cais["a"], str(DAY), 20, partner=EIC["a"])
    assert len(takes) == 1


def test_what_was_received_later_but_stored_first_still_counts(world, cais):
    earlier = world.call_of("a")
    world.nominate("a", cais["a"], str(DAY), 15, partner=EIC["e"])
    moved = [DayNomination(cais["a"], DAY, [mw], EIC[key]) for key, mw in (("e", 0), ("a", 20))]
    with refused(Invalid, "invalid_input"):
        nominations.nominate(earlier, moved)
    nominations.nominate(replace(earlier, arrived_at=world.call_of("a").arrived_at), moved)
    assert world.a.items(f"/nominations?day={DAY}")[0]["nominated_mw"][0] == 20


def test_a_nomination_between_a_matchings_plan_and_its_lock_is_matched(world, cais):
    def nominate():
        world.nominate("b", cais["b"], str(DAY), 20)

    with before_the_lock(world, nominate):
        assert match(world, cais["a"], [DAY], 0, complete=True)["mismatched"] == 1
    assert world.b.subjects()[0] == "Nomination mismatched"
