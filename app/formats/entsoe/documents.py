"""What all documents share: versions, the header, and series of points in time."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from decimal import Decimal
from typing import NamedTuple

from app.domain.errors import Invalid, quoted
from app.domain.periods import YEARS, Timeframe
from app.domain.product import PriceUnit
from app.domain.text import Text
from app.formats.entsoe.durations import step_of
from app.formats.tables.numbers import Unreadable
from app.formats.xml import Element, text_at

NAMESPACE = "urn:iec62325.351:tc57wg16:"
BID, SCHEDULE = "Bid_MarketDocument", "Schedule_MarketDocument"
# The root tag of each version that is read, and whether its identifiers may have 60 characters.
_HAS_LONG_IDS = {
    f"{{{NAMESPACE}451-3:biddocument:7:0}}{BID}": False,
    f"{{{NAMESPACE}451-3:biddocument:7:1}}{BID}": True,
    f"{{{NAMESPACE}451-2:scheduledocument:5:0}}{SCHEDULE}": False,
    f"{{{NAMESPACE}451-2:scheduledocument:5:1}}{SCHEDULE}": False,
    f"{{{NAMESPACE}451-2:scheduledocument:5:2}}{SCHEDULE}": True,
}
PRICE_UNITS = {PriceUnit.MW: "MAW", PriceUnit.MWH: "MWH"}
CONTRACTS = {
    Timeframe.YEARLY: "A04",
    Timeframe.SEASONAL: "A09",
    Timeframe.QUARTERLY: "A08",
    Timeframe.MONTHLY: "A03",
    Timeframe.WEEKLY: "A02",
    Timeframe.DAILY: "A01",
    Timeframe.SHADOW: "A01",
    Timeframe.INTRADAY: "A07",
}
_LONG_TERM, ACTIVE_POWER = "A06", "8716867000016"
_TYPES = {BID: "A24", SCHEDULE: "A01"}
_SERIES = {BID: "Bid_TimeSeries", SCHEDULE: "TimeSeries"}
_MOST_STEPS = 40_000
_NUMBER = re.compile(r"[-+]?([0-9]{1,17}(\.[0-9]{0,17})?|\.[0-9]{1,17})")


@dataclass(frozen=True, slots=True)
class Addressing:
    """The EICs of the office, of the participant who calls, and of each zone's area."""

    office: str
    participant: str | None
    areas: Mapping[str, str]
    # For each pair of zones that a border joins, the one in which its holders nominate.
    first_zones: Mapping[frozenset[str], str] = field(default_factory=dict)

    def home_of(self, ends: Iterable[str]) -> str:
        """The zone in which holders nominate, or the operator's own if no border joins the ends."""
        return self.first_zones.get(frozenset(ends)) or next(iter(self.areas))

    def ends(self, series: Element) -> tuple[str, str]:
        """Power flows from the out domain to the in domain."""
        countries = {area: country for country, area in self.areas.items()}
        named = [text_at(series, f"{end}_Domain.mRID") for end in ("out", "in")]
        for area in named:
            if area not in countries:
                known = ", ".join(f"{code} ({country})" for country, code in self.areas.items())
                raise Unreadable(
                    "unknown_area",
                    Text("{area} is none of our areas: {known}.", area=quoted(area), known=known),
                )
        return countries[named[0]], countries[named[1]]


class Header(NamedTuple):
    """A document's header as it was sent, unchecked. `revision` is 0 if it is not valid."""

    kind: str
    long_ids: bool
    mrid: str
    revision: int
    sender: str


def longest_id(long_ids: bool) -> int:
    return 60 if long_ids else 35


def header_of(root: Element) -> Header:
    name = root.tag.rpartition("}")[2]
    if root.tag not in _HAS_LONG_IDS:
        message = Text(
            "{name} in this version is not read. Send a Bid document 7.0 or 7.1, a "
            "Schedule document 5.0 to 5.2, or a table. Legacy ECAN and ESS are not read.",
            name=quoted(name),
        )
        raise Invalid.at("file", "unknown_document", message)
    revision = text_at(root, "revisionNumber")
    number = int(revision) if re.fullmatch("[1-9][0-9]{0,2}", revision) else 0
    sender = text_at(root, "sender_MarketParticipant.mRID")
    return Header(name, _HAS_LONG_IDS[root.tag], text_at(root, "mRID"), number, sender)


def checked_header(root: Element, kind: str, addressing: Addressing) -> Header:
    header = header_of(root)
    longest = longest_id(header.long_ids)
    if header.kind != kind or text_at(root, "type") != _TYPES[kind]:
        raise Invalid.at(
            "type",
            "wrong_document",
            Text("Send a {kind} of type {type} here.", kind=kind, type=_TYPES[kind]),
        )
    if not 0 < len(header.mrid) <= longest:
        raise Invalid.at(
            "mRID",
            "missing_value",
            Text("Give an mRID of 1 to {longest} characters.", longest=longest),
        )
    if not header.revision:
        raise Invalid.at("revisionNumber", "missing_value", Text("Give a revision from 1 to 999."))
    _check_parties(root, header, addressing)
    _check_domain(root, header, addressing)
    for child in root:
        # Passing over a misspelt series would withdraw it.
        is_series = "series" in child.tag.lower() or child.find(".//Point") is not None
        if is_series and child.tag != _SERIES[kind]:
            message = Text(
                "{tag} is no element of this document. Use {series}.",
                tag=quoted(child.tag),
                series=_SERIES[kind],
            )
            raise Invalid.at(_SERIES[kind], "unknown_field", message)
    return header


def subject_of(root: Element) -> str:
    """The EIC of the party that a document speaks for, if it names one."""
    return text_at(root, "subject_MarketParticipant.mRID")


def _check_parties(root: Element, header: Header, addressing: Addressing) -> None:
    """A Schedule's subject is checked later, with its rights: it may be a group's member."""
    own = str(addressing.participant)
    if header.sender != own:
        message = Text("The sender must be your EIC, {participant}.", participant=own)
        raise Invalid.at("sender_MarketParticipant.mRID", "wrong_sender", message)
    if header.kind == BID and subject_of(root) not in ("", own):
        message = Text("You bid for yourself, so the subject must be {eic}.", eic=own)
        raise Invalid.at("subject_MarketParticipant.mRID", "wrong_sender", message)
    if text_at(root, "receiver_MarketParticipant.mRID") != addressing.office:
        message = Text(
            "The receiver must be this auction office, {office}.", office=addressing.office
        )
        raise Invalid.at("receiver_MarketParticipant.mRID", "wrong_receiver", message)


def _check_domain(root: Element, header: Header, addressing: Addressing) -> None:
    """Refuse the area of another border. An unknown domain passes: it may be a border's code."""
    domain = text_at(root, "domain.mRID")
    for series in root.iterfind(_SERIES[header.kind]):
        ends = {text_at(series, f"{end}_Domain.mRID") for end in ("out", "in")}
        if domain not in ends and {domain, *ends} <= set(addressing.areas.values()):
            message = Text(
                "The document is for the area {domain}, but a series is on another border. Give "
                "{home} here.",
                domain=domain,
                home=addressing.areas[addressing.home_of(addressing.ends(series))],
            )
            raise Invalid.at("domain.mRID", "wrong_domain", message)


def check_product(series: Element) -> None:
    if (product := text_at(series, "product")) not in ("", ACTIVE_POWER):
        message = Text(
            "The product is {product}. It must be active power, {expected}.",
            product=quoted(product),
            expected=ACTIVE_POWER,
        )
        raise Unreadable("wrong_product", message)


def contract_timeframes(series: Element) -> frozenset[Timeframe]:
    """The timeframes that a series' contract type stands for. With no type, there are none."""
    stated = text_at(series, "marketAgreement.type", "contract_MarketAgreement.type")
    if stated == _LONG_TERM:
        return frozenset(each for each in CONTRACTS if each.long_term)
    timeframes = frozenset(each for each, code in CONTRACTS.items() if code == stated)
    if stated and not timeframes:
        message = Text(
            "The contract type is {stated}. Use one of {known}.",
            stated=quoted(stated),
            known=Text.joined(
                (Text("{code} ({timeframe})", code=c, timeframe=t) for t, c in CONTRACTS.items()),
                ", ",
            ),
        )
        raise Unreadable("wrong_contract_type", message)
    return timeframes


def interval_at(element: Element, path: str) -> tuple[datetime, datetime]:
    start, end = (_instant(text_at(element, f"{path}/{bound}")) for bound in ("start", "end"))
    if end <= start:
        raise Unreadable("wrong_interval", Text("An interval must end after it starts."))
    return start, end


def _instant(written: str) -> datetime:
    try:
        if re.fullmatch(r"[0-9-]{10}T[0-9:]{5}(:00)?Z", written) and int(written[:4]) in YEARS:
            return datetime.fromisoformat(written)
    except ValueError:
        pass
    raise Unreadable(
        "wrong_interval",
        Text("{written} is no time like 2027-03-27T23:00Z.", written=quoted(written)),
    )


def written_interval(start: datetime, end: datetime) -> list[tuple[str, str]]:
    bounds = (("start", start), ("end", end))
    return [(name, f"{moment.astimezone(UTC):%Y-%m-%dT%H:%MZ}") for name, moment in bounds]


def number_at(point: Element, name: str) -> Decimal:
    written = text_at(point, name)
    if not _NUMBER.fullmatch(written):
        raise Unreadable(
            "not_a_number",
            Text(
                "Its {name} is {written}. Give a plain decimal.", name=name, written=quoted(written)
            ),
        )
    return Decimal(written)


def _bounds(start: datetime, end: datetime, resolution: str) -> list[datetime]:
    step = step_of(resolution)
    bounds: list[datetime] = []
    while len(bounds) < _MOST_STEPS and (not bounds or bounds[-1] < end):
        bounds.append(step.bound(start, len(bounds)))
    if (bounds[0], bounds[-1]) != (start, end):
        raise Unreadable(
            "wrong_resolution",
            Text("A Period is no whole number of {resolution} steps.", resolution=resolution),
        )
    return bounds


def _rule_for_positions(curve: str, count: int) -> Text:
    if curve == "A03":
        return Text("A Period's positions must be from 1 to {count}, each only once.", count=count)
    return Text("A Period's positions must be all of 1 to {count}, each only once.", count=count)


def steps_of(
    series: Element, whole: tuple[datetime, datetime], *, may_have_gaps: bool = False
) -> Iterator[tuple[datetime, datetime, Element]]:
    """Each step of each Period with its Point. Under curve A03 a Point holds until the next.

    Where a series `may_have_gaps`, a step that has no Point is left out.
    """
    curve, covered_until = text_at(series, "curveType") or "A01", whole[0]
    if curve not in ("A01", "A03"):
        raise Unreadable(
            "bad_position",
            Text("The curve type {curve} is not read: use A01 or A03.", curve=quoted(curve)),
        )
    periods = [(interval_at(each, "timeInterval"), each) for each in series.iterfind("Period")]
    if not periods:
        raise Unreadable("missing_value", Text("The series has no Period."))
    for (start, end), period in sorted(periods, key=lambda pair: pair[0]):
        if start < covered_until or end > whole[1]:
            raise Unreadable(
                "wrong_interval", Text("A Period overlaps another, or the document's bounds.")
            )
        bounds, covered_until = _bounds(start, end, text_at(period, "resolution")), end
        listed = period.findall("Point")
        points = {text_at(point, "position").lstrip("+0"): point for point in listed}
        positions = [str(number) for number in range(1, len(bounds))]
        needed = {"1"} if curve == "A03" else set(positions)
        is_whole = may_have_gaps or needed <= points.keys()
        if len(points) != len(listed) or not (is_whole and points.keys() <= set(positions)):
            raise Unreadable("bad_position", _rule_for_positions(curve, len(positions)))
        point = None
        for index, position in enumerate(positions):
            point = points.get(position, point if curve == "A03" else None)
            if point is not None:
                yield bounds[index], bounds[index + 1], point
