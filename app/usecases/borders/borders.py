"""Finding borders and their directions, and what each sells under which rulebook."""

from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy import select

from app.db.tables.borders import Border
from app.domain.access import Permission
from app.domain.auctions import Direction, kind_sold
from app.domain.capacity import Split
from app.domain.errors import Conflict, Invalid, NotFound, quoted
from app.domain.periods import Timeframe
from app.domain.product import ProductKind
from app.domain.rulebook import Rulebook
from app.domain.text import Text
from app.rulebooks import loader
from app.usecases.borders.rulebooks import suitable_rulebook_text
from app.usecases.frame.service import Tx, query

# The default rulebook of each timeframe, where a border names none.
HARMONISED = {each.value: "eu-long-term" if each.long_term else f"eu-{each}" for each in Timeframe}


def all_borders(tx: Tx) -> Sequence[Border]:
    return tx.session.scalars(select(Border).order_by(Border.id)).all()


def border_named(tx: Tx, country: str, field: str = "border") -> Border:
    border = tx.session.get(Border, country)
    if border is None:
        known = ", ".join(border.id for border in all_borders(tx))
        raise Invalid.at(
            field,
            "unknown_border",
            Text("{country} is no border. Use {known}.", country=quoted(country), known=known),
        )
    return border


def _no_auctions(tx: Tx, direction: Direction, field: str = "from") -> Invalid:
    known = ", ".join(str(way) for border in all_borders(tx) for way in border.directions)
    message = Text(
        "There are no auctions from {direction}. The directions are {known}.",
        direction=direction.text,
        known=known,
    )
    return Invalid.at(field, "unknown_direction", message)


def located(tx: Tx, asked: Direction) -> Direction:
    """The direction with its border. A request must name that only if several join the zones."""
    joining = select(Border).where(
        Border.first_zone.in_(asked.ends), Border.second_zone.in_(asked.ends)
    )
    found = [
        e for e in tx.session.scalars(joining.order_by(Border.id)) if asked.border in ("", e.id)
    ]
    if not found:
        raise _no_auctions(tx, asked, "border" if asked.border else "from")
    if len(found) > 1:
        message = Text(
            "Several borders run from {direction}. Name one of {known}.",
            direction=asked.text,
            known=", ".join(each.id for each in found),
        )
        raise Invalid.at("border", "border_needed", message)
    return replace(asked, border=found[0].id)


@query(Permission.PUBLIC)
def find_direction(tx: Tx, source: str, sink: str, border: str | None = None) -> Direction:
    return located(tx, Direction(source, sink, border or ""))


def in_use(tx: Tx, asked: Direction) -> Direction:
    """Like `located`, but it refuses a direction that its border has closed."""
    direction = located(tx, asked)
    border_of(tx, direction)
    return direction


def border_of(tx: Tx, direction: Direction) -> Border:
    border = tx.session.get(Border, direction.border)
    if border is None or direction not in border.ways_in_use:
        raise _no_auctions(tx, direction)
    return border


def require_active(border: Border) -> None:
    if border.retired:
        detail = Text("{border} is retired. Put it back into use first.", border=border.id)
        raise Conflict("border_retired", detail)


def rulebooks_of(border: Border) -> dict[str, str]:
    """The usual rulebook's id for every timeframe."""
    usual = HARMONISED | border.rulebooks
    return {timeframe.value: usual[timeframe] for timeframe in Timeframe}


def kind_on(
    tx: Tx, direction: Direction, rulebook: Rulebook, minutes: int | None = None
) -> ProductKind:
    """What a rulebook sells there: in these minutes, or else in the border's own."""
    return kind_sold(rulebook, minutes, tx.session.get_one(Border, direction.border).minutes)


def checks_credit(border: Border, rulebook: Rulebook, timeframe: Timeframe) -> bool | None:
    """Whether an auction checks credit: True or None, as it is stored.

    The border's switch spares shadow auctions, since a fallback leaves no time to add collateral.
    """
    is_switched_on = border.checks_credit and timeframe is not Timeframe.SHADOW
    return rulebook.participants.credit_check or is_switched_on or None


def is_financial(border: Border, rulebook: Rulebook) -> bool | None:
    """Whether an auction sells financial rights: True or None, as it is stored.

    They would be worthless under a rulebook in which unused MW earn nothing.
    """
    return (border.financial_rights and rulebook.rights.unused == "sold") or None


def split_of(tx: Tx, direction: Direction) -> Split:
    return tx.session.get_one(Border, direction.border).split


def require_held(border: Border, timeframe: Timeframe | None) -> None:
    if timeframe is Timeframe.DAILY and not border.holds_daily:
        message = Text(
            "The {country} border cannot have daily auctions and be set to hold none.",
            country=border.id,
        )
        raise Invalid.at("timeframe", "no_daily_auctions", message)


@query(Permission.PUBLIC)
def list_borders(tx: Tx) -> Sequence[Border]:
    return all_borders(tx)


@query(Permission.PUBLIC)
def usual_rulebooks(tx: Tx) -> dict[str, dict[str, str]]:
    """By country and timeframe."""
    return {border.id: rulebooks_of(border) for border in all_borders(tx)}


@query(Permission.PUBLIC)
def get_border(tx: Tx, country: str) -> Border:
    return existing(tx, country)


def existing(tx: Tx, country: str) -> Border:
    if border := tx.session.get(Border, country):
        return border
    raise NotFound(Text("There is no border {country}.", country=quoted(country)))


def rulebook_text_for(
    tx: Tx, direction: Direction, timeframe: Timeframe, chosen: str | None = None
) -> str:
    border = border_of(tx, direction)
    require_held(border, timeframe)
    return text_on(tx, border, timeframe, chosen)


def text_on(tx: Tx, border: Border, timeframe: Timeframe, chosen: str | None = None) -> str:
    """The rulebook's text as an auction would store it, with the border's issuer and currency."""
    text = suitable_rulebook_text(tx, chosen or rulebooks_of(border)[timeframe], timeframe)
    text = loader.on_border(text, border.issuer, border.currency)
    rulebook = loader.parse(text)
    if rulebook.billing.self_billing and rulebook.currency is not border.self_billed_in:
        message = Text(
            "This border self-bills in {currency}, and {rulebook_id} does not. Choose another.",
            currency=border.self_billed_in.value,
            rulebook_id=rulebook.id,
        )
        raise Invalid.at("rulebook", "unsuitable_rulebook", message)
    return text


def usual_rulebook(tx: Tx, border: Border, timeframe: Timeframe) -> Rulebook:
    """The rules of a new auction on this border, unless the office chooses others."""
    return loader.parse(text_on(tx, border, timeframe))
