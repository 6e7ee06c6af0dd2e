"""Participants, their users and their balance groups."""

from collections.abc import Sequence
from datetime import date
from typing import cast

from app.domain import parties
from app.domain.access import Permission
from app.domain.participants import Registration, Terms
from app.domain.text import Text
from app.formats.moving_in import StatedRow
from app.usecases.accounts import managing
from app.usecases.moving_in.takers import Taker
from app.usecases.participants import balance_groups, participants


class Participants(Taker):
    permission, key_column = Permission.RUN_AUCTIONS, "eic"

    def enter(self, rows: Sequence[StatedRow]) -> Text:
        values = dict(self.only(rows).values)
        terms = Terms(consents=values.pop("consents"), prepayment=values.pop("prepayment"))
        admissions = values.pop("admissions", None)
        company = participants.enter(self.tx, Registration(**values), admissions, terms)
        self.warnings += (
            Text.joined([company.name, each], ": ") for each in parties.warnings(company.stated)
        )
        borders = ", ".join(dict.fromkeys(each.border for each in company.admissions))
        facts = (company.name, company.address, company.country, company.vat_id, company.iban)
        return Text.joined([*facts, Text("admitted on {borders}", borders=borders)], " · ")


class Users(Taker):
    permission, key_column = Permission.MANAGE_USERS, "email"

    def enter(self, rows: Sequence[StatedRow]) -> Text:
        user = managing.enter(self.tx, **self.only(rows).values)
        company = user.participant.name if user.participant else Text("the operator's staff")
        manages = Text.term("company_admin") if user.company_admin else None
        return Text.joined([user.role, company, manages], " · ")

    def finish(self) -> None:
        self.warnings.append(
            Text(
                "These users have no password yet. Each asks for a link under Forgotten password, "
                "or gets one from you under Users."
            )
        )


class BalanceGroups(Taker):
    permission, key_column = Permission.RUN_AUCTIONS, "member"

    def order(self, row: StatedRow) -> date:
        """A membership that is entered later ends those before it."""
        return cast(date, row.values["first_day"])

    def key(self, row: StatedRow) -> str:
        return f"{row.values['member']} {row.values['first_day']}"

    def enter(self, rows: Sequence[StatedRow]) -> Text:
        entered = balance_groups.enter(self.tx, **self.only(rows).values)
        days = entered.agreement.days
        self.warnings += balance_groups.nestings(self.tx, entered.member, entered.party_eic, days)
        return Text(
            "{member} in the balance group of {party}, from {day}.",
            member=entered.member.name,
            party=entered.party.shown,
            day=entered.first_day,
        )
