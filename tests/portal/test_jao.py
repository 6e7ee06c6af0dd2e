"""The unmodified jao-py client against the served demo."""

from datetime import date

import pytest
import requests
from jao import JaoAPIClient

from tests.processes import FROM_CHECKOUT, Command


@pytest.mark.slow
def test_jao_py_reads_our_results(demo, tmp_path, request):
    with Command(FROM_CHECKOUT, tmp_path, cwd=request.config.rootpath).serving() as server:
        client = JaoAPIClient("any key")
        client.BASEURL, client.s.trust_env = f"{server.url}/OWSMP/", False
        assert len(client.query_auction_corridors()) == 11
        assert client.query_auction_horizons()[:4] == ["Yearly", "Monthly", "Daily", "Seasonal"]

        yearly = client.query_auction_details_by_month("HU-RS", date(2027, 1, 1), "Yearly")
        assert (yearly["allocatedCapacity"], yearly["exactPrice"]) == (125, "7500000")
        assert yearly["auctionPrice"] == pytest.approx(7_500_000 / 8760, abs=1e-6)

        february = client.query_auction_details_by_month("AT-HU", date(2027, 2, 1), "Monthly")
        assert february["identification"] == "AT-HU-M-BASE-------270201-01"
        assert february["marketPeriodStart"] == "2027-01-31T23:00:00.000+00:00"
        bids = client.query_auction_bids_by_month("AT-HU", date(2027, 2, 1))
        assert bids["awardedQuantity"].sum() == february["allocatedCapacity"] > 0

        shadow = client.query_auction_details_by_month("SK-HU", date(2027, 2, 1), "Daily", True)
        assert (shadow["productIdentification"], shadow["productHour"]) == (
            "B01-------",
            "00:00-01:00",
        )

        days = "corridor=AT-HU&horizon=Daily&fromdate=2027-02-10&todate=2027-02-11"
        assert len(server.send("GET", f"/OWSMP/getauctions?{days}")[1]) == 2

        (cut,) = client.query_curtailments_by_month("HU-RS", date(2027, 1, 1)).to_dict("records")
        assert (cut["curtailmentPeriodStart"].hour, cut["remainingCapacity"]) == (7, 90)
        with pytest.raises(requests.HTTPError, match="400"):
            client.query_curtailments_by_month("RS-HU", date(2027, 1, 1))
        with pytest.raises(requests.HTTPError, match="400"):
            client.query_auction_bids_by_month("AT-HU", date(2028, 2, 1))
