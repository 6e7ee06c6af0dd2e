"""A write that is planned outside the lock, with another writer in between."""

from dataclasses import replace

import pytest

from app.domain.access import Permission
from app.domain.errors import Forbidden
from app.usecases.frame.planning import Prepared, planned
from app.usecases.frame.service import Retry, command


@command(Permission.RUN_AUCTIONS)
def overtake(tx):
    tx.audit("test.overtaken", "test")


@planned(Permission.RUN_AUCTIONS)
def record_head(tx, meanwhile):
    """Its entry names the one before it, which is only true if the plan still holds."""
    head = tx.installation.audit_position
    meanwhile()
    return Prepared(
        lambda tx: tx.installation.audit_position == head,
        lambda tx: [head, tx.audit("test.recorded", str(head)).position],
    )


def recorded(world):
    return world.sql("SELECT subject FROM audit_entries WHERE action = 'test.recorded'")


@pytest.mark.parametrize("overtaken", [0, 1, 3])
def test_a_plan_that_is_overtaken_is_made_again_and_at_last_under_the_lock(world, overtaken):
    call, plans = world.call_of("office"), []

    def meanwhile():
        plans.append(len(plans))
        if len(plans) <= overtaken:
            overtake(call)  # This would wait for ever if the plan held the lock.

    head, position = record_head(call, meanwhile)
    assert (position, len(plans), len(recorded(world))) == (head + 1, overtaken + 1, 1)


def test_a_retry_gets_the_first_answer_even_if_it_ran_during_the_plan(world):
    call, answers = replace(world.call_of("office"), retry=Retry("key", "request")), []
    last = record_head(call, lambda: answers.append(record_head(call, lambda: None)))
    assert answers == [last] == [record_head(call, pytest.fail)]
    assert len(recorded(world)) == 1


def test_nothing_is_planned_without_permission(world):
    with pytest.raises(Forbidden):
        record_head(world.call_of("a"), pytest.fail)
