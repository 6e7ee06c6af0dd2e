"""The options of forms that come from the database."""

from collections import Counter

from app.domain.participants import Horizon
from app.domain.periods import Timeframe
from app.domain.rulebook import Rulebook
from app.domain.text import Text
from app.formats.requests.base import Request
from app.usecases import borders, participants
from app.usecases.frame import Call, Paging
from app.web.forms import Form, Options
from app.web.names import border_name, country_name, rulebook_words

_MOST_LISTED = 2000


def neighbours(call: Call) -> Options:
    return {
        b.id: Text.joined([b.id, None if b.name == b.id else border_name(b)])
        for b in borders.list_borders(call)
    }


def zones(call: Call) -> Options:
    return {
        each.code: Text.joined([each.code, country_name(each.country)])
        for each in borders.list_zones(call)
    }


def ends(call: Call) -> dict[str, Options]:
    """The border is asked for only where some are parallel."""
    known, joined = zones(call), Counter(frozenset(e.zones) for e in borders.list_borders(call))
    return {
        "from": known,
        "to": known,
        "border": neighbours(call) if max(joined.values(), default=0) > 1 else {},
    }


def issuers(call: Call) -> Options:
    return {each.id: each.id for each in borders.list_offices(call)}


def countries(call: Call) -> Options:
    """Those of the zones, and any other whose days off count already."""
    counted = (country for each in borders.list_borders(call) for country in each.days_off)
    known = {*(each.country for each in borders.list_zones(call)), *counted}
    return {
        each: country_name(each) for each in sorted({*known, *borders.get_operator(call).days_off})
    }


def admissions(call: Call) -> Options:
    return {f"{b}:{kind}": Text.joined([b, kind]) for b in neighbours(call) for kind in Horizon}


def _titled(rulebook: Rulebook) -> Text:
    """With its id, since an operator's copy may have kept the title."""
    return Text.joined([rulebook_words(rulebook.title), f"({rulebook.id})"])


def rulebooks(call: Call) -> Options:
    return {each.rulebook.id: _titled(each.rulebook) for each in borders.list_rulebooks(call)}


def suitable_rulebooks(call: Call) -> dict[str, Options]:
    """By timeframe."""
    shelf = [each.rulebook for each in borders.list_rulebooks(call)]
    return {t: {each.id: _titled(each) for each in shelf if each.suits(t)} for t in Timeframe}


def companies(call: Call) -> Options:
    listed = participants.list_participants(call, Paging(limit=_MOST_LISTED)).items
    return {each.eic: f"{each.name} ({each.eic})" for each, _ in listed}


def participant_filter(call: Call, schema: Request) -> Form:
    """A list's filter. Staff can choose a participant; a company's users see only their own."""
    options = {"border": neighbours(call), "issuer": issuers(call)}
    if call.actor.participant_id is not None:
        return Form(schema, choices=options, fixed={"participant": None})
    return Form(schema, choices=options | {"participant": companies(call)})
