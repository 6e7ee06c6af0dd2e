"""A payment's status, and whose account its rest stands on."""

from datetime import date
from decimal import Decimal

import pytest

from app.domain.accounts import (
    AccountMovement,
    Receipt,
    Step,
    on_account,
    settlement_name,
    statement_rows,
)
from app.domain.payments import Use, status_of

A, B = 1, 2


@pytest.mark.parametrize(
    ("amount", "uses", "status"),
    [
        (100, "", "unmatched"),
        (100, "payment 100, payment -100", "unmatched"),
        (100, "payment 60", "overpaid"),
        (100, "payment 60, payment 40", "matched"),
        (-100, "payment -100", "matched"),
        (100, "payment 60, refund 40", "refunded"),
        (100, "payment 60, refund 40, refund -40", "overpaid"),
        (100, "payment 60, refund 40, refund -40, payment 40", "matched"),
        (100, "to_deposit 100", "deposited"),
        (-3, "set_aside -3", "set_aside"),
        (100, "set_aside 100, set_aside -100, void 100", "voided"),
        (100, "refund 40, reversal 60", "reversed"),
    ],
)
def test_the_status_says_where_the_money_went(amount, uses, status):
    pairs = (each.split() for each in uses.split(", ") if each)
    assert status_of(Decimal(amount), [(Use(use), Decimal(n)) for use, n in pairs]) == status


def movements(debtor, *steps):
    """100 arrive on the 1st, and a step follows on each day after it."""
    payment = Receipt(7, "HU", "EUR", date(2027, 3, 1), 1, Decimal(100), debtor)
    return list(
        on_account(
            payment,
            [
                Step(Use(use), date(2027, 3, day), day, Decimal(amount), whose, "HU-1", 8)
                for day, (use, amount, whose) in enumerate(steps, 2)
            ],
        )
    )


@pytest.mark.parametrize(
    ("debtor", "steps", "balances"),
    [
        (None, [], [(0, 0)]),
        (A, [], [(-100, 0)]),
        (None, [("payment", 60, A)], [(0, 0), (-40, 0)]),
        (A, [("payment", 60, A), ("payment", 30, B)], [(-100, 0), (-40, 0), (0, -10)]),
        (A, [("payment", 60, A), ("payment", -60, A)], [(-100, 0), (-40, 0), (0, 0)]),
        (A, [("refund", 100, None), ("refund", -100, None)], [(-100, 0), (0, 0), (-100, 0)]),
        (A, [("to_deposit", 100, B), ("to_deposit", -100, B)], [(-100, 0), (0, 0), (-100, 0)]),
        (None, [("to_deposit", 100, B), ("to_deposit", -100, B)], [(0, 0)] * 3),
        (A, [("set_aside", 100, None), ("set_aside", -100, None)], [(-100, 0), (0, 0), (0, 0)]),
        (A, [("void", 100, None)], [(-100, 0), (0, 0)]),
    ],
)
def test_the_rest_belongs_to_the_debtor_of_the_last_match(debtor, steps, balances):
    found = movements(debtor, *steps)

    def balance(whose, day):
        return sum(m.amount for m in found if m.participant_id == whose and m.day.day <= day)

    assert [(balance(A, day), balance(B, day)) for day in range(1, len(steps) + 2)] == balances


def test_a_statement_hides_a_match_only_while_it_shows_both_sides():
    item = settlement_name(Use.PAYMENT, "HU-1", 7, undoes=False)
    document_side = AccountMovement(A, "AT", "EUR", date(2027, 3, 2), 2, item, Decimal(-60), 5)
    payment_side = movements(A, ("payment", 60, A))

    def shown(found):
        return [(str(each.item), each.amount) for each in statement_rows(found)]

    assert shown([document_side, *payment_side]) == [("payment 7", -100)]
    assert shown(payment_side) == [("payment 7", -100), ("payment 7 put to HU-1", 60)]


def test_a_statement_lists_a_days_documents_before_its_payments():
    (paid,) = movements(A)
    issued = paid._replace(position=9, amount=Decimal(5), invoice_id=1, is_issue=True)
    assert statement_rows([paid, issued]) == [issued, paid]
