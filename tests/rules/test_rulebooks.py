import re
from pathlib import Path

import pytest

from app.domain.bids import Bid, SheetCheck
from app.domain.errors import Invalid
from app.domain.periods import Timeframe
from app.rulebooks.loader import Shelf
from app.rulebooks.schema import SECTIONS
from app.translations import language
from tests.rules.shipped import SHELF

ROOT = Path(__file__).parents[2]


def own_rulebook(folder, old="", new=""):
    text = SHELF.text("mavir-long-term").replace('"mavir-long-term"', '"own"')
    assert old in text
    (folder / "own.toml").write_text(text.replace(old, new) if old else text)
    return Shelf(folder)


def test_a_file_in_the_data_folder_is_a_rulebook(tmp_path):
    assert own_rulebook(tmp_path, "[50]", "[25]").get("own").clearing.cap_percent == (25,)


@pytest.mark.parametrize(
    ("old", "new", "place"),
    [
        ("max_mw =", "maximum_mw =", "bids.maximum_mw"),
        ('"drop_whole"', '"drop"', "clearing.cap"),
        ("value = 30,", "value = 30.5,", "bids.max_mw"),
        (', article = "M1.5(k)"', "", "bids.total_within_atc"),
        ('U1 = "UA-HU"', 'U1 = "Ukraine"', "bids.yearly_labels"),
        ('value = ["HU"]', 'value = ["Croatia"]', "arrears.bidding_ban_issuers"),
        ("[clearing]", "[clearing", "not valid TOML"),
        pytest.param("value = 30,", f"value = {'9' * 5000},", "not valid TOML", id="huge number"),
        pytest.param("[50]", "[" * 5000, "not valid TOML", id="deep lists"),
        ("value = 0,", "value = 1e9999999999999999999,", "not valid TOML"),
    ],
)
def test_a_faulty_rulebook_names_the_key(tmp_path, old, new, place):
    with pytest.raises(Invalid) as refused:
        own_rulebook(tmp_path, old, new).get("own")
    assert place in str(refused.value.faults[0])


@pytest.mark.parametrize(
    ("way", "yearly", "monthly"),
    [
        *(("SK-HU", "S1", "S1"), ("HU-SK", "S2", "S2")),
        *(("RS-HU", "SM1", "SM1"), ("HU-RS", "SM2", "SM2")),
        *(("RO-HU", "R1", "R1"), ("HU-RO", "R2", "R2")),
        *(("UA-HU", "U1", "U1"), ("HU-UA", None, None)),
        *(("HR-HU", None, "H1"), ("HU-HR", None, "H2")),
        *(("HU-AT", "Y1", "M1"), ("AT-HU", "Y2", "M2")),
    ],
)
def test_each_directions_labels(way, yearly, monthly):
    labels, ends = SHELF.get("apg-daily").labels, tuple(way.split("-"))
    timeframes = (Timeframe.YEARLY, Timeframe.MONTHLY, Timeframe.DAILY, Timeframe.SHADOW)
    assert [labels.of(ends, each) for each in timeframes] == [yearly, monthly, None, None]


def test_an_own_rulebooks_labels_come_before_the_shipped_ones(tmp_path):
    labels = own_rulebook(tmp_path, "SM1 =", "RS1 =").get("own").labels
    assert labels.of(("RS", "HU"), Timeframe.YEARLY) == "RS1"
    assert labels.of(("HR", "HU"), Timeframe.MONTHLY) == "H1"


@pytest.mark.parametrize(
    ("rulebook", "setting", "english", "hungarian"),
    [
        ("mavir-long-term", "bidding_ban", "M1.2", "M1.2"),
        ("mavir-long-term", "nominate_by", "M2(aa)i", "M2(aa)i"),
        ("mavir-long-term", "margin", "M1.5.1(e) and (f)", "M1.5.1(e) és (f)"),
        ("hep-monthly", "nominate_by", "M2(aa)i", "M2(aa)i"),
        ("hep-monthly", "max_bids", "M5, Bids", "M5, Ajánlatok"),
        ("apg-daily", "cut_notice_minutes", "M4.1 art. 12", "M4.1, 12. cikk"),
        ("seps-shadow", "bidding_ban", "M3.E.4 D) 24", "M3.E.4 D) 24"),
    ],
)
def test_a_citation_in_each_language(rulebook, setting, english, hungarian):
    article = SHELF.get(rulebook).article(setting)
    assert (str(article), article.render(language("hu"))) == (english, hungarian)


def test_an_own_citation_stays_as_it_was_written(tmp_path):
    rulebook = own_rulebook(tmp_path, "M1.5(k)", "Rule {7} and 8").get("own")
    assert rulebook.article("total_within_atc").render(language("hu")) == "Rule {7} and 8"


@pytest.mark.parametrize(
    ("rulebook", "bid", "ending"),
    [
        ("mavir-long-term", Bid(31, 1), "at most 30 MW. (M1.5(j))"),
        ("apg-long-term", Bid(50_001, 1), "at most 50000 MW."),
        ("mavir-long-term", Bid(1, 10**12), " HUF."),
    ],
)
def test_our_own_ceilings_cite_no_article(rulebook, bid, ending):
    (breach,) = SheetCheck(SHELF.get(rulebook), None).breaches([bid])
    assert str(breach.fault([1], [""]).message).endswith(ending)


def test_no_code_names_a_rulebook_but_the_borders_fallback():
    names = re.compile("|".join(SHELF.ids()))
    naming = [p.name for p in (ROOT / "app").rglob("*.py") if names.search(p.read_text())]
    assert naming == ["borders.py"]


def test_the_manual_explains_every_setting():
    manual = (ROOT / "docs/rulebooks.md").read_text()
    keys = [key for schema in SECTIONS.values() for key in schema.fields]
    assert [key for key in keys if f"`{key}`" not in manual] == []
