"""The VAT summary and the EU sales list."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal

from app.db.tables.billing import Invoice
from app.domain.chart import Account, Head
from app.domain.closing import month_name
from app.domain.parties import in_normal_form
from app.domain.periods import DAY, Period
from app.formats.reports import Report
from app.usecases.books.documents import SUPPLIED_ON, Issued, issued
from app.usecases.books.issuer_books import Books

# No document is issued this long before its supply date.
_LONGEST_LEAD = 92 * DAY
# The places in an item's amounts.
_NET, _VAT = 0, 1


def _declared(books: Books, month: Period) -> list[Issued]:
    wanted = (
        (Invoice.issuer == books.issuer)
        & (Invoice.issued_on >= month.first_day - _LONGEST_LEAD)
        & ((Invoice.issued_on <= month.last_day) | (str(month.last_day) >= SUPPLIED_ON))
    )
    posting_day = books.closes.posting_day
    return [
        each
        for each in issued(books.tx, wanted)
        if each.is_declared
        and month.has(posting_day(books.issuer, each.tax_day, each.invoice.audit_position))
    ]


def _sums(books: Books, documents: Sequence[Issued], part: int) -> tuple[Decimal, Decimal]:
    """The sum of one part, and its value in the books. Each document is converted by itself."""
    amount, value = Decimal(0), Decimal(0)
    for each in documents:
        amounts, day, rate = each.item
        amount += amounts[part]
        value += books.valuer.value(amounts[part], each.invoice.currency, day, rate) or 0
    return amount, books.currency.exact(0) + value


def vat_summary(books: Books, month: Period) -> Report:
    groups: dict[tuple[Account, str, str], list[Issued]] = defaultdict(list)
    for each in _declared(books, month):
        key = (each.tax_case, month_name(each.supplied_on), each.invoice.currency.value)
        groups[key].append(each)
    columns = (
        *("month", "tax_case", "tax_code", "supplied_in", "documents"),
        *("currency", "net", "vat", "own_currency", "own_net", "own_vat"),
    )
    report = Report("vat", columns)
    for key in sorted(groups, key=lambda key: (list(Head).index(key[0].head), key[0].key, key[1:])):
        (case, supplied_in, currency), documents = key, groups[key]
        net, own_net = _sums(books, documents, _NET)
        vat, own_vat = _sums(books, documents, _VAT)
        report.add(
            *(month_name(month.first_day), case.name, books.code(case), supplied_in),
            *(len(documents), currency, net, vat, books.currency.value, own_net, own_vat),
        )
    return report


def eu_sales(books: Books, month: Period) -> Report:
    """Services under reverse charge, by the VAT number that each document names."""
    groups: dict[tuple[str, str, str], list[Issued]] = defaultdict(list)
    for each in _declared(books, month):
        if each.tax_case.head is Head.TAX_REVERSE_CHARGE:
            vat_id = in_normal_form(each.buyer).vat_id or ""
            groups[vat_id, month_name(each.supplied_on), each.invoice.currency.value].append(each)
    columns = (
        *("month", "vat_id", "participant", "supplied_in", "documents"),
        *("currency", "net", "own_currency", "own_net"),
    )
    report = Report("eu-sales", columns)
    for (vat_id, supplied_in, currency), documents in sorted(groups.items()):
        net, own_net = _sums(books, documents, _NET)
        report.add(
            *(month_name(month.first_day), vat_id, documents[-1].buyer.name, supplied_in),
            *(len(documents), currency, net, books.currency.value, own_net),
        )
    return report
