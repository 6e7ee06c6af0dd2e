"""Long-term rights that a former system sold."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from itertools import count

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.db.tables.rights import Right
from app.domain import moving_in as rules
from app.domain.errors import Invalid
from app.domain.money import Currency
from app.domain.moving_in import FormerRight, Held
from app.domain.nominations import deadlines
from app.domain.periods import DAY, Period, day_of
from app.domain.ranges import range_text
from app.domain.rights import EntryKind
from app.domain.text import Text
from app.formats.moving_in import StatedRow, StatedTable
from app.usecases.auctions import results
from app.usecases.auctions.results import Award
from app.usecases.borders import borders
from app.usecases.borders.days_off import calendar_of
from app.usecases.capacity import findings, ledger, positions
from app.usecases.capacity.ledger import Movement
from app.usecases.cuts import cutting
from app.usecases.frame.service import Tx
from app.usecases.moving_in.sales import Figures, SaleTaker, has_stated_figures
from app.usecases.nominations import partners
from app.usecases.publishing import charges

_OF_A_ROW = {"mw", "first_day", "last_day"}
# What a ledger entry names as its cause, where MW were traded in the former system.
_REFERENCE = "import"
_OVERSOLD = Text("Check the MW of these rights, and the NTC under Capacities.")


class Rights(SaleTaker):
    key_column = "cai"

    def __init__(self, tx: Tx, table: StatedTable, first_day: date | None) -> None:
        super().__init__(tx, table, first_day)
        self._movements: dict[Auction, list[Movement]] = defaultdict(list)
        self._won: dict[Auction, Counter[str]] = defaultdict(Counter)
        self._due = Counter[Currency]()

    def enter(self, rows: Sequence[StatedRow]) -> Text:
        first = _require_one_right(rows)
        holder, auction = self.company(first, "holder"), self.auction(first)
        price = self.price(first, auction)
        if auction.atc_mw is None:
            self.store(auction, [Figures(0, 0, 0, price)], {})
        former = rules.former_right(
            auction.period,
            [_held(row, auction.period) for row in rows],
            first.values.get("won_mw"),
            self.first_day,
        )
        self._require_open_for_nomination(auction, former.days.first_day)
        self._warn_of_partners(auction, former.days.first_day)
        right = self._create(first.values["cai"], auction, holder.id, former)
        if former.won_mw:
            self._won[auction][holder.eic] += former.won_mw
        fee = auction.product.total([(former.won_mw, price)])
        award = Award([former.won_mw], [price], right.cai, fee)
        planned = charges.plan(self.tx, auction, [(right, holder, award)], first.values["billed"])
        unbilled = [each for each in planned if not each.billed_formerly]
        to_bill = sum(each.amount for each in unbilled)
        self.totals[auction.product.currency] += to_bill
        self._due[auction.product.currency] += sum(
            each.amount for each in unbilled if each.bill_on <= self.tx.today
        )
        return Text(
            "{name} holds {mw} MW of {code} on {days}. It won {won} MW for {fee}, of which {rest} "
            "will be billed here.",
            name=holder.name,
            mw=range_text([row.values["mw"] for row in rows]),
            code=auction.code,
            days=former.days.text,
            won=former.won_mw,
            fee=auction.product.currency.shown(fee),
            rest=auction.product.currency.shown(to_bill),
        )

    def pass_over(self, rows: Sequence[StatedRow]) -> None:
        """Warn if a right that was imported before is annulled, or now has earlier days."""
        right = self.tx.session.scalars(select(Right).filter_by(cai=rows[0].values["cai"])).one()
        if right.auction.annulled_at:
            self.warnings.append(
                Text(
                    "{code} is annulled, and its rights stay void. To import them again, give "
                    "them other CAIs.",
                    code=right.auction.code,
                )
            )
        if self.first_day is None:
            return
        sold = self.sale(rows[0]).period
        wanted = max(self.first_day, min(_held(row, sold).days.first_day for row in rows))
        if wanted < (begins := day_of(right.start)):
            self.warnings.append(
                Text(
                    "Rights that were imported from {day} on do not get the earlier days. For "
                    "those, annul their auction, and import them again under other CAIs.",
                    day=begins,
                )
            )

    def _require_open_for_nomination(self, auction: Auction, first_day: date) -> None:
        """What was nominated in the former system would count as unused here, and be paid for."""
        tx, border = self.tx, borders.existing(self.tx, auction.direction.border)
        calendar, terms = calendar_of(tx, border.id), auction.rulebook.rights

        def is_open(day: date) -> bool:
            return (
                deadlines(terms, calendar, day, holds_daily=border.holds_daily).nominate_by > tx.now
            )

        if not is_open(first_day):
            message = Text(
                "It is too late to nominate {day} here. Choose {earliest} or later as the first "
                "delivery day here, and leave the days before it to the former system.",
                day=first_day,
                earliest=next(filter(is_open, (tx.today + DAY * n for n in count()))),
            )
            raise Invalid.at("first_day", "deadline_passed", message)

    def _warn_of_partners(self, auction: Auction, first_day: date) -> None:
        earliest = partners.first_open_month(self.tx, auction.direction.border)
        if first_day < earliest and not auction.is_financial:
            self.warnings.append(
                Text(
                    "A partner can now be registered only from {day} on. A holder that has none "
                    "cannot nominate the days before that.",
                    day=earliest,
                )
            )

    def _create(self, cai: str, auction: Auction, holder_id: int, former: FormerRight) -> Right:
        self._require_free(cai, auction)
        days = former.days
        right = Right(
            cai=cai,
            auction_id=auction.id,
            participant_id=holder_id,
            **auction.direction.columns,
            start=days.start,
            end=days.end,
        )
        self.tx.audit("rights.created", cai, [right])
        self.tx.session.flush()
        self._movements[auction] += (
            Movement(right, EntryKind.WON, former.won, auction.code),
            Movement(right, EntryKind.BOUGHT, former.bought, _REFERENCE),
            Movement(right, EntryKind.SOLD, former.sold, _REFERENCE),
        )
        return right

    def _require_free(self, cai: str, auction: Auction) -> None:
        """Refuse a CAI that is taken, or that another auction of ours could issue later."""
        ways = (way for border in borders.all_borders(self.tx) for way in border.both_ways)
        ours = "|".join(re.escape(way.corridor) for way in ways)
        form = re.fullmatch(rf"((?:{ours})-[A-Z]{{1,2}}-[0-9]{{4}}.*)-[0-9]{{3,}}", cai)
        is_taken = self.tx.session.scalar(select(Right.id).where(Right.cai == cai))
        if is_taken or (form and form[1] != auction.code):
            message = Text("A right of this installation has or will get this CAI. Give another.")
            raise Invalid.at("cai", "repeated_cai", message)

    def finish(self) -> None:
        tx = self.tx
        for auction, movements in self._movements.items():
            self._count_awards(auction)
            ledger.record(tx, "rights.imported", auction.code, movements, remedy=_OVERSOLD)
            cutting.cut_rights_sold_since(tx, auction.direction, auction.product.delivery)
        tx.run_checks()
        self.warnings += (
            Text(
                "{amount}, without VAT, is due already and is invoiced at once. If the former "
                "system has billed that, correct the column billed.",
                amount=currency.shown(amount),
            )
            for currency, amount in self._due.items()
            if amount > 0
        )
        for auction in self._movements:
            ahead = auction.product.delivery.after(tx.now)
            if None in positions.ntc_of(tx, auction.direction, ahead).values:
                self.warnings.append(
                    Text(
                        "{way} lacks an NTC for some of these hours, so nothing shows whether the "
                        "rights fit. Enter its capacities.",
                        way=auction.direction.arrow,
                    )
                )
            found = findings.in_direction(tx, auction.direction, ahead)
            self.warnings += (each.warning for each in found if each.urgent)

    def _count_awards(self, auction: Auction) -> None:
        awards = self.awards(auction) + self._won[auction]
        (known,), won_mw = results.latest_figures(self.tx, auction), awards.total()
        figures = Figures(won_mw, won_mw, won_mw, known.price)
        if has_stated_figures(self.tx, auction):
            figures = Figures(known.offered_mw, known.requested_mw, known.allocated_mw, known.price)
            self.compare(auction, known.allocated_mw, won_mw)
        self.store(auction, [figures], awards)


def _held(row: StatedRow, sold: Period) -> Held:
    first_day = row.values.get("first_day", sold.first_day)
    days = Period(first_day, row.values.get("last_day", sold.last_day))
    return Held(row.number, days, row.values["mw"])


def _require_one_right(rows: Sequence[StatedRow]) -> StatedRow:
    """Returns the first row. The others differ from it only in their days and MW."""
    first = rows[0]
    for row in rows[1:]:
        for name in sorted({*first.values, *row.values} - _OF_A_ROW):
            if row.values.get(name) != first.values.get(name):
                message = Text(
                    "Row {row} has the same CAI, and another value here. Correct one.",
                    row=first.number,
                )
                column = {"source": "from", "sink": "to"}.get(name, name)
                raise Invalid.at(column, "repeated_row", message, row.number)
    return first
