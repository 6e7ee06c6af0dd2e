"""Invoices, corrections, reissues, compensation, payments, undoing, refunds, deposits, closes."""

import pytest

from app.domain import accounts
from app.domain.closing import Closes
from app.usecases.billing import allocations
from tests.money.machine import STEPS, Clerk, prepare
from tests.walks import Walks

SEEDS, LENGTH = range(3), 24
MORE_SEEDS, LONGER = range(100, 103), 45


@pytest.fixture(scope="module")
def run_machine(template, new_database, tmp_path_factory):
    walks = Walks(template, new_database, tmp_path_factory.mktemp("money"), prepare, Clerk)
    return lambda seeds=SEEDS, length=LENGTH: walks.run(seeds, length)


def test_one_walk_follows_the_naive_model(run_machine):
    assert len(run_machine(SEEDS[:1])) > 5


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_statement_open_items_and_journal_follow_the_naive_model(backend, run_machine):
    assert set(run_machine()) >= set(STEPS)


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_longer_walks_reach_the_rare_cases(backend, run_machine):
    rare = {"match across issuers", "refund undone", "reissue of a paid invoice"}
    assert set(run_machine(MORE_SEEDS, LONGER)) == {*STEPS, *rare}


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
@pytest.mark.parametrize(
    ("owner", "name", "fault", "first_seed"),
    [
        (accounts, "on_account", lambda *_: (), 101),
        (allocations, "_take_back", lambda *_: [], 100),
        (Closes, "posting_day", lambda _closes, _issuer, day, _position: day, 101),
    ],
    ids=["an overpayment is lost", "a cancelled invoice reopens", "a closed month changes"],
)
def test_control_the_machine_finds_a_fault(
    backend, run_machine, monkeypatch, owner, name, fault, first_seed
):
    """The walk that is known to find the fault goes first, and the others follow if it does not."""
    monkeypatch.setattr(owner, name, fault)
    with pytest.raises(AssertionError):
        run_machine(sorted(MORE_SEEDS, key=lambda seed: seed != first_seed), LONGER)
