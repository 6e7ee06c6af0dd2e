"""Stored memberships of balance groups: reading them, and putting a change into force."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date

from sqlalchemy import select

from app.db.tables.participants import Membership, Participant
from app.domain.balance_groups import (
    Affiliation,
    Agreement,
    MembershipStatus,
    ResponsibleParty,
    Side,
)
from app.domain.messages import Topic
from app.domain.participants import ParticipantStatus
from app.domain.periods import DAY, Period
from app.domain.text import Text
from app.usecases.frame.service import Tx
from app.usecases.messages import messages

# Anyone can apply under any EIC, so only a company that the office has checked acts as a party.
_CHECKED = Participant.status.in_((ParticipantStatus.ADMITTED, ParticipantStatus.EXCLUDED))
_CONFIRMED = Membership.status == MembershipStatus.CONFIRMED


def affiliations(tx: Tx, member_ids: Iterable[int]) -> dict[int, Affiliation]:
    agreed: dict[int, list[Agreement]] = {each: [] for each in member_ids}
    rows = select(Membership).where(_CONFIRMED, Membership.member_id.in_(agreed))
    for row in tx.session.scalars(rows.order_by(Membership.decided_at, Membership.id)):
        agreed[row.member_id].append(row.agreement)
    return {member_id: Affiliation.of(own) for member_id, own in agreed.items()}


def affiliation(tx: Tx, member_id: int) -> Affiliation:
    return affiliations(tx, [member_id])[member_id]


def acting_parties(tx: Tx, eics: Iterable[str]) -> dict[str, Participant]:
    """Those of these parties that use the service themselves."""
    found = select(Participant).where(_CHECKED, Participant.eic.in_(set(eics)))
    return {each.eic: each for each in tx.session.scalars(found)}


def own_party_eic(tx: Tx) -> str | None:
    """The EIC under which the actor's company may act as a responsible party."""
    own = select(Participant.eic).where(_CHECKED, Participant.id == tx.actor.participant_id)
    return tx.session.scalar(own)


def members_of(tx: Tx, party_eic: str) -> dict[int, list[Period]]:
    """The other companies in a party's group, each with its days there."""
    named = select(Membership.member_id).where(
        _CONFIRMED,
        Membership.party_eic == party_eic,
        ~Membership.member.has(eic=party_eic),
    )
    found = affiliations(tx, tx.session.scalars(named))
    return {key: days for key, each in found.items() if (days := each.days_with(party_eic))}


def own_members(tx: Tx) -> dict[int, list[Period]]:
    party_eic = own_party_eic(tx)
    return members_of(tx, party_eic) if party_eic else {}


def with_parties(tx: Tx, days: Iterable[tuple[int, date]]) -> dict[tuple[int, date], list[int]]:
    """Whom to tell of a holder's day: the holder, and its party if that uses the service."""
    wanted = set(days)
    known = affiliations(tx, {holder_id for holder_id, _ in wanted})
    eics = {key: party.eic for key in wanted if (party := known[key[0]].party_on(key[1]))}
    acting = acting_parties(tx, eics.values())
    told = {key: [key[0]] for key in wanted}
    for key, eic in eics.items():
        if eic in acting and acting[eic].id != key[0]:
            told[key].append(acting[eic].id)
    return told


class Parties:
    """The parties of many members, which are read at once."""

    def __init__(self, tx: Tx, member_ids: Iterable[int], period: Period) -> None:
        self._affiliations = affiliations(tx, member_ids)
        named = (each for own in self._affiliations.values() for each in own.parties_in(period))
        self._acting = acting_parties(tx, (each.eic for each in named))

    def during(self, member_id: int, period: Period) -> dict[int, list[Period]]:
        """The other companies that can nominate for a member, each with its days in the period."""
        own = self._affiliations[member_id]
        eics = {each.eic for each in own.parties_in(period)} & self._acting.keys()
        return {
            party.id: [each.within(period) for each in own.days_with(eic) if each.overlaps(period)]
            for eic in sorted(eics)
            if (party := self._acting[eic]).id != member_id
        }


def parties_during(tx: Tx, member: Participant, period: Period) -> dict[int, list[Period]]:
    return Parties(tx, [member.id], period).during(member.id, period)


def tell_members_of_leaving(tx: Tx, party: Participant) -> None:
    members = members_of(tx, party.eic)
    told = [key for key, runs in members.items() if runs[-1].last_day >= tx.today]
    body = Text(
        "{name}, your balance responsible party, has left the auctions and can no longer nominate "
        "for you here. You stay in its group. Nominate your rights yourself, or join another.",
        name=party.name,
    )
    messages.tell(tx, told, Topic.ACCOUNT, Text("Your balance responsible party has left"), body)


def enter(tx: Tx, member: Participant, party: ResponsibleParty, first_day: date) -> Membership:
    """The office's entry, which needs no confirmation."""
    row = Membership(
        member=member,
        party_eic=party.eic,
        party_name=party.name,
        first_day=first_day,
        status=MembershipStatus.CONFIRMED,
        proposed_by=Side.OFFICE,
        proposed_at=tx.now,
        decided_at=tx.now,
    )
    tx.session.add(row)
    tx.session.flush()
    tx.audit("membership.entered", member.eic, party=party.eic, first_day=first_day)
    return row


def end(tx: Tx, row: Membership, last_day: date) -> None:
    if last_day < row.first_day:
        row.status = MembershipStatus.CANCELLED
    else:
        row.ended_with = last_day
    tx.audit("membership.ended", row.member.eic, membership=row.id, last_day=last_day)


def enter_registered_party(tx: Tx, member: Participant) -> None:
    """At the first admission, the party that the registration names becomes a membership."""
    earlier = select(Membership).where(Membership.member_id == member.id).exists()
    if not member.brp_eic or tx.session.scalar(select(earlier)):
        return
    row = enter(tx, member, ResponsibleParty(member.brp_eic, member.brp_name), tx.today)
    _tell_parties(tx, member, Affiliation.of([row.agreement]), {row.party_eic})


def set_party(tx: Tx, member: Participant, party: ResponsibleParty | None) -> None:
    """Set or remove a member's party, from today until the next change that is already agreed."""
    with telling_of_changes(tx, member):
        current = affiliation(tx, member.id).agreement_on(tx.today)
        if current and party and current.party.eic == party.eic:
            tx.session.get_one(Membership, current.id).party_name = party.name
        elif party:
            enter(tx, member, party, tx.today)
        else:
            # Cancelling a membership that began today brings the one before it back.
            while current := affiliation(tx, member.id).agreement_on(tx.today):
                end(tx, tx.session.get_one(Membership, current.id), tx.today - DAY)


@contextmanager
def telling_of_changes(tx: Tx, member: Participant) -> Iterator[None]:
    """Wraps a change, and then tells the member and each party that gains or loses days."""
    before = affiliation(tx, member.id)
    yield
    after = affiliation(tx, member.id)
    eics = {each.party.eic for each in (*before.in_force, *after.in_force)}
    changed = {eic for eic in eics if before.days_with(eic) != after.days_with(eic)}
    if changed:
        messages.tell(tx, [member.id], Topic.ACCOUNT, _subject(member), _for_member(tx, after))
        _tell_parties(tx, member, after, changed)


def _subject(member: Participant) -> Text:
    return Text("The balance group of {name} has changed", name=member.name)


def _tell_parties(tx: Tx, member: Participant, own: Affiliation, eics: set[str]) -> None:
    for party in acting_parties(tx, eics - {member.eic}).values():
        body = _for_party(tx, member, own.days_with(party.eic))
        messages.tell(tx, [party.id], Topic.ACCOUNT, _subject(member), body)


def days_text(days: Period) -> Text:
    if days.last_day == date.max:
        return Text("from {day} on", day=days.first_day)
    return days.text


def _for_member(tx: Tx, own: Affiliation) -> Text:
    ahead = Period(tx.today, date.max)
    runs = [(each.days, Text.verbatim(each.party.shown)) for each in own.in_force]
    runs += [(days, Text("none, so you cannot nominate")) for days in own.days_without_group(ahead)]
    lines = [
        Text.joined([days_text(days), party], ": ")
        for days, party in sorted(runs, key=lambda run: run[0].first_day)
        if days.overlaps(ahead)
    ]
    return Text.lines([Text("Your balance responsible party is now:"), *lines])


def _for_party(tx: Tx, member: Participant, days: Iterable[Period]) -> Text:
    if ahead := [days_text(each) for each in days if each.last_day >= tx.today]:
        return Text(
            "{name} is in your group on these days, and you can nominate its rights: {days}.",
            name=member.name,
            days=Text.joined(ahead, ", "),
        )
    return Text("{name} is not in your group from today on.", name=member.name)
