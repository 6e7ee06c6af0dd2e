"""The bids on a published auction's page are written once, and marked for each viewer."""

import re
from unittest.mock import Mock

from app.caching.store import Store
from app.usecases.auctions import results
from app.web import result

CODE = "AT-HU-D-2027-02-10"
PAGE = f"/auctions/{CODE}"


def bids_on(page):
    """The text of each row of the last table."""
    rows = re.findall("<tr>(.*?)</tr>", page.text.rpartition("<tbody>")[2], re.DOTALL)
    return [" ".join(re.sub("<.*?>", " ", row).split()) for row in rows]


def test_viewers_share_the_bids_but_not_whose_they_are(demo, monkeypatch):
    monkeypatch.setattr(result, "_published", Store(2**20))
    office, nobody = demo.client("office"), demo.client("nobody")
    assert any("Alfa" in row for row in bids_on(office.get(PAGE)))
    review = office.get(f"/api/v1/auctions/{CODE}/review").json["intervals"]

    loads = Mock(wraps=results.entries_of)
    monkeypatch.setattr(results, "entries_of", loads)
    for role, name in {"trader": "ALFA", "rival": "BETA", "nobody": "NOBODY"}.items():
        rows = bids_on(demo.client(role).get(PAGE))
        marked = [int(row.split()[0]) for row in rows if row.endswith("yours")]
        assert marked == [bid["mw"] for bid in review[0]["bids"] if name in bid["bidder"]]
        assert bool(marked) == (role != "nobody")
        assert not any("Alfa" in row for row in rows)
    assert loads.call_count == 1

    later = [int(row.split()[0]) for row in bids_on(nobody.get(f"{PAGE}?hour=9"))]
    assert later == [bid["mw"] for bid in review[8]["bids"]]
    assert bids_on(nobody.get(PAGE, headers={"Accept-Language": "hu"})) != rows
    assert loads.call_count == 3
