"""NTCs, auctions, transfers, nominations, curtailments, reversals, forfeits and days off."""

from contextlib import nullcontext

import pytest
from hypothesis import Phase, seed, settings
from hypothesis.stateful import run_state_machine_as_test

from app.domain import position
from app.usecases.capacity import positions
from app.usecases.frame.service import Service
from app.usecases.frame.settings import Settings
from app.usecases.rights import deadlines
from tests.ledger.machine import Ledger, prepare


@pytest.fixture(scope="module")
def run_machine(template, new_database, tmp_path_factory):
    folder = tmp_path_factory.mktemp("ledger")

    def copy_of(world):
        url = new_database(world.service.settings.database_url)
        return world.on(Service(Settings(folder, url)))

    prepared = copy_of(template)
    prepare(prepared)
    prepared.service.database.close()

    def run():
        # Shrinking a failure would take minutes; its steps are printed as they are.
        quick = settings(max_examples=12, stateful_step_count=12, phases=[Phase.generate])
        run_state_machine_as_test(seed(1)(lambda: Ledger(copy_of(prepared))), settings=quick)

    return run


def test_the_ledger_follows_the_naive_model_in_any_order(run_machine):
    run_machine()


def curtailed_mw_as_free(balance, offered_mw):
    return position.Derivation(balance.ntc_mw, balance.held_mw, offered_mw)


@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
@pytest.mark.parametrize(
    ("module", "name", "fault"),
    [
        (position, "_for_a_band", curtailed_mw_as_free),
        (positions, "changed", lambda *_: None),
        (deadlines, "keeping_passed", nullcontext),
    ],
    ids=["curtailed MW are free", "a write may oversell", "a deadline reopens"],
)
def test_control_the_machine_finds_a_fault(backend, run_machine, monkeypatch, module, name, fault):
    monkeypatch.setattr(module, name, fault)
    with pytest.raises(AssertionError):
        run_machine()
