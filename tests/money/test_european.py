"""Self-billed invoices, corrected prices and statements, among payments and their undoing."""

import pytest

from tests.money.european import STEPS, EuropeanClerk, prepare
from tests.walks import Walks

SEEDS, LENGTH = range(2), 30


@pytest.fixture(scope="module")
def walks(template, new_database, tmp_path_factory):
    return Walks(template, new_database, tmp_path_factory.mktemp("money"), prepare, EuropeanClerk)


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["sqlite"], indirect=True)
def test_what_is_self_billed_is_what_is_earned_in_any_order(backend, walks):
    corrections = {"correcting invoice", "correcting credit_note"}
    assert set(walks.run(SEEDS, LENGTH)) >= {*STEPS, *corrections}
