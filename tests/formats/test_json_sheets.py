"""The quick way through a JSON sheet reads what the careful one does."""

from decimal import Decimal
from unittest.mock import patch

from hypothesis import example, given, settings
from hypothesis import strategies as st

from app.formats.sheets import json_sheets
from tests.formats.test_tables import DAILY

PLAIN = {"hour": 1, "mw": 5, "price": "4.50"}
ODD = [None, True, 0, -1, 25, 26, 10**9, Decimal("2.0"), "2", "4.5", "-1.00", "1.00|2.00", "1.00\n"]
plain_bids = st.fixed_dictionaries(
    {
        "hour": st.integers(1, 24),
        "mw": st.integers(1, 500),
        "price": st.decimals(0, 999, places=2).map(str),
    }
)
odd_bids = st.one_of(
    st.builds(
        lambda key, value: PLAIN | {key: value},
        st.sampled_from([*PLAIN, "indivisible", "note"]),
        st.sampled_from(ODD),
    ),
    st.sampled_from([{}, {"mw": 5, "price": "4.50", "note": 1}, [1, 2, 3], "bid", None]),
)


def read(bids):
    parsed = json_sheets.from_json({"bids": bids}, DAILY).checked([100] * 25)
    return parsed.bids, parsed.faults


def test_a_plain_sheet_goes_the_quick_way():
    with patch.object(json_sheets._JsonBids, "read", side_effect=AssertionError):
        ((bid,), faults) = read([PLAIN])
    assert (bid.position, bid.mw, bid.price, faults) == (1, 5, 450, [])


@settings(max_examples=300)
@given(st.lists(plain_bids, max_size=4), st.lists(odd_bids, max_size=1))
@example([], [PLAIN | {"price": "1.00|2.00"}])
def test_both_ways_give_the_same_bids_and_faults(plain, odd):
    quick = read(plain + odd)
    with patch.object(json_sheets, "_plain_bids", return_value=None):
        assert quick == read(plain + odd)
