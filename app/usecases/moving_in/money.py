"""Collateral, and what is open on the former system's invoices."""

from collections.abc import Sequence
from functools import cached_property

from app.domain.access import Permission
from app.domain.credit import CollateralKind
from app.domain.errors import Invalid, quoted
from app.domain.money import Currency
from app.domain.periods import Timeframe
from app.domain.statements import parts_of
from app.domain.text import Text
from app.formats.moving_in import StatedRow
from app.rulebooks import loader
from app.usecases.billing import opening_balances
from app.usecases.billing.opening_balances import FormerDocument
from app.usecases.borders import borders, rulebooks
from app.usecases.credit import collateral
from app.usecases.moving_in.takers import Taker
from app.usecases.payments import deposits


class Collateral(Taker):
    permission, key_column = Permission.KEEP_DEPOSITS, "participant"

    def key(self, row: StatedRow) -> str:
        """A company has one balance of cash, and its guarantees have their banks' numbers."""
        values = row.values
        if values["kind"] is CollateralKind.GUARANTEE and "reference" not in values:
            raise Invalid.at("reference", "missing_value", Text("This is required."))
        return f"{values['participant']} {values.get('reference', values['kind'])}"

    def enter(self, rows: Sequence[StatedRow]) -> Text:
        row = self.only(rows)
        values = row.values
        company, amount = self.company(row, "participant"), self.amount(row, "amount")
        kind, currency, until = values["kind"], values["currency"], values.get("valid_until")
        if kind is CollateralKind.CASH and (held := deposits.balance(self.tx, company.id)):
            self.warnings.append(
                Text(
                    "{name} has {amount} in cash here already, and this is added to it.",
                    name=company.name,
                    amount=Currency.EUR.shown(held),
                )
            )
        terms = (kind, values["amount"], currency, until, values.get("reference"))
        collateral.lodge(self.tx, company, *terms, carried_over=True)
        self.totals[currency] += amount
        valid = until and Text("valid until {day}", day=until)
        return Text.joined([company.name, kind, currency.shown(amount), valid], " · ")


class OpenInvoices(Taker):
    permission, key_column = Permission.BILL, "number"

    def enter(self, rows: Sequence[StatedRow]) -> Text:
        tx, row = self.tx, self.only(rows)
        values, company = row.values, self.company(row, "participant")
        border = borders.border_named(tx, values["border"])
        text = borders.text_on(tx, border, values.get("timeframe", Timeframe.MONTHLY))
        rulebook = loader.parse(text)
        if values["currency"] is not rulebook.currency:
            message = Text(
                "{rulebook} bills in {currency} here. Give this invoice's timeframe.",
                rulebook=rulebook.id,
                currency=rulebook.currency.value,
            )
            raise Invalid.at("currency", "wrong_currency", message)
        former = self._document(row)
        self._require_new(former.number)
        terms = rulebooks.stored_text(tx, text)
        invoice = opening_balances.carry_over(tx, former, company, border.id, terms)
        self.totals[invoice.currency] += invoice.gross
        if former.open_amount > 0 and former.due_on < tx.today:
            self.warnings.append(
                Text("Some of these are overdue, so reminders, interest and bans apply at once.")
            )
        due = Text("due on {day}", day=former.due_on)
        shown = invoice.currency.shown(invoice.gross)
        return Text.joined([company.name, shown, due, invoice.issuer], " · ")

    @cached_property
    def _numbers(self) -> dict[tuple[str, ...], str]:
        return {parts_of(number): number for number in opening_balances.former_numbers(self.tx)}

    def _require_new(self, number: str) -> None:
        if (known := self._numbers.setdefault(parts_of(number), number)) != number:
            message = Text("This is {number}, spelt another way. Keep one.", number=quoted(known))
            raise Invalid.at("number", "repeated_row", message)

    def _document(self, row: StatedRow) -> FormerDocument:
        issued_on, due_on = row.values["issued_on"], row.values["due_on"]
        if issued_on > self.tx.today:
            message = Text("Give a day up to today, {today}.", today=self.tx.today)
            raise Invalid.at("issued_on", "future_date", message)
        if due_on < issued_on:
            message = Text("This is before the date of issue. Check both.")
            raise Invalid.at("due_on", "bad_date", message)
        if not (amount := self.amount(row, "open_amount")):
            raise Invalid.at("open_amount", "bad_amount", Text("Nothing is open. Remove the row."))
        return FormerDocument(row.values["number"], issued_on, due_on, amount)
