"""Writes Acknowledgement, AllocationResult, Rights, Schedule and Publication documents."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Any, NamedTuple

from app.domain.bids import Bid
from app.domain.errors import Refusal
from app.domain.hours import Window
from app.domain.outcomes import Reason
from app.domain.periods import Period, Timeframe
from app.domain.product import Product
from app.formats import xml
from app.formats.entsoe.bids import DocumentTerms
from app.formats.entsoe.documents import (
    ACTIVE_POWER,
    CONTRACTS,
    NAMESPACE,
    PRICE_UNITS,
    SCHEDULE,
    Addressing,
    Header,
    longest_id,
    written_interval,
)

Nodes = list[Any]
_EIC = {"codingScheme": "A01"}
# The market roles of a document's parties.
_SYSTEM_OPERATOR, _OFFICE, _RESPONSIBLE_PARTY, _TRADER = "A04", "A07", "A08", "A29"
# The reason codes for a whole document, and for one bid.
_ACCEPTED, _REJECTED, _AGAINST_MARKET_RULES = "A01", "A02", "A59"
_BID_WON, _BID_PARTLY_WON, _BID_LOST = "A73", "A72", "B09"
# The business types of a publication's series.
_OFFERED, _REQUESTED, _ALLOCATED, _INCOME = "A31", "A43", "B05", "B07"
# Each reason code, with the codes of our refusals that it stands for.
_CAUSES = {
    "A51": "old_revision",
    "A52": "series_missing",
    "A55": "repeated_series",
    "A57": "gate_closed not_open deadline_passed",
    "A99": "auction_cancelled",
    "A05": "not_admitted consent_missing deposit_missing in_arrears balance_group_missing",
    "A78": "wrong_sender",
    "A53": "wrong_receiver",
    "A04": "wrong_interval",
    "A69": "missing_value",
    "A94": "bad_xml unknown_document wrong_document xml_too_large",
    "A22": "partner_missing bad_eic wrong_holder",
    "A23": "unknown_area wrong_direction",
    "A27": "mw_above_atc total_above_atc above_held",
    "A41": "wrong_resolution",
    "A42": "bad_mw mw_not_whole mw_too_small mw_too_large",
    "A49": "bad_position",
    "A61": "wrong_currency",
    "A62": "wrong_business_type",
    "A76": "outside_right wrong_contract_type",
    "A79": "wrong_process",
    "A80": "wrong_domain",
    "999": "not_found unknown_cai wrong_auction",
}
_CAUSE_OF = {code: reason for reason, codes in _CAUSES.items() for code in codes.split()}
_MOST_REASONS = 200


def _reason(code: str, text: object = None) -> tuple[str, Nodes]:
    return "Reason", [("code", code), ("text", str(text)[:512] if text else None)]


def _reasons(outcome: Refusal | str) -> Nodes:
    if not isinstance(outcome, Refusal):
        return [_reason(_ACCEPTED, outcome)]
    causes = [(fault.code, str(fault)) for fault in outcome.faults[:_MOST_REASONS]]
    if not causes:
        causes = [(outcome.code, str(outcome.detail))]
    explained = (_reason(_CAUSE_OF.get(code, _AGAINST_MARKET_RULES), text) for code, text in causes)
    return [_reason(_REJECTED), *explained]


def _verdict(bid: Bid, won_mw: int) -> str:
    if not won_mw:
        return _BID_LOST
    return _BID_WON if won_mw == bid.mw else _BID_PARTLY_WON


def _party(name: str, code: str | None, role: str) -> Nodes:
    prefix = f"{name}_MarketParticipant"
    return [(f"{prefix}.mRID", code, _EIC), (f"{prefix}.marketRole.type", role if code else None)]


@dataclass(frozen=True, slots=True)
class Writer:
    """`long_ids` chooses the newer generation of versions, whose identifiers have 60 characters."""

    addressing: Addressing
    now: datetime
    long_ids: bool

    def _document(self, root: str, family: str, versions: tuple[str, str], nodes: Nodes) -> bytes:
        older, newer = versions
        namespace = f"{NAMESPACE}{family}:{newer if self.long_ids else older}"
        return xml.build(f"{root}_MarketDocument", nodes, {None: namespace})

    @property
    def _created(self) -> tuple[str, str]:
        return "createdDateTime", f"{self.now.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"

    def _header(
        self,
        mrid: str,
        kind: str,
        window: Window,
        receiver: str | None,
        ends: Iterable[str],
        revision: int = 1,
    ) -> Nodes:
        return [
            ("mRID", mrid),
            ("revisionNumber", revision),
            ("type", kind),
            *_party("sender", self.addressing.office, _OFFICE),
            *_party("receiver", receiver, _TRADER),
            self._created,
            ("period.timeInterval", written_interval(window.start, window.end)),
            ("domain.mRID", self.addressing.areas[self.addressing.home_of(ends)], _EIC),
        ]

    def _domains(self, terms: DocumentTerms) -> Nodes:
        source, sink = (self.addressing.areas[end] for end in terms.direction.ends)
        return [("in_Domain.mRID", sink, _EIC), ("out_Domain.mRID", source, _EIC)]

    def _unit(self, of: str, unit: str) -> tuple[str, str]:
        return f"{of}_{'Measurement' if self.long_ids else 'Measure'}_Unit.name", unit

    def _units(self, product: Product) -> Nodes:
        return [
            self._unit("quantity", "MAW"),
            ("currency_Unit.name", product.currency),
            self._unit("price", PRICE_UNITS[product.kind.price_unit]),
        ]

    def acknowledgement(self, mrid: str, received: Header | None, outcome: Refusal | str) -> bytes:
        """`outcome` is a refusal, or the text of an acceptance."""
        echo: Nodes = []
        if received:
            fits = 0 < len(received.mrid) <= longest_id(self.long_ids)
            echo = [
                ("received_MarketDocument.mRID", received.mrid if fits else None),
                ("received_MarketDocument.revisionNumber", received.revision or None),
            ]
        our_role, their_role = _OFFICE, _TRADER
        if received and received.kind == SCHEDULE:
            our_role, their_role = _SYSTEM_OPERATOR, _RESPONSIBLE_PARTY
        nodes = [
            ("mRID", mrid),
            self._created,
            *_party("sender", self.addressing.office, our_role),
            *_party("receiver", self.addressing.participant, their_role),
            *echo,
            *_reasons(outcome),
        ]
        return self._document(
            "Acknowledgement", "451-1:acknowledgementdocument", ("7:0", "8:1"), nodes
        )

    def allocation(self, terms: DocumentTerms, sent: "SentSheet") -> bytes:
        """The CAI is mandatory even where nothing was won; the auction's id then stands in."""
        product = terms.product
        window, plain = product.delivery, product.currency.plain
        source = "bid_Original_MarketDocument" if self.long_ids else "bidDocument_MarketDocument"
        series_name = "bid_TimeSeries" if self.long_ids else "bidTimeSeries"
        nodes = self._header(
            f"A-{terms.code}", "A25", window, self.addressing.participant, terms.direction.ends
        )
        nodes += _party("subjectParty", self.addressing.participant, _TRADER)
        for number, (series_id, rows) in enumerate(sent.series, 1):
            periods = []
            for bid, won, reason in rows:
                point = [
                    ("quantity", won),
                    ("amount_Price.amount", plain(sent.prices[bid.position - 1])),
                    ("secondaryQuantity", bid.mw),
                    ("bidAmount_Price.amount", plain(bid.price)),
                    _reason(_verdict(bid, won), reason),
                ]
                periods.append(_period(product.window(bid.position), _resolution(product), [point]))
            series = [
                ("mRID", number),
                (f"{source}.mRID", sent.mrid[: longest_id(self.long_ids)]),
                (f"{source}.revisionNumber", sent.revision),
                (f"{source}.{series_name}.mRID", series_id[: longest_id(self.long_ids)] or None),
                ("auction.mRID", terms.code),
                ("businessType", "A34"),
                *self._domains(terms),
                ("marketAgreement.mRID", sent.cai or terms.code),
                ("marketAgreement.type", CONTRACTS[product.timeframe]),
                *self._units(product),
                ("curveType", "A01"),
                *periods,
            ]
            nodes.append(("TimeSeries", series))
        return self._document(
            "AllocationResult", "451-3:allocationresultdocument", ("7:0", "7:2"), nodes
        )

    def _right(self, number: int, business: str, terms: DocumentTerms, held: "HeldRight") -> Nodes:
        points = ([("quantity", mw)] for mw in held.mw)
        return [
            ("mRID", number),
            ("businessType", business),
            *self._domains(terms),
            ("holder_Rights_MarketParticipant.mRID", held.holder, _EIC),
            ("marketAgreement.mRID", held.cai),
            ("marketAgreement.type", CONTRACTS[terms.product.timeframe]),
            self._unit("quantity", "MAW"),
            ("auction.mRID", terms.code),
            ("curveType", "A01"),
            _period(held.window, _in_minutes(held.window.step), points),
        ]

    def schedule(self, mrid: str, day: date, home: str, flows: Sequence["Flow"]) -> bytes:
        """From the office to its own scheduling system. Each export is a document of its own."""
        whole, office = Window.of(Period(day, day)), self.addressing.office
        nodes = [
            ("mRID", mrid),
            ("revisionNumber", 1),
            ("type", "A01"),
            ("process.processType", "A17"),
            ("process.classificationType", "A01"),
            *_party("sender", office, _OFFICE),
            *_party("receiver", office, _SYSTEM_OPERATOR),
            self._created,
            ("schedule_Time_Period.timeInterval", written_interval(whole.start, whole.end)),
            ("domain.mRID", self.addressing.areas[home], _EIC),
            *(("TimeSeries", self._flow(n, home, each)) for n, each in enumerate(flows, 1)),
        ]
        return self._document("Schedule", "451-2:scheduledocument", ("5:0", "5:2"), nodes)

    def _flow(self, number: int, home: str, flow: "Flow") -> Nodes:
        is_import, points = flow.terms.direction.sink == home, ([("quantity", n)] for n in flow.mw)
        buyer, seller = (flow.party, flow.partner) if is_import else (flow.partner, flow.party)
        return [
            ("mRID", number),
            ("version", 1),
            ("businessType", "A03"),
            ("product", ACTIVE_POWER),
            ("objectAggregation", "A04"),
            *self._domains(flow.terms),
            ("in_MarketParticipant.mRID", buyer, _EIC),
            ("out_MarketParticipant.mRID", seller, _EIC),
            ("marketAgreement.type", CONTRACTS[flow.terms.product.timeframe]),
            ("marketAgreement.mRID", flow.cai),
            ("measurement_Unit.name", "MAW"),
            ("curveType", "A01"),
            _period(flow.window, _in_minutes(flow.window.step), points),
        ]

    def _rights_document(self, header: Nodes, series: Iterable[Nodes]) -> bytes:
        nodes = [*header, ("docStatus", [("value", "A02")]), *(("TimeSeries", s) for s in series)]
        return self._document("Rights", "451-3:rightsdocument", ("7:0", "7:1"), nodes)

    def rights(self, terms: DocumentTerms, held: "HeldRight") -> bytes:
        # The year has two digits, so that the older versions' 35 characters are enough.
        mrid = f"{held.cai}-{held.day:%y%m%d}" if held.day else held.cai
        receiver = self.addressing.participant or held.holder
        header = self._header(
            mrid, "A22", held.window, receiver, terms.direction.ends, min(held.revision, 999)
        )
        return self._rights_document(header, [self._right(1, "A34", terms, held)])

    def rights_to_nominate(
        self,
        holder: str,
        day: date,
        revision: int,
        rights: Sequence[tuple[DocumentTerms, "HeldRight"]],
    ) -> bytes:
        window, ends = Window.of(Period(day, day)), rights[0][0].direction.ends if rights else ()
        header = self._header(
            f"R-{holder}-{day:%y%m%d}", "A23", window, holder, ends, min(revision, 999)
        )
        series = (self._right(number, "A33", *each) for number, each in enumerate(rights, 1))
        return self._rights_document(header, series)

    def publication(
        self,
        terms: DocumentTerms,
        figures: Sequence[tuple[int, int, int, int, int]],
    ) -> bytes:
        """`figures` are each interval's offered, requested and allocated MW, price and income."""
        product = terms.product
        window, plain = product.delivery, product.currency.plain
        curves: dict[str, Nodes] = {
            _OFFERED: [[("quantity", offered)] for offered, *_ in figures],
            _REQUESTED: [[("quantity", requested)] for _, requested, *_ in figures],
            _ALLOCATED: [
                [("quantity", mw), ("price.amount", plain(price))] for _, _, mw, price, _ in figures
            ],
            _INCOME: [[("price.amount", plain(income))] for *_, income in figures],
        }
        quantity_unit, currency, price_unit = self._units(product)
        units = {
            _OFFERED: [quantity_unit],
            _REQUESTED: [quantity_unit],
            _ALLOCATED: [quantity_unit, currency, price_unit],
            _INCOME: [currency],
        }
        nodes = self._header(f"P-{terms.code}", "A25", window, None, terms.direction.ends)
        for number, (business_type, points) in enumerate(curves.items(), 1):
            series = [
                ("mRID", number),
                ("auction.mRID", terms.code),
                ("auction.type", "A06" if product.timeframe is Timeframe.SHADOW else "A02"),
                ("auction.category", "A01" if product.is_band else "A04"),
                ("businessType", business_type),
                *self._domains(terms),
                ("contract_MarketAgreement.type", CONTRACTS[product.timeframe]),
                *units[business_type],
                ("curveType", "A01"),
                _period(window, _resolution(product), points),
            ]
            nodes.append(("TimeSeries", series))
        return self._document("Publication", "451-3:publicationdocument", ("7:0", "7:4"), nodes)


def _resolution(product: Product) -> str:
    """A band is one step of the calendar, however many hours that has."""
    if not product.is_band:
        return _in_minutes(product.interval_length)
    if not (months := product.timeframe.facts.months):
        return f"P{len(product.period.days())}D"
    return "P1Y" if months == 12 else f"P{months}M"


def _in_minutes(step: timedelta) -> str:
    return f"PT{step // timedelta(minutes=1)}M"


def _period(window: Window, resolution: str, points: Iterable[Sequence[Any]]) -> tuple[str, Nodes]:
    numbered = (("Point", [("position", n), *point]) for n, point in enumerate(points, 1))
    interval = ("timeInterval", written_interval(window.start, window.end))
    return "Period", [interval, ("resolution", resolution), *numbered]


class SentSheet(NamedTuple):
    """A sheet with its outcomes. `series` pairs the sender's id for a bid with its intervals."""

    mrid: str
    revision: int
    cai: str | None
    prices: Sequence[int]
    series: Sequence[tuple[str, Sequence[tuple[Bid, int, Reason]]]]


class HeldRight(NamedTuple):
    """`day` is set where the window is one day of a longer right."""

    cai: str
    holder: str
    revision: int
    window: Window
    mw: Sequence[int]
    day: date | None


class Flow(NamedTuple):
    """A right's day with one partner. `party` is responsible for it at home."""

    terms: DocumentTerms
    cai: str
    party: str
    partner: str
    window: Window
    mw: Sequence[int]
