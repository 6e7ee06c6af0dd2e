"""A document's state, its credits, payments, netting and bans."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.domain import receivables
from app.domain.errors import Conflict, Invalid
from app.domain.invoices import Kind
from app.domain.money import Currency
from app.domain.periods import Period
from app.domain.receivables import Credit, Creditable, Receivable, Remainder
from app.rulebooks.loader import Shelf, parse
from tests.rules.days_off import HUNGARY

SHELF = Shelf(Path("no own rulebooks"))
VAT = Decimal(27)
day = date.fromisoformat


def document(open_amount=1000, rulebook="hep-monthly", **changes):
    """An invoice of 1,000 minor units for March, due on Friday 26 February."""
    march = Period(day("2027-03-01"), day("2027-03-31"))
    invoice = Receivable(
        "A", Kind.INVOICE, 1, SHELF.get(rulebook), march, 1000, open_amount, day("2027-02-26")
    )
    return replace(invoice, **changes)


def credit_note(open_amount=-1000, **changes):
    return document(open_amount, kind=Kind.CREDIT_NOTE, gross=-1000, **changes)


def paid(on, **changes):
    return document(0, paid_on=day(on), **changes)


def creditable(*credits, earlier=(), kind=Kind.INVOICE, net=1000, vat=270):
    return Creditable("A", kind, Currency.EUR, net, vat, credits, earlier)


def corrected(net):
    return Credit(net, net * 27 // 100, compensates=False)


def compensated(net):
    return Credit(net, net * 27 // 100, compensates=True)


@pytest.mark.parametrize(
    ("invoice", "left", "left_for_reissue", "passes_on_compensation"),
    [
        (creditable(), (1000, 270), (1000, 270), False),
        (creditable(corrected(300)), (700, 189), (700, 189), False),
        (creditable(corrected(300), compensated(200)), (500, 135), (700, 189), False),
        (creditable(corrected(800), compensated(200)), (0, 0), (200, 54), False),
        (creditable(corrected(1000)), (0, 0), (0, 0), True),
        # It was cancelled for a reissue, and its compensation passed to the replacement.
        (creditable(compensated(200), corrected(1000)), (0, 0), (0, 0), True),
        (creditable(earlier=[compensated(200), corrected(1000)]), (800, 216), (1000, 270), False),
        # The first release let compensation exceed what a correction had left.
        (creditable(corrected(900), compensated(200)), (0, 0), (100, 27), False),
        (creditable(kind=Kind.INTEREST, vat=0), (1000, 0), (1000, 0), False),
        (creditable(Credit(1000, 0, False), kind=Kind.INTEREST, vat=0), (0, 0), (0, 0), False),
        (creditable(kind=Kind.CREDIT_NOTE, net=-1000, vat=-270), (0, 0), (0, 0), False),
    ],
)
def test_what_is_left_to_credit(invoice, left, left_for_reissue, passes_on_compensation):
    assert (invoice.left(), invoice.left(for_reissue=True)) == (left, left_for_reissue)
    assert invoice.passes_on_compensation == passes_on_compensation


@pytest.mark.parametrize(
    ("invoice", "asked", "granted"),
    [
        (creditable(), 50, (50, 14)),
        (creditable(corrected(900)), 100, (100, 27)),
        (creditable(corrected(900)), 101, (100, 27)),
        # Two credits of 50 took 14 each, so the last takes 242 where 27% of it is 243.
        (creditable(*[Credit(50, 14, False)] * 2), 900, (900, 242)),
        # 270 credits of 2 took 1 each, which is all of the VAT.
        (creditable(*[Credit(2, 1, False)] * 270), 100, (100, 0)),
    ],
)
def test_a_credit_is_granted_up_to_what_is_left(invoice, asked, granted):
    assert invoice.grant(asked, VAT) == granted


@given(st.lists(st.tuples(st.integers(1, 3) | st.integers(1, 120), st.booleans()), max_size=60))
def test_credits_in_any_order_never_exceed_the_invoice(asked):
    invoice = creditable(net=100, vat=27)
    for net, compensates in [*asked, (100, False)]:
        if not invoice.is_fully_credited:
            credit = Credit(*invoice.grant(net, VAT), compensates)
            assert 0 < credit.net <= net
            assert credit.vat >= 0
            invoice = replace(invoice, credits=[*invoice.credits, credit])
    assert sum(each.net for each in invoice.credits) == 100
    assert sum(each.vat for each in invoice.credits) == 27
    with pytest.raises(Conflict, match="Nothing is left"):
        invoice.grant(1, VAT)


@pytest.mark.parametrize(
    ("invoice", "net", "for_reissue", "answer"),
    [
        (creditable(compensated(200)), None, False, 800),
        (creditable(compensated(200)), None, True, 1000),
        (creditable(compensated(200)), "8.00", False, 800),
        (creditable(compensated(200)), "8.01", False, "bad_amount"),
        (creditable(), "0", False, "bad_amount"),
        (creditable(), "-1", False, "bad_amount"),
        (creditable(), "0.015", False, "bad_amount"),
        (creditable(), "9.99", True, "cannot_reissue"),
        (creditable(kind=Kind.INTEREST), None, True, "cannot_reissue"),
        (creditable(corrected(1000)), None, False, "nothing_to_credit"),
        (creditable(kind=Kind.CREDIT_NOTE, net=-1000), None, False, "nothing_to_credit"),
    ],
)
def test_a_correction_is_exact_or_refused(invoice, net, for_reissue, answer):
    try:
        given = invoice.correction(net and Decimal(net), for_reissue=for_reissue)
    except Invalid as refusal:
        given = refusal.faults[0].code
    except Conflict as refusal:
        given = refusal.code
    assert given == answer


@pytest.mark.parametrize(
    ("owed", "today", "state", "days_overdue"),
    [
        (document(), "2027-02-26", "open", 0),
        (document(), "2027-02-27", "overdue", 1),
        (document(0), "2027-03-08", "paid", 0),
        (document(0, has_cancellation=True), "2027-03-08", "cancelled", 0),
        (document(10, has_cancellation=True), "2027-03-08", "overdue", 10),
        (credit_note(), "2027-03-08", "open", 0),
        (credit_note(0), "2027-03-08", "paid", 0),
    ],
)
def test_a_documents_state(owed, today, state, days_overdue):
    assert (owed.payment_state(day(today)), owed.days_overdue(day(today))) == (state, days_overdue)


@pytest.mark.parametrize(
    ("today", "cancelled_unpaid_on", "left_to_pay", "keeps"),
    [
        ("2027-02-26", "2027-02-20", 1000, True),
        ("2027-03-08", "2027-02-27", 1000, True),
        ("2027-03-08", None, 0, True),
        ("2027-03-08", None, 270, False),
        ("2027-02-27", "2027-02-26", 1000, False),
    ],
    ids=["not yet due", "overdue", "paid", "paid, but now dearer", "fell due while cancelled"],
)
def test_a_reissue_keeps_the_due_day_unless_that_puts_a_punctual_buyer_in_arrears(
    today, cancelled_unpaid_on, left_to_pay, keeps
):
    assert keeps == receivables.reissue_keeps_due_day(
        day("2027-02-26"),
        day(today),
        cancelled_unpaid_on=cancelled_unpaid_on and day(cancelled_unpaid_on),
        left_to_pay=left_to_pay,
    )


@pytest.mark.parametrize(
    ("owed", "bears_interest"),
    [
        (paid("2027-02-26"), False),
        (paid("2027-02-27"), True),
        (paid("2027-02-27", rulebook="mavir-long-term"), False),
        (paid("2027-02-27", kind=Kind.INTEREST), False),
        (document(1), False),
        (paid("2027-02-27", has_cancellation=True), False),
        (paid("2027-02-26", is_reissue=True), True),
        (document(1, is_reissue=True), False),
    ],
)
def test_interest_follows_an_invoice_that_is_paid_in_full_and_late(owed, bears_interest):
    assert owed.bears_interest == bears_interest


def test_a_match_that_was_undone_does_not_count_as_the_day_of_payment():
    early, late = day("2027-02-20"), day("2027-03-05")
    assert receivables.last_day_paid([(late, 1000), (late, -1000), (early, 1000)]) == early
    assert receivables.last_day_paid([(late, 1), (early, 999)]) == late


@pytest.mark.parametrize(
    ("amount", "currency", "owed", "settled"),
    [
        ("4.00", "EUR", document(), 400),
        ("12.00", "EUR", document(), 1000),
        ("4.00", "EUR", document(0), 0),
        ("4.00", "USD", document(), 0),
        ("0", "EUR", document(), 0),
        ("400.99", "HUF", document(rulebook="mavir-long-term"), 400),
        ("-400.99", "HUF", document(0, rulebook="mavir-long-term"), -400),
        # A payment that bounced reopens no more than was paid.
        ("-12.00", "EUR", document(300), -700),
        ("-4.00", "EUR", document(), 0),
        ("-12.00", "EUR", credit_note(-600), -600),
        ("4.00", "EUR", credit_note(), 0),
    ],
)
def test_what_a_payment_settles(amount, currency, owed, settled):
    assert Remainder(Decimal(amount), currency).settles(owed) == settled


def test_a_stored_amount_is_never_truncated():
    assert receivables.minor_units(Decimal("-10.10"), Currency.EUR) == -1010
    with pytest.raises(AssertionError, match="no whole number"):
        receivables.minor_units(Decimal("10.10"), Currency.HUF)


@pytest.mark.parametrize(
    ("owed", "open_amounts", "netted"),
    [
        (1000, [-300, -200], [(0, 300), (1, 200)]),
        (400, [-300, -200, -100], [(0, 300), (1, 100)]),
        (400, [0, -500], [(1, 400)]),
        (0, [-300], []),
    ],
)
def test_credit_notes_are_netted_in_order_until_nothing_is_owed(owed, open_amounts, netted):
    notes = [credit_note(amount, number=n) for n, amount in enumerate(open_amounts)]
    assert [(note.number, amount) for note, amount in receivables.netting(owed, notes)] == netted


@pytest.mark.parametrize(
    ("nets", "next_under", "is_netted"),
    [(True, "apg-long-term", True), (True, "apg-daily", False), (False, "apg-long-term", False)],
)
def test_only_an_invoice_under_the_same_rulebook_is_netted(nets, next_under, is_netted):
    note = credit_note(rulebook="apg-long-term", nets=nets)
    assert receivables.nets_against_next(note, SHELF.get(next_under)) == is_netted


@pytest.mark.parametrize(
    ("owed", "bids_under", "today", "is_banned"),
    [
        (document(rulebook="mavir-long-term"), "mavir-long-term", "2027-02-26", False),
        (document(rulebook="mavir-long-term"), "mavir-long-term", "2027-02-27", True),
        (document(rulebook="mavir-long-term"), "apg-long-term", "2027-02-27", False),
        (document(), "hep-monthly", "2027-03-05", False),
        (document(), "hep-monthly", "2027-03-06", True),
        (paid("2027-03-06"), "hep-monthly", "2027-03-06", False),
        (document(is_ban_waived=True), "hep-monthly", "2027-03-06", False),
        (document(kind=Kind.INTEREST), "hep-monthly", "2027-03-06", False),
        (document(rulebook="apg-daily"), "apg-daily", "2027-12-01", False),
        (document(), "mavir-long-term", "2027-02-26", False),
        (document(), "mavir-long-term", "2027-02-27", True),
        (document(rulebook="apg-daily"), "mavir-long-term", "2027-02-27", True),
        (document(rulebook="seps-shadow"), "mavir-long-term", "2027-02-27", True),
        (document(rulebook="seps-daily"), "mavir-long-term", "2027-12-01", False),
        (document(rulebook="apg-long-term"), "mavir-long-term", "2027-12-01", False),
        (document(rulebook="mavir-long-term"), "seps-shadow", "2027-02-27", True),
        (document(rulebook="seps-daily"), "seps-shadow", "2027-02-27", True),
        (document(rulebook="apg-long-term"), "seps-shadow", "2027-12-01", False),
        (document(rulebook="mavir-long-term"), "hep-monthly", "2027-12-01", False),
        (document(is_ban_waived=True), "mavir-long-term", "2027-03-06", False),
        (document(kind=Kind.INTEREST), "mavir-long-term", "2027-03-06", False),
        (paid("2027-03-06"), "seps-shadow", "2027-03-06", False),
    ],
)
def test_who_may_not_bid(owed, bids_under, today, is_banned):
    ban = receivables.bidding_ban([owed], SHELF.get(bids_under), day(today))
    assert (ban and ban.code) == ("in_arrears" if is_banned else None)


def test_a_text_that_names_no_issuers_bars_for_its_own_invoices_alone():
    lines = SHELF.text("mavir-long-term").splitlines()
    earlier = parse("\n".join(line for line in lines if "bidding_ban_issuers" not in line))
    today = day("2027-03-01")
    assert receivables.bidding_ban([document()], earlier, today) is None
    assert receivables.bidding_ban([document(rulebook="mavir-long-term")], earlier, today)


SLOVAK = {"rulebook": "seps-daily"}


@pytest.mark.parametrize(
    ("owed", "right_under", "today", "delivery", "is_banned"),
    [
        (document(**SLOVAK), "seps-daily", "2027-02-26", "2027-03-01", False),
        (document(**SLOVAK), "seps-daily", "2027-02-27", "2027-03-20", True),
        (paid("2027-02-26", **SLOVAK), "seps-daily", "2027-02-26", "2027-02-27", False),
        # Paid late on a Friday, which is the day for nominating Saturday, Sunday and Monday.
        (paid("2027-03-05", **SLOVAK), "seps-daily", "2027-03-05", "2027-03-06", True),
        (paid("2027-03-05", **SLOVAK), "seps-daily", "2027-03-05", "2027-03-07", True),
        (paid("2027-03-05", **SLOVAK), "seps-daily", "2027-03-05", "2027-03-08", False),
        (paid("2027-03-09", **SLOVAK), "seps-daily", "2027-03-09", "2027-03-10", False),
        # Monday 15 March is a holiday.
        (paid("2027-03-12", **SLOVAK), "seps-daily", "2027-03-12", "2027-03-15", True),
        (paid("2027-03-12", **SLOVAK), "seps-daily", "2027-03-12", "2027-03-16", False),
        (document(is_ban_waived=True, **SLOVAK), "seps-daily", "2027-03-08", "2027-03-09", False),
        (document(kind=Kind.INTEREST, **SLOVAK), "seps-daily", "2027-03-08", "2027-03-09", False),
        (document(**SLOVAK), "mavir-long-term", "2027-03-08", "2027-03-09", False),
        (document(), "seps-daily", "2027-03-08", "2027-03-09", False),
        (document(), "hep-monthly", "2027-03-08", "2027-03-09", False),
    ],
)
def test_who_may_not_nominate(owed, right_under, today, delivery, is_banned):
    rulebook = SHELF.get(right_under)
    ban = receivables.nomination_ban([owed], rulebook, HUNGARY, day(today), day(delivery))
    assert (ban and ban.code) == ("in_arrears" if is_banned else None)


@pytest.mark.parametrize(
    ("invoice", "asked", "beyond"),
    [
        (creditable(), 1000, 0),
        (creditable(), 1019, 19),
        (creditable(Credit(900, 243, compensates=False)), 1019, 19),
        (creditable(Credit(30, 8, compensates=True)), 990, 20),
        (creditable(earlier=[Credit(30, 8, compensates=True)]), 990, 20),
    ],
)
def test_only_what_exceeds_the_whole_instalment_goes_to_another(invoice, asked, beyond):
    assert invoice.excess_of(asked) == beyond


def test_a_credit_is_spread_over_what_is_left_of_each_invoice():
    nearly, cancelled = (creditable(Credit(net, 0, compensates=False)) for net in (995, 1000))
    assert receivables.spread(19, [nearly, cancelled, creditable(), creditable()]) == [5, 0, 14, 0]


@pytest.mark.parametrize(
    ("own", "net", "parts"),
    [
        (creditable(), 400, [400, 0]),
        (creditable(), 1300, [1000, 300]),
        (creditable(corrected(900)), 400, [100, 0]),
        (creditable().compensated(800), 400, [200, 200]),
        (creditable(corrected(1000)), 1300, [0, 0]),
    ],
)
def test_which_instalments_take_a_compensation(own, net, parts):
    assert receivables.compensate(net, own, [creditable()]) == parts
