"""A sheet that names its auction by a label of the legal texts."""

import pytest

from app.domain.auctions import Direction
from app.domain.periods import Timeframe, parse_period
from app.formats.sheets.parsed import Target
from app.formats.sheets.reading import read_sheet
from app.formats.uploads import Upload
from app.rulebooks.loader import parse
from tests.rules.shipped import SHELF

TIMEFRAMES = {each.facts.letter: each for each in Timeframe}
FORM = "{} H1 - zsinóridőszak (Horvátországból)\n{} H2 - zsinóridőszak (Horvátországba)"


def target_of(code):
    source, sink, letter, period = code.removesuffix("-R2").split("-", 3)
    timeframe = TIMEFRAMES[letter]
    rulebook = SHELF.get("hep-monthly" if timeframe.long_term else "apg-daily")
    product = rulebook.kind.over(timeframe, parse_period(timeframe, period))
    return Target(Direction(source, sink), rulebook, code, product)


def faults(text, target):
    parsed = read_sheet(Upload(text.encode(), "file"), target)
    assert [(bid.mw, bid.price) for bid in parsed.bids][:1] == [(10, 12050)]
    return parsed.faults


def table_for(target):
    return "MW;EUR/MW\n10;120,50\n" if target.kind.is_band else "hour;MW;price\n1;10;120,50\n"


@pytest.mark.parametrize(
    ("title", "code", "is_taken"),
    [
        ("H1 havi aukció;", "HR-HU-M-2027-03", True),
        ("H1 havi aukció;", "HU-HR-M-2027-03", False),
        ("H1 havi aukció;", "HR-HU-Y-2027", False),
        ("H1 havi aukció;", "HR-HU-D-2027-03-10", False),
        ("H1 havi aukció;", "RS-HU-M-2027-03", False),
        ("H2. sz. aukció", "HU-HR-M-2027-03", True),
        ("H2. sz. aukció", "HR-HU-M-2027-03", False),
        ("Bid sheet (H1)", "HU-HR-M-2027-03", False),
        ("bids_H1_March", "HU-HR-M-2027-03", False),
        ("Auction:;h1", "HU-HR-M-2027-03", False),
        ("Aukció-SM1", "RS-HU-Y-2027", True),
        ("Aukció-SM1", "RS-HU-M-2027-03", True),
        ("Aukció-SM1", "SK-HU-M-2027-03", False),
        ("Aukció-S1", "SK-HU-D-2027-03-10", False),
        ("Y1 aukció", "HU-AT-Y-2027", True),
        ("Y1 aukció", "HU-AT-M-2027-03", False),
        ("M1 aukció", "HU-AT-M-2027-03", True),
        ("M1 aukció", "AT-HU-M-2027-03", False),
        (FORM.format("X", ""), "HR-HU-M-2027-03", True),
        (FORM.format("X", ""), "HU-HR-M-2027-03", False),
        (FORM.format(";", "☒;"), "HU-HR-M-2027-03", True),
        (FORM.format("", ""), "HR-HU-M-2027-03", False),
        (FORM.format("X", "X"), "HR-HU-M-2027-03", False),
        # None of these is a label.
        ("Bids for HU-RS-M-2027-03-R2", "HU-RS-M-2027-03-R2", True),
        ("Auction under annex M1", "HU-RS-M-2027-03", True),
        ("Ajánlati ív az M1 melléklet szerint, lásd M1.5", "HU-RS-M-2027-03", True),
        ("Beadás az M2 határidő előtt", "HU-AT-M-2027-03", True),
        ("Office of 40 m2, desk Q1", "HU-RS-M-2027-03", True),
        ("Daily auction H1-H24", "HU-AT-D-2027-03-10", True),
        ("Bids for H1 and H2", "HU-AT-D-2027-03-10", True),
    ],
)
def test_a_label_in_a_title(title, code, is_taken):
    target = target_of(code)
    found = faults(f"{title}\n{table_for(target)}", target)
    assert {fault.code for fault in found} == (set() if is_taken else {"wrong_auction"})


@pytest.mark.parametrize(
    ("cell", "code", "is_taken"),
    [
        ("H1", "HR-HU-M-2027-03", True),
        ("h1", "HR-HU-M-2027-03", True),
        ("H1", "HU-HR-M-2027-03", False),
        ("Aukció-R2", "HU-RO-Y-2027", True),
        ("Y2 auction", "AT-HU-Y-2027", True),
        ("Y2", "AT-HU-M-2027-03", False),
        ("H3", "HR-HU-M-2027-03", False),
    ],
)
def test_a_label_in_the_auction_column(cell, code, is_taken):
    found = faults(f"auction;MW;price\n{cell};10;120,50\n", target_of(code))
    places = [(fault.row, fault.field, fault.code) for fault in found]
    assert places == ([] if is_taken else [(2, "auction", "wrong_auction")])


def test_standing_bids_have_no_label():
    target = Target(Direction("SK", "HU"), SHELF.get("seps-shadow"))
    (fault,) = faults(f"Aukció-S1\n{table_for(target)}", target)
    assert str(fault.message) == (
        "The file names S1, the yearly/monthly auction from SK to HU, but this sheet is for "
        "standing bids from SK to HU. Check it."
    )


def test_labels_also_guard_an_auction_whose_stored_text_has_none():
    lines = SHELF.text("hep-monthly").splitlines()
    earlier = parse("\n".join(line for line in lines if "labels" not in line))
    target = target_of("HU-HR-M-2027-03")._replace(rulebook=earlier)
    (fault,) = faults(f"H1 havi aukció\n{table_for(target)}", target)
    assert fault.code == "wrong_auction"
