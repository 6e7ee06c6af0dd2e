"""NTCs, auctions, transfers, nominations, curtailments, reversals, forfeits and days off."""

from collections import Counter
from contextlib import closing, nullcontext
from random import Random

import pytest

from app.domain import position
from app.usecases.capacity import positions
from app.usecases.frame.service import Service
from app.usecases.frame.settings import Settings
from app.usecases.rights import deadlines
from tests.ledger.machine import STEPS, Ledger, prepare

SEEDS, LENGTH = range(6), 20


@pytest.fixture(scope="module")
def run_machine(template, new_database, tmp_path_factory):
    folder = tmp_path_factory.mktemp("ledger")

    def copy_of(world):
        url = new_database(world.service.settings.database_url)
        return world.on(Service(Settings(folder, url)))

    prepared = copy_of(template)
    prepare(prepared)
    prepared.service.database.close()

    def run(seeds=SEEDS):
        """A failing walk's steps are in the captured output."""
        seen = Counter()
        for seed in seeds:
            machine = Ledger(copy_of(prepared))
            with closing(machine.world.service.database):
                machine.walk(Random(seed), LENGTH)
            seen += machine.seen
        return seen

    return run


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
