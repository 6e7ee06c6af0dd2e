"""Writes Acknowledgement, AllocationResult, Rights and Publication documents."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, NamedTuple

from app.domain.auctions import HOME
from app.domain.bids import Bid
from app.domain.errors import Refusal
from app.domain.hours import Window
from app.domain.outcomes import Reason
from app.domain.periods import HOUR, Timeframe
from app.formats import xml
from app.formats.entsoe.bids import DocumentTerms
from app.formats.entsoe.documents import (
    NAMESPACE,
    SCHEDULE,
    Addressing,
    Header,
    longest_id,
    written_interval,
)

Nodes = list[Any]
_EIC = {"codingScheme": "A01"}
_OFFICE, _TRADER = "A07", "A29"
_CONTRACTS = {
    Timeframe.YEARLY: "A04",
    Timeframe.MONTHLY: "A03",
    Timeframe.DAILY: "A01",
    Timeframe.SHADOW: "A01",
}
_RESOLUTIONS = {Timeframe.YEARLY: "P1Y", Timeframe.MONTHLY: "P1M"}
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
    "A22": "partner_missing bad_eic",
    "A23": "unknown_area wrong_direction",
    "A27": "mw_above_atc total_above_atc above_held",
    "A41": "wrong_resolution",
    "A42": "bad_mw mw_not_whole mw_too_small mw_too_large",
    "A49": "bad_position",
    "A61": "wrong_currency",
    "A62": "wrong_business_type",
    "A76": "outside_right",
    "999": "not_found wrong_auction",
}
# Any other cause is against the local market rules.
_CAUSE_OF = {code: reason for reason, codes in _CAUSES.items() for code in codes.split()}
_MOST_REASONS = 200


def _reason(code: str, text: object = None) -> tuple[str, Nodes]:
    return "Reason", [("code", code), ("text", str(text)[:512] if text else None)]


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
        namespace = f"{NAMESPACE}{family}:{versions[self.long_ids]}"
        return xml.build(f"{root}_MarketDocument", nodes, {None: namespace})

    @property
    def _created(self) -> tuple[str, str]:
        return "createdDateTime", f"{self.now.astimezone(UTC):%Y-%m-%dT%H:%M:%SZ}"

    def _header(
        self, mrid: str, kind: str, window: Window, receiver: str | None, revision: int = 1
    ) -> Nodes:
        return [
            ("mRID", mrid),
            ("revisionNumber", revision),
            ("type", kind),
            *_party("sender", self.addressing.office, _OFFICE),
            *_party("receiver", receiver, _TRADER),
            self._created,
            ("period.timeInterval", written_interval(window.start, window.end)),
            ("domain.mRID", self.addressing.areas[HOME], _EIC),
        ]

    def _domains(self, product: DocumentTerms) -> Nodes:
        source, sink = (self.addressing.areas[end] for end in product.direction)
        return [("in_Domain.mRID", sink, _EIC), ("out_Domain.mRID", source, _EIC)]

    def _unit(self, of: str, unit: str) -> tuple[str, str]:
        return f"{of}_{'Measurement' if self.long_ids else 'Measure'}_Unit.name", unit

    def _units(self, product: DocumentTerms) -> Nodes:
        return [
            self._unit("quantity", "MAW"),
            ("currency_Unit.name", product.rulebook.currency),
            self._unit("price", "MWH" if product.rulebook.hourly else "MAW"),
        ]

    def acknowledgement(self, mrid: str, received: Header | None, outcome: Refusal | str) -> bytes:
        """`outcome` is a refusal, or the text of an acceptance."""
        reasons = [_reason("A01", outcome)]
        if isinstance(outcome, Refusal):
            causes = [(f.code, str(f)) for f in outcome.faults] or [
                (outcome.code, str(outcome.detail))
            ]
            explained = (
                _reason(_CAUSE_OF.get(code, "A59"), text) for code, text in causes[:_MOST_REASONS]
            )
            reasons = [_reason("A02"), *explained]
        echo: Nodes = []
        if received:
            fits = 0 < len(received.mrid) <= longest_id(self.long_ids)
            echo = [
                ("received_MarketDocument.mRID", received.mrid if fits else None),
                ("received_MarketDocument.revisionNumber", received.revision or None),
            ]
        roles = ("A04", "A08") if received and received.kind == SCHEDULE else (_OFFICE, _TRADER)
        nodes = [
            ("mRID", mrid),
            self._created,
            *_party("sender", self.addressing.office, roles[0]),
            *_party("receiver", self.addressing.participant, roles[1]),
            *echo,
            *reasons,
        ]
        return self._document(
            "Acknowledgement", "451-1:acknowledgementdocument", ("7:0", "8:1"), nodes
        )

    def allocation(self, product: DocumentTerms, timeframe: Timeframe, sent: "SentSheet") -> bytes:
        """The CAI is mandatory even where nothing was won; the auction's id then stands in."""
        window, plain = Window.of(product.period), product.rulebook.currency.plain
        source = "bid_Original_MarketDocument" if self.long_ids else "bidDocument_MarketDocument"
        series_name = "bid_TimeSeries" if self.long_ids else "bidTimeSeries"
        nodes = self._header(f"A-{product.code}", "A25", window, self.addressing.participant)
        nodes += _party("subjectParty", self.addressing.participant, _TRADER)
        for number, (series_id, rows) in enumerate(sent.series, 1):
            periods = []
            for bid, won, why in rows:
                verdict = "B09" if not won else "A73" if won == bid.mw else "A72"
                point = [
                    ("quantity", won),
                    ("amount_Price.amount", plain(sent.prices[bid.position - 1])),
                    ("secondaryQuantity", bid.mw),
                    ("bidAmount_Price.amount", plain(bid.price)),
                    _reason(verdict, why),
                ]
                start = window.hour(bid.position - 1)
                own = Window(start, start + HOUR) if product.rulebook.hourly else window
                periods.append(_period(own, _RESOLUTIONS.get(timeframe, "PT60M"), [point]))
            series = [
                ("mRID", number),
                (f"{source}.mRID", sent.mrid[: longest_id(self.long_ids)]),
                (f"{source}.revisionNumber", sent.revision),
                (f"{source}.{series_name}.mRID", series_id[: longest_id(self.long_ids)] or None),
                ("auction.mRID", product.code),
                ("businessType", "A34"),
                *self._domains(product),
                ("marketAgreement.mRID", sent.cai or product.code),
                ("marketAgreement.type", _CONTRACTS[timeframe]),
                *self._units(product),
                ("curveType", "A01"),
                *periods,
            ]
            nodes.append(("TimeSeries", series))
        return self._document(
            "AllocationResult", "451-3:allocationresultdocument", ("7:0", "7:2"), nodes
        )

    def rights(self, product: DocumentTerms, timeframe: Timeframe, held: "HeldRight") -> bytes:
        series = [
            ("mRID", 1),
            ("businessType", "A34"),
            *self._domains(product),
            ("holder_Rights_MarketParticipant.mRID", held.holder, _EIC),
            ("marketAgreement.mRID", held.cai),
            ("marketAgreement.type", _CONTRACTS[timeframe]),
            self._unit("quantity", "MAW"),
            ("auction.mRID", product.code),
            ("curveType", "A01"),
            _period(held.window, "PT60M", ([("quantity", mw)] for mw in held.mw)),
        ]
        nodes = self._header(held.cai, "A22", held.window, held.holder, min(held.revision, 999))
        nodes += [("docStatus", [("value", "A02")]), ("TimeSeries", series)]
        return self._document("Rights", "451-3:rightsdocument", ("7:0", "7:1"), nodes)

    def publication(
        self,
        product: DocumentTerms,
        timeframe: Timeframe,
        figures: Sequence[tuple[int, int, int, int]],
    ) -> bytes:
        """`figures` are each interval's offered, requested and allocated MW, and its price."""
        window, plain = Window.of(product.period), product.rulebook.currency.plain
        curves: dict[str, Nodes] = {
            "A31": [[("quantity", offered)] for offered, _, _, _ in figures],
            "A43": [[("quantity", requested)] for _, requested, _, _ in figures],
            "B05": [
                [("quantity", mw), ("price.amount", plain(price))] for _, _, mw, price in figures
            ],
            "B07": [[("price.amount", plain(mw * price))] for _, _, mw, price in figures],
        }
        nodes = self._header(f"P-{product.code}", "A25", window, None)
        for number, (business_type, points) in enumerate(curves.items(), 1):
            quantity, currency, price = self._units(product)
            units = {"B05": [quantity, currency, price], "B07": [currency]}.get(
                business_type, [quantity]
            )
            series = [
                ("mRID", number),
                ("auction.mRID", product.code),
                ("auction.type", "A06" if timeframe is Timeframe.SHADOW else "A02"),
                ("auction.category", "A04" if product.rulebook.hourly else "A01"),
                ("businessType", business_type),
                *self._domains(product),
                ("contract_MarketAgreement.type", _CONTRACTS[timeframe]),
                *units,
                ("curveType", "A01"),
                _period(window, _RESOLUTIONS.get(timeframe, "PT60M"), points),
            ]
            nodes.append(("TimeSeries", series))
        return self._document("Publication", "451-3:publicationdocument", ("7:0", "7:4"), nodes)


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
    cai: str
    holder: str
    revision: int
    window: Window
    mw: Sequence[int]
