"""Loads what participants have lodged and what they owe. Sealed bids play no part in it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from functools import cache, cached_property, partial

from sqlalchemy import ColumnElement, func, select, union_all
from sqlalchemy.orm import aliased

from app.db.tables.auctions import Auction
from app.db.tables.billing import Invoice
from app.db.tables.charges import Charge, VoidedFee
from app.db.tables.credit import Guarantee
from app.db.tables.participants import Participant
from app.db.tables.payments import DepositEntry
from app.db.tables.rights import LedgerEntry, Right
from app.domain import credit as rules
from app.domain.credit import Credit, CreditLine, Dated
from app.domain.hours import Window
from app.domain.life_cycle import Stage
from app.domain.money import Currency
from app.domain.periods import Period
from app.domain.rights import EntryKind
from app.domain.rulebook import Rulebook
from app.usecases.auctions import results
from app.usecases.billing import taxation
from app.usecases.borders import rulebooks
from app.usecases.frame.service import Tx
from app.usecases.issuers import rates
from app.usecases.participants import participants

# A participant's id, the rulebook under which it will be invoiced, the last day and the net amount.
_Award = tuple[int, Rulebook, date, int]
_Debts = Mapping[int, Sequence[Dated]]
_VOIDED = select(func.sum(VoidedFee.amount)).where(VoidedFee.charge_id == Charge.id)
_STILL_OWED = Charge.amount - func.coalesce(_VOIDED.correlate(Charge).scalar_subquery(), 0)


def _is_unpaid() -> ColumnElement[bool]:
    """The charge is unbilled, or its invoice is open. An index finds each kind, unlike an OR."""
    charge = aliased(Charge)
    open_invoices = select(Invoice.id).where(Invoice.open_amount > 0)
    unbilled = select(charge.id).where(charge.unbilled())
    billed = select(charge.id).where(charge.invoice_id.in_(open_invoices))
    return Charge.id.in_(union_all(unbilled, billed))


class Credits:
    """Some participants' credit, loaded with a fixed number of queries when it is first needed.

    A bidder must not learn a result before it is published, so cleared results count only where
    `unpublished` picks them. `to_transfer` has, by right, days that count as transferred.
    A missing rate raises `Conflict`.
    """

    def __init__(
        self,
        tx: Tx,
        companies: Collection[Participant],
        unpublished: Callable[[Auction], bool] | None = None,
        to_transfer: Mapping[int, Sequence[Period]] | None = None,
    ) -> None:
        self._tx, self._companies = tx, {each.id: each for each in companies}
        self._counts_unpublished, self._to_transfer = unpublished, to_transfer or {}
        self._per_euro = cache(lambda currency: rates.per_euro(tx, currency, tx.today))
        self._rulebook = cache(partial(rulebooks.stored, tx))
        self._vat_percents: dict[tuple[str, str, str | None], Decimal] = {}

    def line(self, participant_id: int, last_day: date | None = None) -> CreditLine:
        """A participant's credit line for a new delivery that ends on a day, by default today."""
        guarantees = [
            Dated(self._converted_to(Currency.EUR, each.left, each.currency), each.counts_until)
            for each in self.guarantees[participant_id]
        ]
        return CreditLine(
            last_day or self._tx.today,
            self._cash[participant_id],
            guarantees,
            self._invoiced[participant_id],
            self._awarded[participant_id],
            self._unpublished[participant_id],
        )

    def in_auction(self, participant_id: int, auction: Auction) -> Credit:
        last_day = rules.secured_until(auction.product)
        return self.under(participant_id, auction.rulebook, last_day)

    def under(self, participant_id: int, rulebook: Rulebook, last_day: date | None) -> Credit:
        available = self.line(participant_id, last_day).available
        percent = self._vat_percent(participant_id, rulebook)
        return Credit(self._converted_to(rulebook.currency, available, Currency.EUR), percent)

    def _converted_to(self, target: Currency, amount: int, source: Currency) -> int:
        if source is target or not amount:
            return amount
        return rules.converted(amount, source, target, self._per_euro)

    def _vat_percent(self, participant_id: int, rulebook: Rulebook) -> Decimal:
        company, issuer = self._companies[participant_id], rulebook.billing.issuer
        if (key := (issuer, company.country, company.vat_id)) not in self._vat_percents:
            buyer = participants.party(company)
            self._vat_percents[key] = taxation.expected_percent(self._tx, issuer, buyer)
        return self._vat_percents[key]

    @cached_property
    def guarantees(self) -> Mapping[int, Sequence[Guarantee]]:
        held = select(Guarantee).where(
            Guarantee.participant_id.in_(self._companies), Guarantee.is_held(self._tx.today)
        )
        found = defaultdict(list)
        for each in self._tx.session.scalars(held.order_by(Guarantee.id)):
            found[each.participant_id].append(each)
        return found

    @cached_property
    def _cash(self) -> Counter[int]:
        entry = DepositEntry
        sums = select(entry.participant_id, func.sum(entry.amount)).group_by(entry.participant_id)
        own = sums.where(entry.participant_id.in_(self._companies), entry.stands())
        return Counter({key: max(int(total), 0) for key, total in self._tx.session.execute(own)})

    @cached_property
    def _invoiced(self) -> _Debts:
        keys, owed = (Invoice.participant_id, Invoice.currency, Invoice.last_day), defaultdict(list)
        unpaid = select(*keys, func.sum(Invoice.open_amount)).where(
            Invoice.participant_id.in_(self._companies), Invoice.open_amount > 0
        )
        for key, currency, last_day, total in self._tx.session.execute(
            unpaid.group_by(*keys)
        ).all():
            owed[key].append(
                Dated(self._converted_to(Currency.EUR, int(total), currency), last_day)
            )
        return owed

    @cached_property
    def _awarded(self) -> _Debts:
        owed = defaultdict(list)
        for key, rulebook, last_day, net in (*self._billed_at_once(), *self._next_instalments()):
            gross = rules.with_vat(net, self._vat_percent(key, rulebook))
            owed[key].append(
                Dated(self._converted_to(Currency.EUR, gross, rulebook.currency), last_day)
            )
        return owed

    def _billed_at_once(self) -> Iterator[_Award]:
        keys = (Right.participant_id, Auction.rulebook_text_id, Charge.last_day)
        sums = select(*keys, func.sum(_STILL_OWED)).select_from(Charge)
        own = (
            sums.join(Charge.right)
            .join(Right.auction)
            .where(
                Right.participant_id.in_(self._companies),
                Charge.unbilled(),
                Charge.instalment.is_(None),
            )
        )
        for key, text_id, last_day, total in self._tx.session.execute(own.group_by(*keys)).all():
            yield key, self._rulebook(text_id), last_day, int(total)

    def _next_instalments(self) -> Iterator[_Award]:
        """Of each right's next unpaid instalments, those that have no invoice yet.

        A later month counts too once MW of it are transferred, since they cannot be taken back.
        """
        terms = (Right.participant_id, Auction.rulebook_text_id, Auction.timeframe)
        # Adding 0 keeps SQLite from trying each unpaid charge on every right that was ever held.
        is_own = (Right.participant_id + 0).in_(self._companies)
        unpaid = (
            select(
                Charge.right_id,
                Charge.first_day,
                Charge.last_day,
                _STILL_OWED.label("net"),
                Charge.invoice_id,
                *terms,
            )
            .join(Charge.right)
            .join(Right.auction)
            .where(is_own, Charge.instalment > 0, _is_unpaid())
        )
        rows = self._tx.session.execute(unpaid.order_by(Charge.instalment)).all()
        seen = Counter[int]()
        transferred = self._transferred({row.right_id for row in rows})
        for row in rows:
            seen[row.right_id] += 1
            is_next = seen[row.right_id] <= rules.secured_instalments(row.timeframe)
            is_sold = any(
                map(Period(row.first_day, row.last_day).overlaps, transferred[row.right_id])
            )
            if (is_next or is_sold) and row.invoice_id is None:
                rulebook = self._rulebook(row.rulebook_text_id)
                yield row.participant_id, rulebook, row.last_day, int(row.net)

    def _transferred(self, right_ids: Collection[int]) -> Mapping[int, Sequence[Period]]:
        days = defaultdict(list, {key: list(own) for key, own in self._to_transfer.items()})
        if not right_ids:
            return days
        entry = LedgerEntry
        sold = select(entry.right_id, entry.start, entry.end).where(
            entry.right_id.in_(right_ids), entry.kind == EntryKind.SOLD, entry.end > self._tx.now
        )
        for right_id, start, end in self._tx.session.execute(sold):
            days[right_id].append(Window(start, end).period)
        return days

    @cached_property
    def _unpublished(self) -> _Debts:
        owed: dict[int, list[Dated]] = defaultdict(list)
        if self._counts_unpublished is None:
            return owed
        cleared = self._tx.session.scalars(select(Auction).filter_by(stage=Stage.CLEARED)).all()
        for auction in filter(self._counts_unpublished, cleared):
            product, result = auction.product, results.latest(self._tx, auction)
            for key, company in self._companies.items():
                if net := results.award_in(product, result, company.eic, None).amount:
                    gross = rules.to_secure(product, net, self._vat_percent(key, auction.rulebook))
                    euros = self._converted_to(Currency.EUR, gross, product.currency)
                    owed[key].append(Dated(euros, rules.secured_until(product)))
        return owed


def secures(tx: Tx, right: Right, unpaid: Sequence[Period]) -> bool:
    """Whether its winner's collateral covers all that it owes, these parts of a right included."""
    credits = Credits(tx, [right.participant], to_transfer={right.id: unpaid})
    return credits.line(right.participant_id, max(each.last_day for each in unpaid)).available >= 0


def any_result(_: Auction) -> bool:
    return True


def secured_debtors(tx: Tx) -> set[int]:
    """The ids of participants with an unpaid charge from an auction that checked credit."""
    owing = (
        select(Right.participant_id)
        .select_from(Charge)
        .join(Charge.right)
        .join(Right.auction)
        .where(Auction.checks_credit.is_(True), _is_unpaid())
    )
    return set(tx.session.scalars(owing.distinct()))
