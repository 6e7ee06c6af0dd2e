"""Returns, hourly transfers, releases and cuts: no MW moves twice, or is paid for twice."""

import pytest

from app.usecases.cuts import cutting
from tests.ledger.european import STEPS, EuropeanLedger, prepare
from tests.walks import Walks

SEEDS, LENGTH = (41, 10, 35), 24


@pytest.fixture(scope="module")
def walks(template, new_database, tmp_path_factory):
    folder = tmp_path_factory.mktemp("ledger")
    return Walks(template, new_database, folder, prepare, EuropeanLedger)


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_the_ledger_and_its_payments_follow_the_naive_model(backend, walks):
    rare = {"resale", "given back", "refused return", "refused transfer"}
    paid = {f"paid for {cause}" for cause in ("return", "unused", "curtailment")}
    assert set(walks.run(SEEDS, LENGTH)) >= {*STEPS, *rare, *paid}


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_control_the_machine_finds_mw_that_escape_a_curtailment(backend, walks, monkeypatch):
    monkeypatch.setattr(cutting, "cut_what_came_back", lambda *_: None)
    with pytest.raises(AssertionError):
        walks.run(SEEDS[::-1], LENGTH)
