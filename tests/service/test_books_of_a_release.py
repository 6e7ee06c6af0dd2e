"""The books of an installation with a history: the demo that a release stored."""

from collections import Counter
from datetime import datetime
from decimal import Decimal

import pytest

from tests.release import pins
from tests.world import check_answer


def total(rows, column):
    """Per currency, without the rows of sums."""
    sums = Counter()
    for row in rows:
        if row.get("month") != "total":
            sums[row["currency"]] += Decimal(row[column])
    return sums


@pytest.mark.slow
@pytest.mark.parametrize("release", pins.RELEASES)
def test_its_months_reconcile_and_close(release, new_database, monkeypatch, tmp_path):
    recorded, url = pins.recording(release), new_database()
    monkeypatch.setenv("TIELINE_DATABASE_URL", url)
    pins.restore(release, tmp_path)
    pins.set_clock(url, datetime.fromisoformat(recorded["now"]))
    with pins.application() as flask:

        def call(path, method="GET", user="finance"):
            token = next(each for name, each in recorded["tokens"].items() if name.startswith(user))
            headers = {"Authorization": f"Bearer {token}"}
            response = flask.test_client().open(f"/api/v1{path}", method=method, headers=headers)
            check_answer(response, None)
            return response.json.get("items", response.json)

        journals = [call(f"/reports/journal?period={year}") for year in (2026, 2027)]
        for issuer in ("HU", "AT", "SK"):
            billed, earned = Counter(), Counter()
            months = reversed(call(f"/books/{issuer}/months"))
            for month in [each["month"] for each in months if each["status"] == "open"]:
                call(f"/books/{issuer}/months/{month}/close", "POST")
                issued = call(f"/reports/income?period={month}")
                billed.update(total((r for r in issued if r["issuer"] == issuer), "net_income"))
                income = call(f"/books/{issuer}/reports/income-by-delivery?period={month}")
                earned.update(total(income, "net_income"))
                standing = call(f"/books/{issuer}/reports/accruals?period={month}")
                accrued, deferred = total(standing, "accrued"), total(standing, "deferred")
                for each in ("EUR", "HUF"):
                    assert earned[each] == billed[each] + accrued[each] - deferred[each]
                assert all(row["direction"] for row in income if row["month"] != "total")
            assert earned or issuer == "SK"
        assert [call(f"/reports/journal?period={year}") for year in (2026, 2027)] == journals
        assert call("/audit/verification", user="auditor")["differences"] == []
