"""Joining and leaving a balance group: one side proposes and the other confirms."""

from datetime import date, datetime

from sqlalchemy import Select, func, select

from app.db.tables.participants import Membership, Participant
from app.domain import balance_groups as rules
from app.domain.access import Permission
from app.domain.auctions import GRACE
from app.domain.balance_groups import MembershipStatus, ResponsibleParty, Side
from app.domain.errors import Conflict, Forbidden, Invalid, NotFound, quoted
from app.domain.messages import Topic
from app.domain.participants import ParticipantStatus
from app.domain.periods import DAY, Period, local_text, month_end
from app.domain.text import Text
from app.usecases.borders.days_off import calendar_of
from app.usecases.frame.service import Tx, command, query
from app.usecases.frame.steps import Job, TimedStep
from app.usecases.messages import messages
from app.usecases.participants import memberships, participants


def first_open_month(tx: Tx) -> date:
    return rules.first_open_month(calendar_of(tx), tx.stamp)


@query(Permission.READ_RIGHTS)
def earliest_change(tx: Tx) -> tuple[date, datetime]:
    """The first day from which companies can still change a group, and the deadline for it."""
    first_day = first_open_month(tx)
    return first_day, rules.notice_deadline(calendar_of(tx), first_day)


def _require_in_time(tx: Tx, first_day: date) -> None:
    if first_day < (earliest := first_open_month(tx)):
        detail = Text(
            "A change is notified by the {day}th of the month before. The earliest takes effect on "
            "{earliest}. For an earlier day, ask the office.",
            day=rules.NOTICE_DAY_OF_MONTH,
            earliest=earliest,
        )
        raise Conflict("deadline_passed", detail)


def _admitted(tx: Tx, eic: str, field: str) -> Participant:
    company = participants.find(tx, eic)
    if company is None or company.status is not ParticipantStatus.ADMITTED:
        message = Text(
            "{eic} is no admitted participant. Check the EIC, or ask the office to enter the "
            "membership.",
            eic=quoted(eic),
        )
        raise Invalid.at(field, "unknown_participant", message)
    return company


def nestings(tx: Tx, member: Participant, party_eic: str, days: Period) -> list[Text]:
    """Why these days would put one group inside another."""
    if party_eic == member.eic:
        return []
    found = []
    led = memberships.members_of(tx, member.eic).values()
    if any(each.overlaps(days) for runs in led for each in runs):
        found.append(
            Text(
                "{name} leads a group with members then, so it cannot belong to another.",
                name=member.name,
            )
        )
    if party := participants.find(tx, party_eic):
        above = memberships.affiliation(tx, party.id).parties_in(days)
        if any(each.eic != party_eic for each in above):
            found.append(
                Text(
                    "{name} belongs to another party's group then, so it cannot lead one.",
                    name=party.name,
                )
            )
    return found


def _require_possible(tx: Tx, member: Participant, party: Participant, first_day: date) -> None:
    ahead = Period(first_day, date.max)
    if found := nestings(tx, member, party.eic, ahead):
        raise Conflict("nested_groups", Text.joined(found))
    if not memberships.affiliation(tx, party.id).party_on(first_day):
        detail = Text(
            "{name} is no balance responsible party on {day}. The office enters that.",
            name=party.name,
            day=first_day,
        )
        raise Conflict("not_a_party", detail)
    if not ahead.without(memberships.affiliation(tx, member.id).days_with(party.eic)):
        detail = Text(
            "{name} is in this group from {day} on already.", name=member.name, day=first_day
        )
        raise Conflict("already_member", detail)


@command(Permission.CHANGE_GROUPS)
def add_membership(
    tx: Tx, member: str, party: str, first_day: date, party_name: str | None = None
) -> int:
    """A company proposes it to the other side. The office enters it, for any day and any party."""
    if tx.actor.participant_id is not None:
        return _propose(tx, member, party, first_day).id
    return enter(tx, member, party, first_day, party_name).id


def enter(
    tx: Tx, member: str, party: str, first_day: date, party_name: str | None = None
) -> Membership:
    company = participants.find(tx, member)
    if company is None or not company.status.was_admitted:
        message = Text("{eic} is no participant. Admit it first.", eic=quoted(member))
        raise Invalid.at("member", "unknown_participant", message)
    known = memberships.acting_parties(tx, [party]).get(party)
    if not (name := known.name if known else party_name):
        message = Text("This party is no participant. Give its name, or check its EIC.")
        raise Invalid.at("party_name", "missing_value", message)
    with memberships.telling_of_changes(tx, company):
        return memberships.enter(tx, company, ResponsibleParty(party, name), first_day)


def _propose(tx: Tx, member_eic: str, party_eic: str, first_day: date) -> Membership:
    own = participants.own(tx)
    if (own.eic == member_eic) == (own.eic == party_eic):
        message = Text(
            "Name your company as either the member or the party. Only the office can make a "
            "company the party of its own group."
        )
        raise Invalid.at("party", "wrong_party", message)
    member, party = _admitted(tx, member_eic, "member"), _admitted(tx, party_eic, "party")
    if first_day.day != 1:
        message = Text("A change takes effect on the first of a month.")
        raise Invalid.at("first_day", "bad_value", message)
    _require_in_time(tx, first_day)
    _require_possible(tx, member, party, first_day)
    same = _pending().filter_by(member_id=member.id, party_eic=party.eic)
    if earlier := tx.session.scalar(same.where(Membership.deadline > tx.stamp)):
        detail = Text(
            "This membership is proposed already, from {day}. Answer or withdraw that first.",
            day=earlier.first_day,
        )
        raise Conflict("proposal_exists", detail)
    deadline = rules.notice_deadline(calendar_of(tx), first_day)
    row = Membership(
        member=member,
        party_eic=party.eic,
        party_name=party.name,
        first_day=first_day,
        status=MembershipStatus.PENDING,
        proposed_by=Side.MEMBER if own is member else Side.PARTY,
        proposed_at=tx.stamp,
        deadline=deadline,
    )
    tx.session.add(row)
    tx.session.flush()
    tx.audit("membership.proposed", member.eic, party=party.eic, first_day=first_day)
    more = Text(
        "{name} must confirm it before {deadline}. The party will then see the member's rights, "
        "and can nominate them.",
        name=(party if own is member else member).name,
        deadline=local_text(deadline),
    )
    _tell_both(tx, row, Text("awaits confirmation"), more)
    return row


def _tell_both(tx: Tx, row: Membership, event: Text, more: Text) -> None:
    terms = Text(
        "{member} in the balance group of {party}, from {day}.",
        member=row.member.name,
        party=row.party.shown,
        day=row.first_day,
    )
    parties = memberships.acting_parties(tx, [row.party_eic]).values()
    subject = Text("Membership {id} {event}", id=row.id, event=event)
    told = [row.member_id, *(each.id for each in parties)]
    messages.tell(tx, told, Topic.ACCOUNT, subject, Text.lines([terms, more]))


def _pending() -> Select[Membership]:
    return select(Membership).where(Membership.status == MembershipStatus.PENDING)


def visible(tx: Tx) -> Select[Membership]:
    if (own := tx.actor.participant_id) is None:
        return select(Membership)
    as_party = Membership.party_eic == memberships.own_party_eic(tx)
    return select(Membership).where((Membership.member_id == own) | as_party)


def load(tx: Tx, membership_id: int) -> Membership:
    if row := tx.session.scalar(visible(tx).where(Membership.id == membership_id)):
        return row
    raise NotFound(Text("There is no membership {id}.", id=membership_id))


def side_of(tx: Tx, row: Membership) -> Side:
    if tx.actor.participant_id is None:
        return Side.OFFICE
    return Side.MEMBER if row.member_id == tx.actor.participant_id else Side.PARTY


def _to_answer(tx: Tx, membership_id: int, outcome: MembershipStatus) -> Membership | None:
    """A proposal that the actor may give this outcome, or None if it has it already."""
    row = load(tx, membership_id)
    if row.status not in (MembershipStatus.PENDING, outcome):
        detail = Text("Membership {id} is {status}.", id=row.id, status=row.status)
        raise Conflict("not_pending", detail)
    is_proposer = side_of(tx, row) is row.proposed_by
    if is_proposer and outcome is not MembershipStatus.WITHDRAWN:
        raise Forbidden("wrong_party", Text("You proposed it, so only the other side can answer."))
    if not is_proposer and outcome is MembershipStatus.WITHDRAWN:
        raise Forbidden("wrong_party", Text("Only the side that proposed it can withdraw it."))
    if row.status is outcome:
        return None
    if row.deadline and tx.stamp >= row.deadline:
        detail = Text("It lapsed at {deadline}.", deadline=local_text(row.deadline))
        raise Conflict("deadline_passed", detail)
    return row


def _decide(tx: Tx, row: Membership, outcome: MembershipStatus) -> None:
    row.status, row.decided_at = outcome, tx.now
    tx.audit(f"membership.{outcome}", row.member.eic, membership=row.id)


def _close(tx: Tx, row: Membership, outcome: MembershipStatus) -> None:
    _decide(tx, row, outcome)
    _tell_both(tx, row, Text.term(outcome), Text("The member's group stays as it was."))


@command(Permission.TRADE)
def confirm_membership(tx: Tx, membership_id: int) -> None:
    if row := _to_answer(tx, membership_id, MembershipStatus.CONFIRMED):
        member = _admitted(tx, row.member.eic, "member")
        _require_possible(tx, member, _admitted(tx, row.party_eic, "party"), row.first_day)
        with memberships.telling_of_changes(tx, member):
            _decide(tx, row, MembershipStatus.CONFIRMED)


@command(Permission.TRADE)
def decline_membership(tx: Tx, membership_id: int) -> None:
    if row := _to_answer(tx, membership_id, MembershipStatus.DECLINED):
        _close(tx, row, MembershipStatus.DECLINED)


@command(Permission.TRADE)
def withdraw_membership(tx: Tx, membership_id: int) -> None:
    if row := _to_answer(tx, membership_id, MembershipStatus.WITHDRAWN):
        _close(tx, row, MembershipStatus.WITHDRAWN)


@command(Permission.CHANGE_GROUPS)
def end_membership(tx: Tx, membership_id: int, last_day: date | None = None) -> None:
    """End a membership: either side with a month's last day, or the office with any day.

    With no `last_day`, it ends as early as a company can end it. One that is ended before its
    first day is cancelled, and the member's former group goes on.
    """
    row = load(tx, membership_id)
    if row.status is MembershipStatus.CANCELLED:
        return
    if row.status is not MembershipStatus.CONFIRMED:
        detail = Text("Membership {id} is {status}.", id=row.id, status=row.status)
        raise Conflict("not_confirmed", detail)
    if last_day is None:
        last_day = min(first_open_month(tx) - DAY, row.ended_with or date.max)
    if last_day == row.ended_with:
        return
    is_company = side_of(tx, row) is not Side.OFFICE
    if is_company:
        _check_notice(tx, row, last_day)
    with memberships.telling_of_changes(tx, row.member):
        memberships.end(tx, row, last_day)
    if is_company and last_day < row.first_day:
        _check_former_group(tx, row.member, row.first_day)


def _check_former_group(tx: Tx, member: Participant, day: date) -> None:
    """Cancelling a change brings the former group back, whose party may have joined another."""
    former = memberships.affiliation(tx, member.id).agreement_on(day)
    if former and nestings(tx, member, former.party.eic, former.days.within(Period(day, date.max))):
        detail = Text("The member's former group can no longer take it back. Ask the office.")
        raise Conflict("nested_groups", detail)


def _check_notice(tx: Tx, row: Membership, last_day: date) -> None:
    if row.party_eic == row.member.eic:
        raise Forbidden("wrong_party", Text("Only the office can end a company's own group."))
    if last_day != month_end(last_day):
        raise Invalid.at("last_day", "bad_value", Text("Give the last day of a month."))
    if row.ended_with and last_day > row.ended_with:
        message = Text(
            "It ends with {day} already. To go on after that, propose a new membership.",
            day=row.ended_with,
        )
        raise Invalid.at("last_day", "bad_value", message)
    _require_in_time(tx, max(last_day + DAY, row.first_day))


def _overdue(tx: Tx) -> Select[Membership]:
    """An answer that came in time may still be waiting for the lock, hence the grace."""
    return _pending().where(Membership.deadline <= tx.now - GRACE)


@command(Permission.RUN_AUCTIONS)
def _lapse(tx: Tx) -> str | None:
    lapsed = tx.session.scalars(_overdue(tx)).all()
    for row in lapsed:
        _close(tx, row, MembershipStatus.LAPSED)
    return f"{len(lapsed)} proposed memberships lapsed" if lapsed else None


def _due_lapses(tx: Tx) -> list[Job]:
    return [Job("Memberships", _lapse)] if tx.session.scalar(select(_overdue(tx).exists())) else []


def _next_lapse(tx: Tx) -> datetime | None:
    waiting = _pending().where(Membership.deadline > tx.now - GRACE)
    deadline = tx.session.scalar(waiting.with_only_columns(func.min(Membership.deadline)))
    return deadline and deadline + GRACE


LAPSED_PROPOSALS = TimedStep(_due_lapses, _next_lapse)
