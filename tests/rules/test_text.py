import json
from datetime import date
from decimal import Decimal

import pytest

from app.domain.money import Currency
from app.domain.periods import Timeframe
from app.domain.text import Language, Text

TEMPLATES = {
    "Reason: {reason}": "Indok: {reason}",
    "It is due on {day}.": "Esedékes: {day}.",
    "The price is correct.": "Az ár helyes.",
    "daily": "napi",
}
OTHER = Language("hu", TEMPLATES, "%Y.%m.%d.", ",")


def reason(value):
    return Text("Reason: {reason}", reason=value)


@pytest.mark.parametrize(
    ("text", "english", "other"),
    [
        (reason("The price is correct."), "The price is correct.", "The price is correct."),
        (reason("{reason} {0} 2027-03-10 1.50"), *["{reason} {0} 2027-03-10 1.50"] * 2),
        (reason("daily"), "daily", "daily"),
        (reason(Text("The price is correct.")), "The price is correct.", "Az ár helyes."),
        (reason(Timeframe.DAILY), "daily", "napi"),
        (reason(Currency.EUR.shown(157046)), "1\xa0570.46 EUR", "1\xa0570,46 EUR"),
        (reason(Decimal("0.10")), "0.10", "0,10"),
        (reason(Text("Untranslated {n}.", n=3)), "Untranslated 3.", "Untranslated 3."),
        (reason(Text.lines(["{a}", None, Text.verbatim("daily")])), "{a}\ndaily", "{a}\ndaily"),
    ],
)
def test_only_our_own_words_are_translated_also_after_storing(text, english, other):
    for each in (text, Text.restored(json.loads(json.dumps(text.stored())))):
        assert (str(each), each.render(OTHER)) == (f"Reason: {english}", f"Indok: {other}")


def test_a_day_that_ends_in_a_full_stop_also_ends_its_sentence():
    text = Text("It is due on {day}.", day=date(2027, 3, 10))
    assert (str(text), text.render(OTHER)) == ("It is due on 2027-03-10.", "Esedékes: 2027.03.10.")
