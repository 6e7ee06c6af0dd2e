"""Rows that are stored in bulk cannot be told from those that the ORM stores."""

from datetime import date
from decimal import Decimal

import pytest

from app.db.tables.billing import Invoice
from app.db.tables.messages import Message
from app.db.tables.payments import Payment
from app.domain.messages import Topic
from app.domain.text import Text
from app.usecases.frame.bulk import in_bulk
from app.usecases.frame.service import writing
from app.usecases.messages import messages

AWKWARD = "Őrség \"&\" \\ '%s' :x 😀"
FEE = {
    "amount": Decimal("-1.50"),
    "unassigned": Decimal("-1.50"),
    "currency": "EUR",
    "paid_on": date(2006, 10, 1),
    "reference": AWKWARD,
    "counterparty": "",
    "doubt": Text("Payment {id}", id=1),
}


def without(row, *names):
    return {name: value for name, value in row._asdict().items() if name not in names}


def test_sealed_rows_are_stored_and_chained_as_the_orm_does_it(world):
    with writing(world.call_of("finance")) as tx, in_bulk(tx) as bulk:
        tx.audit("payment.booked", AWKWARD, [Payment(**FEE)], amount=FEE["amount"])
        for _ in range(2):
            row = FEE | {"id": bulk.new_id(Payment)}
            bulk.audit("payment.booked", AWKWARD, {Payment: [row]}, amount=FEE["amount"])
    with writing(world.call_of("finance")) as tx:
        tx.audit("payment.booked", AWKWARD, [Payment(**FEE)], amount=FEE["amount"])
    rows = world.sql("SELECT * FROM payments ORDER BY audit_position")
    assert [row.id for row in rows] == [1, 2, 3, 4]
    first, *others = (without(row, "id", "audit_position") for row in rows)
    assert others == [first] * 3
    entries = world.sql("SELECT * FROM audit_entries WHERE action = 'payment.booked' ORDER BY 1")
    first, *others = (without(each, "position", "hash") for each in entries[:3])
    assert others == [first] * 2
    assert world.differences() == []
    world.sql("UPDATE payments SET counterparty = 'x' WHERE id = 2")
    assert "the records that it sealed have been changed" in world.differences()[0]


def test_a_message_in_bulk_is_stored_as_any_other(world):
    letter = (Topic.BILLING, Text.verbatim(AWKWARD), Text("Payment {id}", id=1))
    with writing(world.call_of("finance")) as tx, in_bulk(tx) as bulk:
        messages.tell(tx, [1], *letter, auction_code="X")
        messages.tell_in_bulk(tx, bulk, [1], *letter, auction_code="X")
    one, other = world.sql("SELECT * FROM messages WHERE auction_code = 'X'")
    assert without(one, "id") == without(other, "id")


def test_a_change_in_bulk_is_watched(world, invoice):
    with writing(world.call_of("finance")) as tx, in_bulk(tx) as bulk:
        row = tx.session.get_one(Invoice, invoice["id"])
        row.ban_waiver = "first"
        bulk.change(row, payable_by=date(2027, 4, 1))
        bulk.change(row, payable_by=date(2027, 4, 2), reminded_on=date(2027, 3, 1))
    (stored,) = world.sql(
        "SELECT ban_waiver, payable_by, reminded_on FROM invoices WHERE reminded_on IS NOT NULL"
    )
    assert list(map(str, stored)) == ["first", "2027-04-02", "2027-03-01"]
    assert world.differences() == []


@pytest.mark.parametrize(
    ("write", "complaint"),
    [
        (lambda bulk: bulk.add(Payment, FEE), "must record"),
        (lambda bulk: [bulk.add(Message, {name: 1}) for name in ("id", "at")], "different columns"),
    ],
)
def test_rows_that_would_be_stored_wrongly_stop_the_transaction(world, write, complaint):
    call = world.call_of("finance")
    with pytest.raises(AssertionError, match=complaint), writing(call) as tx, in_bulk(tx) as bulk:
        write(bulk)
