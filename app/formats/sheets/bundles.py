"""A bundle: sheets for several auctions in one body, file or document."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

from app.domain.bid_rules import OwnBidRules
from app.domain.bids import Bid
from app.domain.errors import Fault, Invalid, NotFound, TooLarge, quoted
from app.domain.text import Text
from app.formats import xml
from app.formats.documents import load_json
from app.formats.entsoe.bids import auction_of, check_interval
from app.formats.entsoe.documents import BID, Addressing, Header, checked_header
from app.formats.places import PartFault
from app.formats.sheets import claims, reading
from app.formats.sheets.json_sheets import from_json
from app.formats.sheets.parsed import ParsedSheet, Target
from app.formats.tables.columns import AUCTION
from app.formats.tables.finding import TabContent, read_tabs
from app.formats.tables.table import Table
from app.formats.uploads import Upload

MOST_AUCTIONS, MOST_BIDS = 50, 20_000
_SHAPE = Text('Send an object like {{"sheets": [{{"auction": "AT-HU-M-2027-03", "bids": []}}]}}.')


class Lookups(NamedTuple):
    """What a bundle's reader asks of the database. `target` raises `NotFound`."""

    target: Callable[[str], Target]
    last_bids: Callable[[str], Sequence[Bid]]
    addressing: Callable[[], Addressing]
    # The auctions that a document's earlier revision spoke of.
    earlier_auctions: Callable[[Header], Sequence[str]]


@dataclass
class Bundle:
    """`faults` belong to no one sheet. `left_out` names the tabs and auctions without bids."""

    sheets: dict[str, ParsedSheet] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    left_out: list[Text] = field(default_factory=list)
    document: Header | None = None

    def accepted(
        self, atc_mw_of: Callable[[str], Sequence[int] | None], own_rules: OwnBidRules
    ) -> dict[str, list[Bid]]:
        """Each auction's bids. Raises `Invalid` with the faults of all sheets, if there is any."""
        bids, faults = {}, list(self.faults)
        for code, sheet in self.sheets.items():
            try:
                bids[code] = sheet.checked(atc_mw_of(code), own_rules).accepted()
            except Invalid as refusal:
                faults += (PartFault.of_auction(code, fault) for fault in refusal.faults)
        if not faults and not bids:
            message = Text("There are no bids for any auction. Fill in at least one sheet.")
            faults.append(Fault("empty_sheet", message, "sheets"))
        if faults:
            raise Invalid(faults, "invalid_sheet")
        return bids


def read_bundle(upload: Upload, lookups: Lookups) -> Bundle:
    reader = _Reader(lookups)
    try:
        if upload.kind == "json":
            reader.read_json(load_json(upload.data))
        elif xml.looks_like_xml(upload.data):
            reader.read_document(xml.parse(upload.data))
        else:
            required = reading.pair_of_columns(repeats=True)
            tabs = read_tabs(upload.data, required, reading.OPTIONAL_COLUMNS, max_rows=MOST_BIDS)
            for tab in tabs:
                reader.read_tab(tab)
    except Invalid as refusal:
        reader.bundle.faults += refusal.faults
    return reader.bundle


def _unknown_auction(code: str, place: str | None, row: int | None = None) -> Fault:
    message = Text("There is no auction {code}. Give an auction's id.", code=quoted(code))
    return Fault("unknown_auction", message, place, row)


class _Reader:
    def __init__(self, lookups: Lookups) -> None:
        self.bundle, self._lookups = Bundle(), lookups
        self._auctions_left, self._bids_left = MOST_AUCTIONS, MOST_BIDS

    def _target(self, code: str) -> Target | None:
        """None if there is no such auction."""
        self._auctions_left -= 1
        if self._auctions_left < 0:
            detail = Text("Send sheets for at most {most} auctions at once.", most=MOST_AUCTIONS)
            raise TooLarge("too_many_sheets", detail)
        if not (code.isprintable() and code.isascii()):
            return None
        try:
            return self._lookups.target(code)
        except NotFound:
            return None

    def _add(self, code: str, sheet: ParsedSheet) -> None:
        self._bids_left -= len(sheet.bids)
        if self._bids_left < 0:
            detail = Text("Send at most {most} bids at once.", most=MOST_BIDS)
            raise TooLarge("too_many_rows", detail)
        if self.bundle.sheets.setdefault(code, sheet) is not sheet:
            message = Text("There are two sheets for this auction. Keep one.")
            self.bundle.sheets[code].faults.append(Fault("repeated_auction", message, "auction"))

    def read_json(self, document: Any) -> None:
        if not isinstance(document, dict) or not isinstance(document.get("sheets"), list):
            raise Invalid.at("sheets", "bad_shape", _SHAPE)
        for key in sorted(document.keys() - {"sheets"})[:5]:
            message = Text("Remove {key}.", key=quoted(key))
            self.bundle.faults.append(Fault("unknown_field", message, "body"))
        for index, entry in enumerate(document["sheets"]):
            place = f"sheets[{index}]"
            if not isinstance(entry, dict):
                raise Invalid.at(place, "bad_shape", _SHAPE)
            if not isinstance(code := entry.pop("auction", None), str):
                raise Invalid.at(f"{place}.auction", "bad_shape", _SHAPE)
            if target := self._target(code):
                read = partial(self._from_entry, code, entry)
                self._add(code, reading.with_faults_kept(target, read))
            else:
                self.bundle.faults.append(_unknown_auction(code, f"{place}.auction"))

    def _from_entry(self, code: str, entry: dict[str, Any], target: Target) -> ParsedSheet:
        repeats = entry.pop("repeat", False)
        if repeats is False:
            return from_json(entry, target)
        if repeats is not True or entry:
            raise Invalid.at("repeat", "bad_value", Text("Give either bids, or repeat as true."))
        if not (bids := self._lookups.last_bids(code)):
            message = Text("You have no earlier sheet in this direction and timeframe.")
            raise Invalid.at("repeat", "nothing_to_repeat", message)
        parsed = ParsedSheet(target)
        parsed.add_numbered(bids)
        return parsed

    def read_document(self, root: xml.Element) -> None:
        addressing, listed = self._lookups.addressing(), root.findall("Bid_TimeSeries")
        header = self.bundle.document = checked_header(root, BID, addressing)
        by_auction: dict[str, list[tuple[int, xml.Element]]] = defaultdict(list)
        for number, series in enumerate(listed, 1):
            by_auction[auction_of(series)].append((number, series))
        ids, auctions = reading.series_ids(listed), []
        for code in by_auction or self._lookups.earlier_auctions(header):
            own = by_auction.get(code, [])
            if not (target := self._target(code)):
                row = own[0][0] if own else None
                self.bundle.faults.append(_unknown_auction(code, "Bid_TimeSeries", row))
            elif terms := target._replace(addressing=addressing).document_terms:
                sheet = reading.from_series(own, ids, target, terms)
                sheet.document, sheet.withdraws = header, not listed
                self._add(code, sheet)
                auctions.append(terms)
        if auctions and not self.bundle.faults:
            check_interval(root, auctions)

    def read_tab(self, tab: TabContent) -> None:
        """A tab is one auction's if its name or its title says so. Otherwise each row must."""
        named = claims.auctions_named(tab.name) or claims.auctions_named(tab.above)
        if isinstance(tab.table, Invalid):
            self._refuse_or_leave_out(tab, tab.table.faults, names_an_auction=bool(named))
        elif len(named) == 1:
            self._read_part(tab, named[0], tab.table, None)
        elif tab.table.has(AUCTION):
            self._add_tab_faults(tab, tab.table.faults)
            parts = tab.table.split_by(AUCTION, str.upper)
            titles = claims.without_auctions(tab.table.titles, parts)
            for code, part in parts.items():
                part.titles = titles
                self._read_part(tab, code, part, part.rows[0].number)
        elif tab.table.rows:
            message = Text(
                "Say which auction these bids are for: name the tab by the auction's id, or add "
                "a column named auction."
            )
            self._add_tab_faults(tab, [Fault("missing_column", message, "auction")])

    def _refuse_or_leave_out(
        self, tab: TabContent, faults: Sequence[Fault], *, names_an_auction: bool
    ) -> None:
        """Only a tab that shows no sign of bids may be left out."""
        if tab.was_found or claims.auctions_named(tab.name):
            self._add_tab_faults(tab, faults)
        elif tab.has_a_heading or (names_an_auction and tab.has_numbers):
            remedy = Text("If this tab holds no bids, hide or remove it.")
            self._add_tab_faults(
                tab, (replace(f, message=Text.joined([f.message, remedy])) for f in faults)
            )
        else:
            text = Text("The tab {name} has no table of bids.", name=quoted(tab.name))
            self.bundle.left_out.append(text)

    def _read_part(self, tab: TabContent, code: str, table: Table, row: int | None) -> None:
        """Read one auction's sheet. `row` is its first row, or None if it is the whole tab."""
        column = "auction" if row else None
        if not code:
            message = Text("Give the auction's id in each row.")
            self._add_tab_faults(tab, [Fault("missing_value", message, column, row)])
            return
        if not (target := self._target(code)):
            self._add_tab_faults(tab, [_unknown_auction(code, column, row)])
            return
        if row is None:
            claims.check_tab_name(table, tab.name, target)
        sheet = reading.with_faults_kept(target, partial(reading.from_table, table))
        if sheet.bids or sheet.faults:
            self._add(code, sheet)
        else:
            text = Text("There are no bids for {code}, so nothing changes there.", code=code)
            self.bundle.left_out.append(text)

    def _add_tab_faults(self, tab: TabContent, faults: Iterable[Fault]) -> None:
        place = Text("tab {name}", name=quoted(tab.name))
        self.bundle.faults += (PartFault.within(place, f) if tab.name else f for f in faults)
