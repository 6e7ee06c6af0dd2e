"""The public routes of JAO's auction API, for the scripts that traders already have.

That API has JSON numbers for prices, so they become floats here, as the last step.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import UTC, date, datetime, timedelta
from functools import cache, partial
from http import HTTPStatus
from itertools import chain
from typing import Any

from flask import Blueprint, Response, jsonify, make_response, request

from app import caching, gateway
from app.domain.access import ANONYMOUS
from app.domain.auctions import Direction
from app.domain.life_cycle import Status
from app.domain.periods import DAY, YEARS, Period, Timeframe
from app.domain.product import Product
from app.front.lanes import RouteLane
from app.usecases import auctions, borders, curtailment
from app.usecases.auctions import AuctionFilter, AuctionView
from app.usecases.frame import Call, Paging

blueprint = Blueprint("jao", __name__, url_prefix="/OWSMP")
# These horizons are listed first, since scripts may count on their places in the list.
_FIRST = (Timeframe.YEARLY, Timeframe.MONTHLY, Timeframe.DAILY)
_HORIZONS = {each.value: each for each in (*_FIRST, *Timeframe) if each is not Timeframe.SHADOW}
_ID = re.compile(r"([-A-Z0-9]+)-[YSQMWDI]-[A-Z-]{11}([0-9]{2})([0-9]{2})([0-9]{2})-[0-9]{2}")
_ONE_PAGE = Paging(limit=400)
_Handler = Callable[[], Response]


def _call() -> Call:
    return gateway.call_by(ANONYMOUS)


def _route(path: str, lane: RouteLane = RouteLane.ORDINARY) -> Callable[[_Handler], _Handler]:
    def register(handler: _Handler) -> _Handler:
        blueprint.add_url_rule(path, handler.__name__, gateway.View(handler, lane))
        return handler

    return register


def _listed(rows: Iterable[dict[str, Any]]) -> Response:
    """With no rows, answer 400 as JAO does, since its clients fail on an empty list."""
    rest = iter(rows)
    if first := next(rest, None):
        return gateway.long_json(chain([first], rest))
    return make_response(jsonify(status=400, message="No Data found"), HTTPStatus.BAD_REQUEST)


def _answer(rows: Iterable[dict[str, Any]]) -> Response:
    return caching.tagged(_listed(rows))


def _answer_once(
    views: Sequence[AuctionView],
    rows_of: Callable[[Sequence[AuctionView]], Iterable[dict[str, Any]]],
) -> Response:
    """Cache rows about published auctions. The key has the facts that can still change too."""
    editions = auctions.published_editions(_call(), [view.id for view in views])
    facts = [
        (editions[view.id], view.opens_at, view.closes_at, view.finished_at, view.reductions)
        for view in views
    ]
    return caching.built_once((request.path, facts), lambda: _listed(rows_of(views)))


def _utc(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="milliseconds")


def _day(written: str) -> date | None:
    try:
        day = date.fromisoformat(written[:10])
    except ValueError:
        return None
    return day if day.year in YEARS else None


def _direction(corridor: str) -> Direction | None:
    ways = (way for border in borders.list_borders(_call()) for way in border.both_ways)
    return next((way for way in ways if way.corridor == corridor), None)


def _corridor_and_days() -> tuple[Direction, Period] | None:
    way = _direction(request.args.get("corridor", "").upper())
    first = _day(request.args.get("fromdate", ""))
    last = _day(request.args["todate"]) if "todate" in request.args else first
    return (way, Period(first, last)) if way and first and last else None


@_route("/getcorridors")
def corridors() -> Response:
    ways = (way for border in borders.list_borders(_call()) for way in border.directions)
    return _answer([{"value": way.corridor} for way in ways])


@_route("/gethorizons")
def horizons() -> Response:
    return _answer([{"value": name.capitalize()} for name in _HORIZONS])


def _identification(view: AuctionView) -> str:
    """An auction's id in JAO's form.

    It ends in 01 even for a rerun, since clients build a monthly auction's id themselves. An
    intraday session's id ends in the number of its first hour instead.
    """
    if view.timeframe.long_term:
        kind = f"{view.timeframe[0].upper()}-BASE-------"
    elif view.timeframe is Timeframe.INTRADAY:
        kind = "I-INTRADAY---"
    else:
        kind = "D-DAILYPRODU-"
    number = view.period.clock_hours[0] + 1
    return f"{view.direction.corridor}-{kind}{view.period.first_day:%y%m%d}-{number:02}"


def _products(view: AuctionView) -> list[dict[str, Any]]:
    corridor = {"corridorCode": view.direction.corridor}
    if view.product.is_band:
        return [corridor | {"productIdentification": "BASE------", "productHour": None}]
    return [corridor | _product_names(view.product, each) for each in view.product.intervals]


def _product_names(product: Product, position: int) -> dict[str, str]:
    """JAO names an interval by its clock hour, and marks the one that October repeats.

    We know no name of JAO's for a part of an hour, so that adds its minute to the hour's.
    """
    start = product.window(position).start.astimezone(product.zone)
    name, label = f"B{start.hour + 1:02}", product.labels[position - 1][:11].replace("–", "-")
    if product.kind.part_minutes:
        name += f"{start.minute:02}"
    if start.fold:
        name, label = f"{name}DST", f"{label}*"
    return {"productIdentification": name.ljust(10, "-"), "productHour": label}


def _per_mwh(view: AuctionView, price: int) -> float:
    product = view.product
    return float(round(product.per_mwh(price) / 10**product.currency.decimals, 6))


def _winning_parties(view: AuctionView) -> list[dict[str, str]]:
    if not view.rulebook.schedule.names_winners:
        return []
    winners = auctions.public_results(_call(), view.id, bids_in=()).winners or ()
    return [{"name": name, "eicCode": eic} for eic, name in winners]


def _outcome(view: AuctionView, figures: auctions.Figures) -> dict[str, Any]:
    currency = view.rulebook.currency
    return {
        "offeredCapacity": figures.offered_mw,
        "requestedCapacity": figures.requested_mw,
        "allocatedCapacity": figures.allocated_mw,
        "auctionPrice": _per_mwh(view, figures.price),
        "currency": currency,
        "exactPrice": currency.plain(figures.price),
    }


def _offer(view: AuctionView, figures: auctions.Figures) -> dict[str, Any]:
    resold_mw = min(view.returned_mw, figures.offered_mw)
    return {
        "atc": figures.offered_mw - resold_mw,
        "offeredCapacity": figures.offered_mw,
        "resoldCapacity": resold_mw,
        "bidderPartyCount": figures.bidder_count,
        "winnerPartyCount": figures.winner_count,
    }


def _auction(view: AuctionView, figures: list[auctions.Figures]) -> dict[str, Any]:
    intervals = list(zip(_products(view), figures, strict=True))
    horizon = Timeframe.DAILY if view.timeframe is Timeframe.SHADOW else view.timeframe
    return {
        "identification": _identification(view),
        "horizonName": horizon.capitalize(),
        "corridorCode": view.direction.corridor,
        "cancelled": False,
        "marketPeriodStart": _utc(view.period.start),
        "marketPeriodStop": _utc(view.period.end),
        "bidGateOpening": _utc(view.opens_at),
        "bidGateClosure": _utc(view.closes_at),
        "isBidGateOpen": False,
        "lastDataUpdate": _utc(view.finished_at or view.closes_at),
        "ftroption": "FTR" if view.is_financial else "PTR",
        "xnRule": {"one": "1:1", "several": "1:N", "any": "M:N"}[view.rulebook.rights.counterparts],
        "winningParties": _winning_parties(view),
        "maintenances": [
            {"periodStart": _utc(start), "periodStop": _utc(end), "reducedOfferedCapacity": mw}
            for start, end, mw in view.reductions
        ],
        "results": [product | _outcome(view, each) for product, each in intervals],
        "products": [product | _offer(view, each) for product, each in intervals],
    }


def _published(way: Direction, period: Period, timeframe: Timeframe | None) -> list[AuctionView]:
    wanted = AuctionFilter(
        *way.ends, way.border, timeframe, [Status.PUBLISHED], period, soonest_first=True
    )
    found = auctions.list_auctions(_call(), wanted, _ONE_PAGE).items
    return sorted(found, key=lambda view: view.period.start)


def _is_for_a_month(asked: Period) -> bool:
    """Whether these days are one month and the day before it."""
    month = Period.of(Timeframe.MONTHLY, asked.last_day)
    return Period(asked.first_day + DAY, asked.last_day) == month


@_route("/getauctions", RouteLane.DOWNLOADS)
def auction_list() -> Response:
    asked, timeframe = _corridor_and_days(), _HORIZONS.get(request.args.get("horizon", "").lower())
    if not asked or not timeframe:
        return _answer([])
    way, period = asked
    if request.args.get("shadow", "").lower() in ("1", "true"):
        timeframe = Timeframe.SHADOW
    starts_early = timeframe.long_term or _is_for_a_month(period)
    if starts_early and period.first_day < period.last_day:
        # A query for March starts on 28 February, when March begins in UTC.
        period = Period(period.first_day + DAY, period.last_day)
    return _answer_once(_published(way, period, timeframe), _auctions)


def _auctions(views: Sequence[AuctionView]) -> Iterator[dict[str, Any]]:
    figures = auctions.published_figures(_call(), [view.id for view in views])
    return (_auction(view, figures[view.id]) for view in views)


@_route("/getbids", RouteLane.DOWNLOADS)
def bid_list() -> Response:
    wanted = request.args.get("auctionid", "")
    parts = _ID.fullmatch(wanted)
    day = _day(f"20{parts[2]}-{parts[3]}-{parts[4]}") if parts else None
    way = _direction(parts[1]) if parts else None
    found = _published(way, Period(day, day), None) if way and day else []
    named = [view for view in found if _identification(view) == wanted]
    return _answer_once(named, lambda views: chain.from_iterable(map(_bids, views)))


def _bids(view: AuctionView) -> Iterator[dict[str, Any]]:
    gateway.take_turn()
    currency = view.rulebook.currency
    intervals = auctions.public_results(_call(), view.id).intervals
    name, per_mwh = _identification(view), cache(partial(_per_mwh, view))
    minutes = view.product.interval_length // timedelta(minutes=1)
    return (
        product
        | {
            "auctionId": name,
            "productMinutesDelivered": minutes,
            "currency": currency,
            "price": per_mwh(row.bid.price),
            "exactPrice": currency.plain(row.bid.price),
            "quantity": row.bid.mw,
            "awardedQuantity": row.allocated_mw,
            "awardedPrice": per_mwh(interval.figures.price),
            "resoldQuantity": 0,
        }
        for product, interval in zip(_products(view), intervals, strict=True)
        for row in interval.bids
        if row.reason.outcome not in ("invalid", "late", "no_bid")
    )


@_route("/getcurtailment", RouteLane.DOWNLOADS)
def curtailment_list() -> Response:
    if not (asked := _corridor_and_days()):
        return _answer([])
    way, period = asked
    rows = []
    newest_first = curtailment.list_curtailments(_call(), _ONE_PAGE, way.border, period).items
    for each in reversed(newest_first):
        if each.direction != way:
            continue
        undone = [each.window.start_of(n) >= each.in_force.end for n in range(len(each.window))]
        runs = each.window.runs(zip(each.before_mw, each.remaining_mw, undone, strict=True))
        rows += [
            {
                "curtailmentPeriodStart": _utc(start),
                "curtailmentPeriodStop": _utc(end),
                "originalCapacity": before,
                "remainingCapacity": remaining,
                "curtailmentReason": "FORCE_MAJEURE" if each.force_majeure else "NETWORK_SECURITY",
                "reasonDescription": each.reason,
                "isCancelled": is_undone,
            }
            for start, end, (before, remaining, is_undone) in runs
        ]
    return _answer(rows)
