"""The data of an earlier release opens, verifies and gives the answers that it gave then."""

import re
from datetime import datetime
from typing import NamedTuple

import pytest

from tests.contract import Contract
from tests.release import pins
from tests.release.answers import VARIES, answer_in, ask, differences


class Correction(NamedTuple):
    """A recorded answer that was wrong. `request` and `place` are regular expressions."""

    release: str
    request: str
    place: str
    why: str

    def covers(self, request, place):
        return re.search(self.request, request) and re.fullmatch(self.place, place)


# To correct a wrong result is no break. A failure prints the request and the place to name here.
CORRECTIONS = [
    Correction(
        "ed577b4",
        r"/api/v1/rulebooks$|/OWSMP/gethorizons$",
        r"\$\.body(\.items)?$",
        "The harmonised rulebooks and their timeframes have joined these lists.",
    ),
    Correction(
        "ed577b4",
        r"/auctions/..-..-S-[\d-]+/sheet$",
        r"\$\.body\.(receipt|audit_position|audit_hash|subject|signature)",
        "At a fallback, all companies' standing bids were given one shared receipt.",
    ),
    Correction(
        "ed577b4",
        r"/entsoe/allocations/..-..-S-",
        r".*bid_Original_MarketDocument\.mRID.*",
        "It named that shared receipt.",
    ),
]


@pytest.mark.parametrize("release", pins.RELEASES)
def test_a_restored_demo_verifies_and_answers_as_it_did(
    release, new_database, monkeypatch, tmp_path
):
    recorded, url = pins.recording(release), new_database()
    monkeypatch.setenv("TIELINE_DATABASE_URL", url)
    assert "no differences" in pins.restore(release, tmp_path)
    pins.set_clock(url, datetime.fromisoformat(recorded["now"]))
    found, undocumented = [], []
    with pins.application() as flask:
        client, contract = flask.test_client(), Contract(flask)
        # A first NAV download can fix an exchange rate, which adds to the audit trail.
        for request in sorted(recorded["answers"], key=lambda each: "/nav" in each):
            answer = recorded["answers"][request]
            user, address = request.split(" ")
            response = ask(client, address, recorded["tokens"].get(user))
            found += [(request, *each) for each in differences(answer, answer_in(response))]
            if operation := contract.operation_at("GET", address.partition("?")[0]):
                undocumented += [(request, b) for b in contract.breaches(operation, response)]
    assert undocumented == []
    corrections = [each for each in CORRECTIONS if each.release == release]
    changed = [
        f"{request} at {place}: was {was!r:.200}, is {now!r:.200}"
        for request, place, was, now in found
        if not any(each.covers(request, place) for each in corrections)
    ]
    assert not changed, "\n".join([f"{len(changed)} differences:", *changed[:40]])
    needless = [c for c in corrections if not any(c.covers(*each[:2]) for each in found)]
    assert not needless


@pytest.mark.parametrize(
    ("given", "places"),
    [
        ({"items": [{"mw": 1, "price": "2.50", "new": 0}], "at": "later", "new": 0}, []),
        ({"items": [{"mw": 1, "price": "2.5"}], "at": ""}, ["$.items[0].price"]),
        ({"items": [{"mw": True, "price": "2.50"}], "at": ""}, ["$.items[0].mw"]),
        ({"items": [{"price": "2.50"}], "at": ""}, ["$.items[0].mw"]),
        ({"items": [{"mw": 1, "price": "2.50"}] * 2, "at": ""}, ["$.items"]),
        ({"items": None}, ["$.items", "$.at"]),
    ],
)
def test_the_comparison_allows_new_fields_and_nothing_else(given, places):
    recorded = {"items": [{"mw": 1, "price": "2.50"}], "at": VARIES}
    assert [place for place, *_ in differences(recorded, given)] == places
