from dataclasses import replace

import pytest

from app.domain.life_cycle import Action, Hold, LifeCycle, Stage, Step
from app.domain.periods import Timeframe, any_period
from tests.world import local


def on_the_9th(clock):
    return local(f"2027-06-09 {clock}")


NINE, TEN = on_the_9th("09:00"), on_the_9th("10:00")
DAILY = LifeCycle(
    "D", Timeframe.DAILY, any_period("2027-06-10"), Stage.PENDING, True, NINE, NINE, TEN
)
MONTHLY = replace(DAILY, timeframe=Timeframe.MONTHLY, period=any_period("2027-07"))
SHADOW = replace(DAILY, timeframe=Timeframe.SHADOW, opens_at=local("2027-05-11 00:00"))
NO_ATC, CLEARED = replace(DAILY, has_atc=False), replace(MONTHLY, stage=Stage.CLEARED)
PUBLISHED, CANCELLED = (replace(DAILY, stage=each) for each in (Stage.PUBLISHED, Stage.CANCELLED))
DELIVERED = replace(DAILY, period=any_period("2027-06-08"))
FALLEN_BACK = replace(SHADOW, fallback_at=TEN)


@pytest.mark.parametrize(
    ("auction", "clock", "status", "step"),
    [
        (DAILY, "08:59:59", "announced", None),
        (DAILY, "09:00", "open", None),
        (DAILY, "10:00", "closed", None),
        (DAILY, "10:00:05", "closed", Step.PUBLISH),
        (replace(DAILY, drained_at=on_the_9th("10:00:04")), "10:00:08", "closed", None),
        (replace(DAILY, hold=Hold.OFFICE), "11:00", "closed", None),
        (replace(DAILY, failed_at=on_the_9th("10:01")), "10:01:29", "closed", None),
        (replace(DAILY, failed_at=on_the_9th("10:01")), "10:01:30", "closed", Step.PUBLISH),
        (
            replace(DAILY, period=any_period("2027-06-09")),
            "10:01",
            "closed",
            Step.HOLD_FOR_BEGUN_DELIVERY,
        ),
        (NO_ATC, "09:00", "announced", Step.TAKE_PROPOSED_ATC),
        (NO_ATC, "10:01", "closed", Step.CANCEL_FOR_NO_ATC),
        (replace(SHADOW, has_atc=False), "08:00", "open", None),
        (replace(SHADOW, hold=Hold.OFFICE), "10:00", "closed", Step.CANCEL_FOR_NO_FALLBACK),
        (FALLEN_BACK, "10:01", "closed", Step.PUBLISH),
        (MONTHLY, "10:01", "closed", Step.CLEAR),
        (CLEARED, "10:01", "cleared", None),
        (PUBLISHED, "10:01", "published", None),
        (CANCELLED, "09:30", "cancelled", None),
    ],
)
def test_status_and_next_step(auction, clock, status, step):
    now = on_the_9th(clock)
    assert (auction.status(now), auction.next_step(now)) == (status, step)


@pytest.mark.parametrize(
    ("auction", "action", "moment", "code"),
    [
        (DAILY, Action.BID, "06-09 08:59", "not_open"),
        (NO_ATC, Action.BID, "06-09 09:30", "not_open"),
        (DAILY, Action.BID, "06-09 09:59:59.999999", None),
        (DAILY, Action.BID, "06-09 10:00", "gate_closed"),
        (CLEARED, Action.BID, "06-09 09:59", "gate_closed"),
        (CANCELLED, Action.BID, "06-09 09:30", "auction_cancelled"),
        (DAILY, Action.SET_ATC, "06-09 10:00", "auction_closed"),
        (DAILY, Action.MOVE_GATE, "06-09 10:30", None),
        (FALLEN_BACK, Action.MOVE_GATE, "06-09 10:30", "auction_closed"),
        (DAILY, Action.FALL_BACK, "06-09 09:30", "not_shadow"),
        (SHADOW, Action.FALL_BACK, "05-10 12:00", "not_open"),
        (SHADOW, Action.FALL_BACK, "06-08 23:59", "too_early"),
        (SHADOW, Action.FALL_BACK, "06-09 00:00", None),
        (SHADOW, Action.FALL_BACK, "06-09 10:00", "auction_closed"),
        (SHADOW, Action.WARN, "05-12 12:00", None),
        (replace(SHADOW, has_atc=False), Action.WARN, "05-12 12:00", "too_early"),
        (DAILY, Action.ENTER_PAPER, "06-09 08:00", "outside_window"),
        (PUBLISHED, Action.ENTER_PAPER, "06-09 10:30", "auction_finished"),
        (MONTHLY, Action.HOLD, "06-09 09:30", "long_term"),
        (DAILY, Action.REVIEW, "06-09 10:30", "not_cleared"),
        (DAILY, Action.PUBLISH, "06-09 10:00:04", "gate_not_passed"),
        (DAILY, Action.PUBLISH, "06-10 23:59", None),
        (DAILY, Action.PUBLISH, "06-11 00:00", "delivery_over"),
        (SHADOW, Action.PUBLISH, "06-09 10:30", "no_fallback"),
        (NO_ATC, Action.PUBLISH, "06-09 10:30", "no_atc"),
        (CANCELLED, Action.PUBLISH, "06-09 10:30", "auction_cancelled"),
        (PUBLISHED, Action.CANCEL, "06-09 10:30", "already_published"),
        (DAILY, Action.RERUN, "06-09 10:30", "not_cancelled"),
    ],
)
def test_obstacles(auction, action, moment, code):
    obstacle = auction.obstacle(action, local(f"2027-{moment}"))
    assert (obstacle and obstacle.code) == code


@pytest.mark.parametrize(
    ("auction", "clock", "allowed"),
    [
        (DAILY, "09:30", "bid set_atc move_gate enter_paper hold cancel"),
        (SHADOW, "09:30", "bid set_atc move_gate warn fall_back enter_paper hold cancel"),
        (DAILY, "10:30", "move_gate enter_paper hold clear publish cancel"),
        (
            replace(DAILY, hold=Hold.DOWNTIME),
            "10:30",
            "move_gate enter_paper hold clear publish cancel",
        ),
        (replace(DAILY, hold=Hold.OVERSOLD), "10:30", "move_gate enter_paper clear publish cancel"),
        (replace(DELIVERED, hold=Hold.DELIVERY_BEGUN), "10:30", "cancel"),
        (replace(DELIVERED, stage=Stage.CANCELLED), "10:30", ""),
        (CLEARED, "10:30", "enter_paper review publish cancel"),
        (PUBLISHED, "10:30", "review annul"),
        (CANCELLED, "10:30", "rerun"),
    ],
)
def test_the_buttons_of_each_state(auction, clock, allowed):
    now = on_the_9th(clock)
    assert [each.value for each in Action if auction.allows(each, now)] == allowed.split()
