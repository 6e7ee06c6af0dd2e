import pytest

from app.domain.errors import Invalid
from app.formats.requests.values import HourlyMegawatts


def test_every_bad_hour_is_reported_at_once():
    with pytest.raises(Invalid) as refused:
        HourlyMegawatts().parse([5, "x", 5, -1])
    assert [str(fault)[-11:] for fault in refused.value.faults] == ["interval 2.", "interval 4."]
