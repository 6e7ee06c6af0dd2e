"""The spellings of a Period's resolution."""

import pytest

from app.formats.entsoe.durations import Step, step_of
from app.formats.tables.numbers import Unreadable

SPELLINGS = {
    Step(0, 0, 4): "PT60M PT1H PT1H0M0S PT3600S PT060M PT30M1800S P0Y0M0DT1H0M0.000S PT1.0H"
    " P0000-00-00T01:00:00 P00000000T010000",
    Step(0, 0, 1): "PT15M PT900S PT0H15M PT0.25H PT0,25H",
    Step(0, 0, 96): "PT24H PT1440M",
    Step(0, 1, 0): "P1D P0Y0M1DT0H0M0S",
    Step(0, 7, 0): "P1W P7D",
    Step(1, 0, 0): "P1M P0Y1M0D P0000-01-00",
    Step(12, 0, 0): "P1Y P12M P1Y0M0DT0S",
}


@pytest.mark.parametrize("step", SPELLINGS)
def test_every_spelling_of_a_duration_is_the_same_step(step):
    assert {step_of(written) for written in SPELLINGS[step].split()} == {step}


@pytest.mark.parametrize(
    "written",
    ["", "P", "PT", "PT0M", "-PT1H", "60", "PT1M", "PT1H1S", "P1DT1H", "P0.5D", "P999999999Y"],
)
def test_any_other_resolution_is_refused(written):
    with pytest.raises(Unreadable) as refused:
        step_of(written)
    assert refused.value.code == "wrong_resolution"
