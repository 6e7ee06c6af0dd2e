"""Sheets for markets that have another currency than the euro or the forint, or another clock."""

from dataclasses import replace

import pytest

from app.domain.errors import Invalid
from app.domain.money import Currency
from app.domain.periods import market_zone, use_market_zone
from app.formats.day_ahead import read_prices
from app.formats.market import read_market
from app.formats.schedules import read_schedule
from app.formats.sheets.books import read_book
from tests.formats.test_tables import BAND, bids, faults, target_of

DAILY = target_of("GB-FR-D-2027-03-10", "apg-daily")
ONE_HOUR = "hour;mw;price\n1;10;8"


def priced_in(currency, target=DAILY):
    kind = replace(target.kind, currency=currency)
    return target._replace(product=kind.over(target.product.timeframe, target.product.period))


def codes(data, target):
    return [code for _, _, code in faults(data, target)]


@pytest.mark.parametrize("currency", [each for each in Currency if each.decimals])
@pytest.mark.parametrize(
    "sheet",
    [
        "hour;mw;price;currency\n1;10;8;{}",
        "Prices in {}\nhour;mw;price\n1;10;8",
        "hour;mw;price {}\n1;10;8",
        "hour;mw;{}/MWh\n1;10;8",
        "hour;mw;price\n;MW;{}/MWh\n1;10;8",
    ],
)
def test_a_sheet_may_name_its_auctions_currency(sheet, currency):
    if (
        currency in (Currency.ALL, Currency.TRY)
        and "currency" not in sheet
        and "Prices" not in sheet
    ):
        sheet = "hour;mw;price ({}/MWh)\n1;10;8"
    assert bids(sheet.format(currency), priced_in(currency)) == [(10, 800, 1)]


def test_a_book_may_name_its_currency():
    kind = priced_in(Currency.GBP).kind
    book, _ = read_book(b"bidder;mw;price;currency\na;20;5;GBP", kind, [30], None)
    assert book.bidders == ["a"]


@pytest.mark.parametrize(
    ("data", "target", "code"),
    [
        (f"Prices in DKK\n{ONE_HOUR}", DAILY, "wrong_currency"),
        (f"Prices in £\n{ONE_HOUR}", DAILY, "wrong_currency"),
        (f"Prices in TRY\n{ONE_HOUR}", DAILY, "wrong_currency"),
        (f"Currency: SEK\n{ONE_HOUR}", DAILY, "wrong_currency"),
        (f"Prices: NOK/MWh\n{ONE_HOUR}", DAILY, "wrong_unit"),
        (f"Prices in EUR\n{ONE_HOUR}", priced_in(Currency.GBP), "wrong_currency"),
        ("Prices in GBP/MWh\nmw;price\n10;5", priced_in(Currency.GBP, BAND), "wrong_unit"),
        ("Prices in kSEK\nmw;price\n10;5", priced_in(Currency.SEK, BAND), "wrong_unit"),
        ("hour;mw;price;Money\n1;10;8;GBP", DAILY, "unknown_column"),
        ("hour;mw;price;Flow\n1;10;8;FR-GB", DAILY, "wrong_direction"),
    ],
)
def test_other_terms_than_the_auctions_are_refused(data, target, code):
    assert codes(data, target) == [code]


@pytest.mark.parametrize(
    "title",
    [
        *("ALL HOURS", "Bids in ALL hours", "BAM Energy Kft.", "Alfa Trade, Skopje, MKD"),
        *("Status: NOK", "Kron Energy, prices in EUR", "Contact: mron@alfa.example"),
        *("Prices in EUR, all per MW", "Bids for all / MWh", "KRON ENERGY"),
    ],
)
def test_a_word_in_a_title_is_not_taken_for_a_currency(title):
    assert bids(f"{title}\n{ONE_HOUR}", DAILY) == [(10, 800, 1)]


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        *(("Desk", "RON"), ("Check", "NOK"), ("Strategy", "DA-ID"), ("Onward", "FR-DE")),
        *(("Flow", "GB-FR"), ("All in", "firm"), ("Price all in", "firm")),
    ],
)
def test_a_column_of_notes_is_not_taken_for_terms(heading, cell):
    assert bids(f"hour;mw;price;{heading}\n1;10;8;{cell}", DAILY) == [(10, 800, 1)]


@pytest.fixture
def october_in():
    """Gives the auction for the day on which the clocks go back, in a market of some time zone."""
    usual = market_zone().key

    def target(zone):
        use_market_zone(zone)
        return target_of("GB-FR-D-2027-10-31", "apg-daily")

    yield target
    use_market_zone(usual)


def test_gmt_names_londons_hours_in_winter(october_in):
    assert positions(["05:00 GMT"], october_in("Europe/London")) == [7]


def positions(hours, target):
    rows = "".join(f"{hour};10;8\n" for hour in hours)
    return [position for _, _, position in bids(f"hour;mw;price\n{rows}", target)]


@pytest.mark.parametrize(
    "city", ["Paris", "London", "Dublin", "Lisbon", "Helsinki", "Chisinau", "Istanbul"]
)
def test_the_labels_of_a_template_are_read_back_when_the_clocks_change(october_in, city):
    target = october_in(f"Europe/{city}")
    assert positions(target.product.labels, target) == list(target.product.intervals)


@pytest.mark.parametrize(("city", "hour"), [("London", 1), ("Paris", 2), ("Helsinki", 3)])
def test_a_star_marks_the_second_of_the_markets_repeated_hours(october_in, city, hour):
    target = october_in(f"Europe/{city}")
    assert positions([f"0{hour}:00", f"0{hour}:00*"], target) == [hour + 1, hour + 2]


@pytest.mark.parametrize(
    ("city", "hour", "code"),
    [
        ("London", "05:00 CET", "bad_hour"),
        ("Helsinki", "03:00 CEST", "bad_hour"),
        ("Paris", "05:00 EET", "bad_hour"),
        ("London", "00:00 GMT", "no_such_hour"),
    ],
)
def test_an_hour_on_another_clock_is_refused(october_in, city, hour, code):
    assert codes(f"hour;mw;price\n{hour};10;8", october_in(f"Europe/{city}")) == [code]


@pytest.mark.parametrize("value", [b"9" * 5000, b"1e" + b"9" * 30, b"[" * 5000, b"\xff"])
def test_a_market_file_that_toml_cannot_read_is_refused(value):
    with pytest.raises(Invalid) as refused:
        read_market(b"a = " + value)
    assert [each.code for each in refused.value.faults] == ["unreadable_file"]


@pytest.mark.parametrize("zone", ["Europe/London", "Europe/Budapest", "Europe/Istanbul"])
def test_an_exports_price_for_one_of_two_equal_hours_is_never_guessed(zone):
    export = (
        '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|FR"\n'
        '"31.10.2027 02:00 - 31.10.2027 03:00","80.00","EUR"'
    )
    usual = market_zone()
    use_market_zone(zone)
    try:
        with pytest.raises(Invalid):
            read_prices(export.encode(), None)
    finally:
        use_market_zone(usual.key)


def test_a_schedules_direction_may_name_a_numbered_zone():
    (row,) = read_schedule(b"cai;day;hour;mw;direction\nY27-1;2027-03-10;1;5;DK1-DE")
    assert row.ends == ("DK1", "DE")
