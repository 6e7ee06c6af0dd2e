"""Everything that is wrong with some nominations, gathered so that it is all said at once."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from app.domain.balance_groups import ResponsibleParty
from app.domain.errors import Conflict, Fault, Forbidden, Invalid, NotFound, Refusal, quoted
from app.domain.nominations import DayNomination
from app.domain.periods import local_text
from app.domain.text import Text
from app.usecases.frame.service import Tx
from app.usecases.nominations.circumstances import Circumstances
from app.usecases.rights.usage import DayUse


class Passed(NamedTuple):
    use: DayUse
    partner: str
    mw: list[int]


class Screening:
    def __init__(self, tx: Tx, known: Circumstances, unreadable: Sequence[Fault]) -> None:
        self._tx, self._known = tx, known
        self._first: Refusal | None = Invalid(unreadable) if unreadable else None
        self._faults = list(unreadable)

    def passed(self, schedule: DayNomination) -> Passed | None:
        """What to store, or None after noting every reason why nothing can be."""
        if not (use := self._find(schedule)):
            return None
        known, count = self._known, len(use.held_mw)
        refusals = [
            *_obstacles(self._tx, known, use, schedule),
            *_misstatements(use, schedule, known.party(use)),
        ]
        mw = list(schedule.mw) * (count // len(schedule.mw))
        partner = schedule.partner or ""
        if any(mw) or partner not in use.by_partner:
            try:
                partner = known.partners.counterpart(use.right, use.day, schedule.partner)
            except Invalid as refusal:
                refusals.append(refusal)
        if not refusals:
            return Passed(use, partner, mw)
        for each in refusals:
            self.note(schedule, each)
        if len(schedule.mw) in (1, count):
            self.check_held(schedule, use, mw)
        return None

    def _find(self, schedule: DayNomination) -> DayUse | None:
        try:
            return self._known.use(schedule.cai, schedule.day)
        except NotFound as unknown:
            message = Text(
                "{cai} is no right that you can nominate on {day}. Check the CAI.",
                cai=quoted(schedule.cai),
                day=schedule.day,
            )
            is_in_file = schedule.rows or schedule.series
            self.note(
                schedule, Invalid.at("cai", "unknown_cai", message) if is_in_file else unknown
            )
        except Invalid as outside:
            self.note(schedule, outside)
        return None

    def check_held(self, schedule: DayNomination, use: DayUse, mw: Sequence[int]) -> None:
        if all(wanted <= held for wanted, held in zip(mw, use.held_mw, strict=True)):
            return
        window = use.window
        for start, end, (wanted, held) in window.runs(zip(mw, use.held_mw, strict=True)):
            if wanted > held:
                message = Text(
                    "From {start} until {end}, {mw} MW is nominated, but {cai} holds {held}.",
                    start=local_text(start),
                    end=local_text(end),
                    mw=wanted,
                    cai=use.right.cai,
                    held=held,
                )
                rows = [schedule.rows[n] for n in window.indexes(start, end) if schedule.rows]
                row = min(filter(None, rows), default=None)
                self.note(schedule, Invalid.at("mw", "above_held", message, row))

    def note(self, schedule: DayNomination, refusal: Refusal) -> None:
        self._first = self._first or refusal
        for fault in refusal.faults or [Fault(refusal.code, refusal.detail)]:
            if schedule.series:
                self._faults.append(replace(fault, field=f"TimeSeries {schedule.series}"))
            else:
                row = fault.row or min(filter(None, schedule.rows), default=None)
                self._faults.append(replace(fault, row=row))

    @property
    def reasons(self) -> Text:
        return Text.joined(fault.message for fault in self._faults)

    def raise_all(self) -> None:
        """The refusal has the kind and the code of the first problem, and lists them all."""
        if (first := self._first) is None:
            return
        listed = Invalid(dict.fromkeys(self._faults))
        if isinstance(first, Invalid):
            raise listed
        if listed.faults != (Fault(first.code, first.detail),):
            first.faults = listed.faults
            first.detail = listed.detail
        raise first


def _obstacles(
    tx: Tx, known: Circumstances, use: DayUse, schedule: DayNomination
) -> Iterator[Refusal]:
    """Why this right cannot be nominated now. Nothing but the deadline stops a withdrawal."""
    right, day = use.right, use.day
    withdraws = bool(use.by_partner) and not any(schedule.mw)
    if right.auction.is_financial:
        detail = Text(
            "{cai} is a financial right, which is not nominated. All its MW are paid for.",
            cai=right.cai,
        )
        yield Conflict("financial_right", detail)
    if known.party(use) is None and not withdraws:
        detail = Text(
            "{cai} cannot be nominated for {day}: your company is in no balance group then. Join "
            "one, or ask the office to enter yours.",
            cai=right.cai,
            day=day,
        )
        yield Forbidden("balance_group_missing", detail)
    if (ban := known.ban(use)) and not withdraws:
        # The holder's own refusal names an invoice, which its party must not see.
        masked = Text(
            "{cai} cannot be nominated for {day}. Ask its holder.", cai=right.cai, day=day
        )
        is_holder = right.participant_id == tx.actor.company_id
        yield ban if is_holder else Forbidden("ask_holder", masked)
    if not use.is_open(tx.stamp):
        detail = Text(
            "The deadline for {cai} on {day} was {nominate_by}.",
            cai=right.cai,
            day=day,
            nominate_by=local_text(use.deadlines.nominate_by),
        )
        yield Conflict("deadline_passed", detail)


def _misstatements(
    use: DayUse, schedule: DayNomination, party: ResponsibleParty | None
) -> Iterator[Invalid]:
    """Where the nomination does not fit the right that it names."""
    right, day, count = use.right, use.day, len(use.held_mw)
    if schedule.ends not in (None, right.direction.ends):
        message = Text(
            "The right {cai} is from {direction}.", cai=right.cai, direction=right.direction.text
        )
        yield Invalid.at("from", "wrong_direction", message)
    if schedule.timeframes and right.auction.timeframe not in schedule.timeframes:
        message = Text(
            "{cai} is a {timeframe} right. Correct the contract type.",
            cai=right.cai,
            timeframe=right.auction.timeframe,
        )
        yield Invalid.at("marketAgreement.type", "wrong_contract_type", message)
    for eic in sorted(schedule.parties - {right.participant.eic, party and party.eic}):
        message = Text(
            "{eic} is neither the holder of {cai} nor its responsible party on {day}.",
            eic=eic,
            cai=right.cai,
            day=day,
        )
        yield Invalid.at("MarketParticipant.mRID", "wrong_holder", message)
    if len(schedule.mw) not in (1, count):
        yield Invalid.at("mw", "bad_value", use.window.wrong_count(len(schedule.mw)))
