"""What the environment may say. A bad value is refused at the start, with its name."""

import pytest

from app.domain.errors import Invalid
from app.usecases.frame import Settings


def refusal_of(**environ):
    with pytest.raises(Invalid) as refused:
        Settings.from_environment(environ)
    (fault,) = refused.value.faults
    return str(fault)


@pytest.mark.parametrize(("written", "factor"), [("", 1), ("1", 1), ("25", 25), ("1000", 1000)])
def test_the_limit_factor_is_a_whole_number(written, factor):
    assert Settings.from_environment({"TIELINE_LIMIT_FACTOR": written}).limit_factor == factor


@pytest.mark.parametrize("written", ["0", "-1", "1001", "1.5", "ten", "２", "2\n"])
def test_any_other_limit_factor_is_refused(written):
    assert "from 1 to 1000" in refusal_of(TIELINE_LIMIT_FACTOR=written)


def test_a_stated_address_is_told_from_the_default():
    assert not Settings.from_environment({}).public_url_is_set
    assert Settings.from_environment({"TIELINE_URL": "http://127.0.0.1:8000"}).public_url_is_set
