import pytest
from flask import Flask

from app.web import language


def test_every_translation_keeps_its_placeholders():
    catalogue = language._catalogue()
    for english, hungarian in catalogue.items():
        names = [set(language.PLACEHOLDER.findall(text)) for text in (english, hungarian)]
        assert names[0] == names[1], english
        assert hungarian.format(**dict.fromkeys(names[0], "x"))


def test_the_browser_chooses_the_language_until_the_visitor_does(demo):
    client, path = demo.client("nobody"), "/auctions/AT-HU-Y-2027"
    hungarian = client.get(path, headers={"Accept-Language": "hu-HU,hu;q=0.9,en;q=0.5"}).text
    assert all(part in hungarian for part in ('lang="hu"', "2026.11.20. 12:00 CET"))
    assert "Ranked within" not in hungarian
    client.get("/language/en")
    assert "Ranked within" in client.get(path, headers={"Accept-Language": "hu"}).text


@pytest.mark.parametrize(
    ("english", "kept", "gone"),
    [
        ("50 MW is too much. A bid is at most 30 MW. (M1.5(j))", ("50", "30", "M1.5(j)"), "bid"),
        ("“open” is not a number. Write it like 12 or 4.50.", ("“open”",), "number"),
        ("Amount: 1570.46 EUR, without VAT.", ("1570,46 EUR",), "without"),
        (
            "The auction is cancelled, and all its bids are void. Reason: ice to clear",
            ("ice to clear",),
            "void",
        ),
    ],
)
def test_a_finished_message_is_translated_and_users_words_are_not(english, kept, gone):
    with Flask(__name__).test_request_context(headers={"Accept-Language": "hu"}):
        hungarian = language.translate(english)
    assert all(part in hungarian for part in kept)
    assert gone not in hungarian
