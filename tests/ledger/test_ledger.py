"""NTCs, auctions, transfers, nominations, curtailments, reversals, forfeits and days off."""

from contextlib import nullcontext

import pytest

from app.domain import position
from app.usecases.capacity import positions
from app.usecases.rights import deadlines
from tests.ledger.machine import STEPS, Ledger, prepare
from tests.walks import Walks

SEEDS, LENGTH = range(6), 20


@pytest.fixture(scope="module")
def run_machine(template, new_database, tmp_path_factory):
    walks = Walks(template, new_database, tmp_path_factory.mktemp("ledger"), prepare, Ledger)
    return lambda seeds=SEEDS, length=LENGTH: walks.run(seeds, length)


def test_one_walk_follows_the_naive_model(run_machine):
    assert len(run_machine(SEEDS[:1])) > 5


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_the_ledger_follows_the_naive_model_in_any_order(backend, run_machine):
    rare = {"netting", "refused publication", "refused reversal", "task"}
    assert set(run_machine()) == {*STEPS, *rare}


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
@pytest.mark.parametrize(
    ("module", "name", "fault"),
    [
        (position, "_best_curtailed_mw", lambda *_: None),
        (positions, "changed", lambda *_: None),
        (deadlines, "keeping_passed", nullcontext),
    ],
    ids=["curtailed MW are free", "a write may oversell", "a deadline reopens"],
)
def test_control_the_machine_finds_a_fault(backend, run_machine, monkeypatch, module, name, fault):
    monkeypatch.setattr(module, name, fault)
    with pytest.raises(AssertionError):
        run_machine()
