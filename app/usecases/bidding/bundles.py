"""Takes sheets for several auctions at once: all or none, under one stamp."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from hashlib import sha256
from typing import NamedTuple, TypedDict, TypeVar, cast

from sqlalchemy import select

from app.db.tables.auctions import Auction
from app.domain.access import Permission
from app.domain.bids import Bid
from app.domain.drafts import DraftStatus
from app.domain.errors import Invalid
from app.domain.life_cycle import Action, Stage, Status
from app.domain.money import Currency
from app.domain.periods import Timeframe
from app.domain.sheets import most_it_costs
from app.domain.text import ENGLISH, Language, Text
from app.formats.reports import Report
from app.formats.sheets.bundles import MOST_AUCTIONS, Bundle, Lookups, read_bundle
from app.formats.uploads import Upload
from app.usecases.auctions import auctions, downloads, views
from app.usecases.auctions.views import AuctionView
from app.usecases.bidding import drafts, intake, own_sheets, refusals, together
from app.usecases.bidding.guides import Guides
from app.usecases.bidding.intake import Arrival, Batch, Earlier, WarnedReceipt
from app.usecases.bidding.last_sheets import last_sheet
from app.usecases.bidding.outlooks import Outlook, Outlooks
from app.usecases.bidding.own_sheets import OwnSheet
from app.usecases.bidding.sheets import Receipt
from app.usecases.credit import overview
from app.usecases.frame.service import Call, Tx, query, reading, staged
from app.usecases.participants import participants, revisions

T = TypeVar("T")


class Taken(TypedDict):
    """`warnings` say which tabs and auctions were left out."""

    items: list[WarnedReceipt]
    warnings: list[Text]


class PreviewedSheet(NamedTuple):
    """With no bids, it withdraws. `obstacle` is why the auction takes no sheet just now."""

    auction: AuctionView
    bids: Sequence[Bid]
    own: OwnSheet | None
    outlook: Outlook
    obstacle: Text | None
    doubts: Sequence[Text]
    approval: Sequence[Text]
    remarks: Sequence[Text]
    draft: DraftStatus | None

    @property
    def most_it_costs(self) -> int:
        return most_it_costs(self.auction.product, self.bids)

    @property
    def warnings(self) -> list[Text]:
        notes = [self.obstacle] if self.obstacle else []
        if self.draft:
            notes.append(Text("This takes the place of your draft ({status}).", status=self.draft))
        return [*notes, *self.doubts, *self.remarks, *self.approval, *self.outlook.texts]


@dataclass(frozen=True, slots=True)
class BundlePreview:
    sheets: Sequence[PreviewedSheet]
    left_out: Sequence[Text]

    @property
    def needs_drafts(self) -> bool:
        """Some need an approval, end a draft, or are for an auction that opens later."""
        return any(
            s.approval or s.draft or s.auction.status is Status.ANNOUNCED for s in self.sheets
        )

    @property
    def doubted(self) -> list[PreviewedSheet]:
        return [each for each in self.sheets if each.doubts]

    @property
    def most_it_costs(self) -> Mapping[Currency, int]:
        totals: Counter[Currency] = Counter()
        for each in self.sheets:
            totals[each.auction.product.currency] += each.most_it_costs
        return dict(sorted(totals.items()))


def read(call: Call, upload: Upload) -> Bundle:
    def ask(question: Callable[..., T], *arguments: object) -> T:
        with reading(call) as tx:
            return question(tx, *arguments)

    lookups = Lookups(
        partial(auctions.sheet_target, call.service.database),
        partial(ask, _last_bids),
        partial(ask, revisions.addressing),
        partial(ask, revisions.earlier_subjects),
    )
    return read_bundle(upload, lookups)


def _last_bids(tx: Tx, code: str) -> Sequence[Bid]:
    last = last_sheet(tx, auctions.load(tx, code))
    return last.bids if last else ()


def _views(tx: Tx, codes: Iterable[str]) -> dict[str, AuctionView]:
    return {v.id: v for v in views.views_of(tx, select(Auction).where(Auction.code.in_(codes)))}


@staged(Permission.BID)
def check_sheets(call: Call, upload: Upload) -> BundlePreview:
    """A dry run. It refuses a bundle for its content, and warns of the time and the sender."""
    bundle = read(call, upload)
    call.service.sheets.leave()
    with reading(call) as tx:
        # A fault names the ATC, which not every trader may know yet.
        shown, company = _views(tx, bundle.sheets), participants.own(tx)
        rules, drafted = company.own_rules, drafts.statuses(tx)
        accepted = bundle.accepted(lambda code: shown[code].atc_mw, rules)
        outlooks, guides, previewed = Outlooks(tx, company), Guides(tx), []
        loaded = auctions.load_all(tx, accepted)
        of_credit = overview.own_warnings(tx, [(loaded[code], accepted[code]) for code in loaded])
        for code, auction in loaded.items():
            own, closed = own_sheets.find(tx, auction, company), _why_closed(tx, auction)
            bids, product = accepted[code], auction.product
            doubts = guides.of(auction.direction, product).doubts(bids)
            approval = intake.approval_warnings(rules, product, bids)
            previewed.append(
                PreviewedSheet(
                    shown[code],
                    bids,
                    own,
                    outlooks.of(auction),
                    closed,
                    [*bundle.sheets[code].doubts, *doubts],
                    approval,
                    of_credit[code],
                    drafted.get(code),
                )
            )
        return BundlePreview(previewed, bundle.left_out)


def _why_closed(tx: Tx, auction: Auction) -> Text | None:
    obstacle = auction.life_cycle.obstacle(Action.BID, tx.now)
    return obstacle.detail if obstacle else None


@staged(Permission.BID)
def submit_sheets(call: Call, upload: Upload, replace: bool | Collection[str] = False) -> Taken:
    """Each sheet is judged as if it came alone, and one refusal refuses all.

    `replace` is as for one sheet. It is for all auctions, or for those that it names.
    """
    bundle = read(call, upload)
    if isinstance(replace, bool):
        replace = list(bundle.sheets) if replace else []
    accept = partial(_accept, bundle, upload.data, replace)
    archive = partial(refusals.archive_bundle, codes=list(bundle.sheets), raw=upload.data)
    return cast(Taken, intake.hand_in(Arrival(call, bundle.sheets, accept, archive)))


def _accept(bundle: Bundle, raw: bytes, replaced: Collection[str], tx: Tx, batch: Batch) -> Taken:
    loaded, parsed = batch.auctions, bundle.sheets
    together.for_each(
        parsed, lambda c: intake.require_open(tx, loaded[c], parsed[c], batch.overdue)
    )
    bids = bundle.accepted(lambda code: loaded[code].atc_mw, participants.own(tx).own_rules)
    together.for_each(bids, lambda c: intake.require_no_approval(tx, loaded[c].product, bids[c]))
    earlier = together.for_each(
        bids, lambda c: intake.unchangeable_sheet(tx, loaded[c], bids[c], replace=c in replaced)
    )
    if bundle.document:
        revisions.register(tx, bundle.document, list(bids))
    receipts = _store(tx, raw, [(loaded[code], bids[code], earlier[code]) for code in bids])
    together.send_receipts(tx, receipts)
    taken = [(r, loaded[c], parsed[c]) for c, r in zip(bids, receipts, strict=True)]
    items = batch.with_warnings(tx.actor.company_id, taken)
    return {"items": items, "warnings": bundle.left_out}


def _store(
    tx: Tx, raw: bytes, judged: Iterable[tuple[Auction, Sequence[Bid], Earlier | None]]
) -> list[Receipt]:
    receipts, digest, unstored = [], sha256(raw).hexdigest(), raw
    for auction, bids, earlier in judged:
        receipts.append(together.record(tx, auction, bids, earlier, unstored, digest))
        if not (earlier and earlier.is_copy):
            unstored = b""
    return receipts


@query(Permission.BID)
def bundle_template(
    tx: Tx, auction: Sequence[str] = (), filled: bool = False, language: Language = ENGLISH
) -> list[Report]:
    """A tab for each auction, or for each open one that the company may bid in but shadow auctions.

    A `filled` tab has the company's sheet in force, or else its last one.
    """
    company = participants.own(tx)
    wanted = auctions.load_all(tx, auction or _open_to_caller(tx))
    if not 0 < len(wanted) <= MOST_AUCTIONS:
        message = Text(
            "A template is for 1 to {most} auctions, not {count}. Name those that you want.",
            most=MOST_AUCTIONS,
            count=len(wanted),
        )
        raise Invalid.at("auction", "bad_value", message)
    shown, tabs = _views(tx, wanted), []
    for code, each in wanted.items():
        source = (own_sheets.find(tx, each, company) or last_sheet(tx, each)) if filled else None
        tabs.append(
            downloads.template_of(shown[code], code, source.bids if source else (), language)
        )
    return tabs


def _open_to_caller(tx: Tx) -> list[str]:
    coming = select(Auction).where(
        Auction.stage == Stage.PENDING,
        Auction.opens_at <= tx.now,
        Auction.closes_at > tx.now,
        Auction.timeframe != Timeframe.SHADOW,
    )
    outlooks = Outlooks(tx, participants.own(tx))
    found = tx.session.scalars(coming.order_by(Auction.closes_at, Auction.first_day, Auction.code))
    return [a.code for a in found if not _why_closed(tx, a) and not outlooks.of(a).obstacle]
