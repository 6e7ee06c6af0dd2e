"""What must hold after every step of a walk."""

from collections import defaultdict
from decimal import Decimal

from tests.money.model import Account
from tests.world import COMPANIES, EIC

DEBTORS = ("a", "b", "c")
_KEYS = {eic: key for key, eic in EIC.items()}
_KEYS_BY_NAME = {company["name"]: key for key, company in COMPANIES.items()}


def account_of(document):
    return Account(_KEYS[document["participant"]], document["number"][:2], document["currency"])


def _totals(amounts):
    """Sums the pairs of a key and an amount, and leaves out what comes to nothing."""
    totals = defaultdict(Decimal)
    for key, amount in amounts:
        totals[key] += Decimal(amount)
    return {key: total for key, total in totals.items() if total}


def _of_model(owed, issuer):
    own = ((a, amount) for a, amount in owed.items() if issuer in (None, a.issuer))
    return _totals(((a.debtor, a.currency), amount) for a, amount in own if a.debtor in DEBTORS)


def _report(world, name, issuer=None, **wanted):
    query = wanted | ({"issuer": issuer} if issuer else {})
    return world.finance.get(f"/reports/{name}", query_string=query)["items"]


def _statements(world, day, issuer):
    """Each debtor's last balance in each currency."""
    last = {
        (key, row["currency"]): row["balance"]
        for key in DEBTORS
        for row in _report(world, "account", issuer, participant=EIC[key], period=str(day))
    }
    return _totals(last.items())


def _open_items(world, day, issuer):
    """The totals, and their part that is on documents."""
    found = _report(world, "open-items", issuer, day=str(day))
    rows = {(_KEYS[r["eic"]], r["currency"]): r for r in found if _KEYS.get(r["eic"]) in DEBTORS}
    return (
        _totals((key, row["total"]) for key, row in rows.items()),
        _totals((k, Decimal(r["total"]) - Decimal(r["on_account"])) for k, r in rows.items()),
    )


def _postings(journal, account):
    for row in journal:
        for side, sign in (("debit", 1), ("credit", -1)):
            if row[side] == account:
                yield row, sign * Decimal(row["amount"])


def _journal(world, issuer=None):
    return [row for year in (2026, 2027) for row in _report(world, "journal", issuer, period=year)]


def _receivables(journal, day):
    return _totals(
        ((_KEYS_BY_NAME[row["participant"]], row["currency"]), amount)
        for row, amount in _postings(journal, "receivables")
        if row["day"] <= str(day) and _KEYS_BY_NAME[row["participant"]] in DEBTORS
    )


def after_each_step(clerk, issuer, earlier_day):
    world, model = clerk.world, clerk.model
    journal = _journal(world)
    issuers_journal = _journal(world, issuer) if issuer else journal
    for day in (earlier_day, clerk.today):
        totals, on_documents = _open_items(world, day, issuer)
        assert _statements(world, day, issuer) == totals, (day, issuer)
        assert _receivables(issuers_journal, day) == on_documents, (day, issuer)
    assert totals == _of_model(model.balances(), issuer)
    assert on_documents == _of_model(model.receivables(), issuer)
    bank = _totals((row["currency"], amount) for row, amount in _postings(journal, "bank"))
    assert bank == _totals(model.bank().items())
    held = sum(amount for _, amount in _postings(journal, "deposits held"))
    assert -held == sum(each.amount for each in model.deposits.values())
    _payments_follow_the_model(clerk)
    _documents_make_sense(clerk)


def _payments_follow_the_model(clerk):
    stated = {
        key: (each["status"], Decimal(each["unassigned"] or 0), each["issuer"])
        for key, each in clerk.payments.items()
    }
    assert stated == {k: (m.status, m.left, m.issuer) for k, m in clerk.model.payments.items()}


def _documents_make_sense(clerk):
    """Credits stay within their invoice. A cancelled one is owed only for what it gave back."""
    paid_out = _totals(
        (use["invoice"], use["amount"])
        for payment in clerk.payments.values()
        for use in payment["allocations"]
    )
    sales = (e for e in clerk.documents if e["kind"] != "credit_note" and not e["self_billed"])
    for document in sales:
        credit_notes = [
            each
            for each in clerk.documents
            if each["kind"] == "credit_note" and each["original"] == document["number"]
        ]
        corrections = [each for each in credit_notes if each["id"] in clerk.corrections]
        assert sum(Decimal(each["gross"]) for each in (document, *corrections)) >= 0
        if document["id"] in clerk.replaced:
            given_back = -sum(paid_out.get(each["id"], 0) for each in corrections)
            assert 0 <= Decimal(document["open_amount"]) <= given_back, document["number"]
        else:
            assert sum(Decimal(each["gross"]) for each in (document, *credit_notes)) >= 0


def reports_of_month(world, issuer, last_day):
    month = f"{last_day:%Y-%m}"
    statements = [
        _report(world, "account", issuer, participant=EIC[key], period=month) for key in DEBTORS
    ]
    open_items = _report(world, "open-items", issuer, day=str(last_day))
    return statements, open_items, _report(world, "journal", issuer, period=month)


def closed_months_stay(clerk):
    for (issuer, last_day), reports in clerk.closed.items():
        assert reports_of_month(clerk.world, issuer, last_day) == reports
