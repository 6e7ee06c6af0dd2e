"""One document of every kind that is issued."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from app.domain.invoices import Annex, Document, Kind, Line, Party, Tax
from app.domain.money import Currency
from app.domain.periods import Period
from app.domain.vat import Treatment

_BANK = {"bank": "Minta Bank", "iban": "HU04999000000000000000000010", "bic": "MINTHUHB"}
OFFICE = Party(
    "Minta Rendszerirányító Zrt.",
    "1000 Mintaváros, Példa út 1.",
    "HU",
    "99999999-2-44",
    "HU99999999",
    **_BANK,
)
AUSTRIAN_OFFICE = Party(
    "Muster Netz AG", "Musterweg 1, 1220 Wien", "AT", "99 999/9999", "ATU99999993", **_BANK
)
SLOVAK_OFFICE = Party(
    "Vzorová sieť, a.s.", "Vzorová 1, 811 01 Bratislava", "SK", "9999999", "SK9999999889", **_BANK
)
HUNGARIAN = Party(
    "Őrség & Társa <b>Kft.",
    "9941 Őriszentpéter, Példa út 2.",
    "HU",
    "99999896-2-41",
    eic="99XTEST-A-----0Z",
)
AUSTRIAN = Party("Muster Strom GmbH", "Musterweg 2, 8010 Graz", "AT", vat_id="ATU99999895")

MARCH = Period(date(2027, 3, 1), date(2027, 3, 31))
CAI = "HUAT-M-2703-0001"
GROUP = "99999779-5-41"
_NAMES = ("Havi határkeresztező kapacitás, HU → AT", "Monthly cross-border capacity, HU → AT")
BAND = Line(*_NAMES, f"2027-03 · CAI {CAI}", 10, "MW", 527, 5270, cai=CAI, delivery=MARCH)
_HOURS = replace(BAND, quantity=3, unit="MWh", unit_price=None, net=1000)
_COMPENSATION = Line("Ellentételezés", "Compensation", f"CAI {CAI}", 7, "MWh", None, -1000, CAI)
_REBATE = Line.lump_sum("Helyesbítés", "Correction", "HU-2027-000001", -1002)
_HOURLY_PRICES = Annex(
    "2027-03-01",
    ("Óra / Hour", "MW", "Ár / Price", "Összeg / Amount"),
    [("00:00–01:00", "1", "2.00", "2.00"), ("01:00–02:00", "2", "4.00", "8.00")],
)
_RATE = Decimal("401.25")

INVOICE = Document(
    kind=Kind.INVOICE,
    number="HU-2027-000001",
    issued_on=date(2027, 2, 19),
    supplied_on=date(2027, 2, 18),
    due_on=date(2027, 3, 1),
    seller=OFFICE,
    buyer=HUNGARIAN,
    currency=Currency.EUR,
    tax=Tax(Treatment.STANDARD, Decimal("27.00"), _RATE),
    lines=[BAND],
    annexes=(),
    specimen=False,
    delivery=MARCH,
)
_IN_FORINTS = {"currency": Currency.HUF, "tax": Tax(Treatment.STANDARD, Decimal(27))}
_CREDIT_NOTE = replace(
    INVOICE,
    kind=Kind.CREDIT_NOTE,
    number="HU-2027-000002",
    original=INVOICE.number,
    original_issued_on=INVOICE.issued_on,
    lines=[_REBATE],
    notes=["Ok / Reason: A rebate."],
)
_REVERSED = Tax(Treatment.REVERSE_CHARGE, None, _RATE)
_SELF_BILLED = replace(
    INVOICE,
    kind=Kind.CREDIT_NOTE,
    number="HU-SB7-2027-000001",
    seller=INVOICE.buyer,
    buyer=INVOICE.seller,
    lines=[_COMPENSATION],
    supplier_id=7,
)


def _negated(line):
    return replace(line, quantity=-line.quantity, net=-line.net)


E_INVOICES = {
    "domestic in forints": replace(INVOICE, **_IN_FORINTS),
    "domestic in euros": INVOICE,
    "Austrian rate": replace(
        INVOICE, seller=AUSTRIAN_OFFICE, buyer=AUSTRIAN, tax=Tax(Treatment.STANDARD, Decimal(20))
    ),
    "Slovak rate": replace(
        INVOICE,
        seller=SLOVAK_OFFICE,
        buyer=Party("Vzorová spoločnosť Ľ, s.r.o.", "Vzorová 2, 040 01 Košice", "SK"),
        tax=Tax(Treatment.STANDARD, Decimal(23)),
    ),
    "reverse charge": replace(
        INVOICE, buyer=AUSTRIAN, tax=Tax(Treatment.REVERSE_CHARGE, None, _RATE)
    ),
    "outside the EU": replace(
        INVOICE,
        buyer=Party("Енерго ТОВ", "01001 Київ, Зразкова 1", "UA", vat_id="UA999999999"),
        tax=Tax(Treatment.OUTSIDE_EU, None, _RATE),
    ),
    "Kosovo": replace(
        INVOICE, buyer=Party("Shembull L.L.C.", "Prishtinë", "XK"), tax=Tax(Treatment.OUTSIDE_EU)
    ),
    "EU buyer without a VAT number": replace(INVOICE, buyer=Party("=1+1", "Zagreb", "HR")),
    "VAT group member": replace(
        INVOICE, buyer=replace(HUNGARIAN, tax_number="99999896-4-41", group_tax_number=GROUP)
    ),
    "instalments": replace(
        INVOICE, lines=[replace(BAND, quantity=1, unit="hónap / month", unit_price=5270)] * 2
    ),
    "hourly prices": replace(INVOICE, lines=[_HOURS], annexes=[_HOURLY_PRICES]),
    "partly netted": replace(INVOICE, netted=[("HU-2026-000008", 1000), ("HU-2026-000009", 93)]),
    "wholly netted": replace(INVOICE, netted=[("HU-2026-000008", 6693)]),
    "reissue": replace(INVOICE, replaces="HU-2026-000007", replaces_issued_on=date(2026, 12, 30)),
    "correction": _CREDIT_NOTE,
    "cancellation": replace(
        _CREDIT_NOTE,
        lines=[_negated(each) for each in (BAND, _HOURS, _REBATE)],
        annexes=[_HOURLY_PRICES],
        cancels=True,
    ),
    "compensation": replace(_CREDIT_NOTE, lines=[_COMPENSATION], notes=()),
    "capped credit": replace(
        _CREDIT_NOTE, lines=[_COMPENSATION, Line.lump_sum("Többlet", "Excess", "", 400)]
    ),
    # 27% of 1,002 is 270.54.
    "rest of the VAT": replace(_CREDIT_NOTE, stated_vat=-270, **_IN_FORINTS),
    "rest of the VAT, far off": replace(_CREDIT_NOTE, stated_vat=-269, **_IN_FORINTS),
    "self-billed": _SELF_BILLED,
    "self-billed under reverse charge": replace(_SELF_BILLED, seller=AUSTRIAN, tax=_REVERSED),
    "self-billed for a supplier with no number": replace(
        _SELF_BILLED,
        seller=Party("Енерго ТОВ", "Київ", "UA", eic="99XTEST-D------Z"),
        tax=_REVERSED,
    ),
    "self-billed correction": replace(
        _SELF_BILLED,
        kind=Kind.INVOICE,
        number="HU-SB7-2027-000002",
        original=_SELF_BILLED.number,
        lines=[Line.lump_sum("Helyesbítés", "Correction", "", 400)],
    ),
    "compensation outside VAT": replace(
        INVOICE,
        kind=Kind.CREDIT_NOTE,
        number="HU-CMP-2027-000001",
        tax=Tax(None, None, _RATE),
        lines=[_COMPENSATION],
    ),
    "specimen with odd text": replace(
        INVOICE,
        seller=replace(OFFICE, name="Minta (電力) \\ \x07 Zrt."),
        notes=["]]> \x00 \uffff"],
        specimen=True,
    ),
}
INTEREST = replace(
    INVOICE,
    kind=Kind.INTEREST,
    number="HU-INT-2027-000001",
    original=INVOICE.number,
    tax=Tax(None),
    lines=[Line.lump_sum("Késedelmi kamat", "Late interest", INVOICE.number, 604)],
)
NO_INVOICES = {
    "interest notice": INTEREST,
    "corrected interest": replace(_CREDIT_NOTE, tax=Tax(None), original=INTEREST.number),
}
DOCUMENTS = E_INVOICES | NO_INVOICES
