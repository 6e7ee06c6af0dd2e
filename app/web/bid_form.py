"""The steps by which bids are sent: type or upload them, preview them, and submit them."""

import base64
import binascii
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from hashlib import sha256
from typing import NamedTuple, TypeVar

from flask import request
from flask.typing import ResponseReturnValue

from app import gateway
from app.domain.bids import Bid
from app.domain.errors import Invalid, TooLarge
from app.domain.price_guide import PriceGuide
from app.domain.product import Product
from app.domain.sheets import most_it_costs, mw_by_position
from app.domain.text import Text
from app.formats.requests.base import Request
from app.formats.uploads import Upload
from app.usecases.bidding import CheckedBids
from app.web import display, language
from app.web.bid_grid import Grid
from app.web.forms import Accepted, Form, uploaded

R = TypeVar("R")


class Preview(NamedTuple):
    """Bids without faults that are not sent yet. `most_mw` is the largest interval's total."""

    upload: Upload
    bids: Sequence[Bid]
    doubts: Sequence[Text]
    warnings: Sequence[Text]
    cost: int
    most_mw: int
    is_over_cap: bool

    @property
    def carried(self) -> str:
        return carried(self.upload)

    @property
    def fingerprint(self) -> str:
        """The form sends it back, to say that its user has seen the doubts about these bids."""
        return sha256(self.upload.data).hexdigest()


@dataclass
class BidForm:
    """A sheet's form, or that of standing bids. `check` makes a dry run."""

    grid: Grid
    guide: PriceGuide
    check: Callable[[Upload], CheckedBids]
    cap_mw: int | None = None
    form: Form = field(default_factory=lambda: Form(Request()))
    preview: Preview | None = None

    @property
    def product(self) -> Product:
        return self.guide.product

    def run(
        self,
        bids: Sequence[Bid],
        submit: Callable[[Upload], ResponseReturnValue],
        save: Callable[[Upload], ResponseReturnValue],
    ) -> ResponseReturnValue | None:
        """Take the step that was asked for, starting from `bids`. None if the form stays."""
        if step() not in ("send", "confirm", "save"):
            checked = take_bids(self.form, self.grid, bids, self._preview)
            self.preview = checked.answer if checked else None
            return None
        use = save if step() == "save" else partial(self._submit_unless_doubted, submit)
        if taken := take_bids(self.form, self.grid, bids, use):
            return taken.answer
        if carries_a_file():
            # A file that is refused for the moment, and not for its content, can be sent again.
            checked = Form(Request()).attempt(lambda: self._preview(sent_file()))
            self.preview = checked.answer if checked else None
        return None

    def _submit_unless_doubted(
        self, submit: Callable[[Upload], ResponseReturnValue], upload: Upload
    ) -> ResponseReturnValue | None:
        # Bids with faults are submitted too, since a refused sheet is archived as evidence.
        with suppress(Invalid):
            preview = self._preview(upload)
            if preview.doubts and request.form.get("despite") != preview.fingerprint:
                self.preview = preview
                return None
        return submit(upload)

    def page(self, template: str, **context: object) -> ResponseReturnValue:
        return self.form.page(template, entry=self, **context)

    @property
    def shows_a_file(self) -> bool:
        return self.preview is not None and self.preview.upload.kind == "file"

    def running_total(self) -> dict[str, object]:
        """For the grid's script: what is typed so far costs this much, or has these faults."""
        self.grid.take(request.form)
        total: dict[str, object] = {
            "cost": self._money(0),
            "note": "",
            "over_cap": False,
            "faulty_cells": [],
            "doubts": "",
            "per_mwh": {},
        }
        if self.grid.is_empty:
            return total
        try:
            preview = self._preview(self.grid.upload())
        except (Invalid, TooLarge) as refusal:
            texts = [fault.text for fault in self.grid.mark(refusal.faults)] or [refusal.detail]
            more = Text("Further faults: {count}.", count=len(texts) - 1) if texts[1:] else None
            note = language.render(Text.joined([texts[0], more]))
            return total | {"cost": "?", "note": note, "faulty_cells": list(self.grid.faults)}
        cost, note = self._money(preview.cost), language.render(self.summary(preview))
        total["per_mwh"] = self._per_mwh(preview.bids)
        total["doubts"] = language.render(Text.joined([*preview.doubts, *preview.warnings]))
        return total | {"cost": cost, "note": note, "over_cap": preview.is_over_cap}

    def _per_mwh(self, bids: Sequence[Bid]) -> dict[str, str]:
        """For each of a band's price cells, as the server reads it."""
        typed = zip(self.grid.price_cells, bids, strict=False) if self.product.is_band else ()
        return {cell: display.per_mwh(bid.price, self.product) for cell, bid in typed}

    def summary(self, preview: Preview) -> Text:
        count, mw = len(preview.bids), preview.most_mw
        if self.product.is_band:
            return Text("Bids: {count}, for {mw} MW in all.", count=count, mw=mw)
        return Text("Bids: {count}, for up to {mw} MW at a time.", count=count, mw=mw)

    def _money(self, amount: int) -> str:
        return display.money(amount, self.product.currency)

    def _preview(self, upload: Upload) -> Preview:
        bids, doubts, warnings = self.check(upload)
        most_mw = max(mw_by_position(bids).values(), default=0)
        cost = most_it_costs(self.product, bids)
        is_over_cap = self.cap_mw is not None and most_mw > self.cap_mw
        return Preview(upload, bids, doubts, warnings, cost, most_mw, is_over_cap)


def take_bids(
    form: Form, grid: Grid, bids: Sequence[Bid], use: Callable[[Upload], R]
) -> Accepted[R] | None:
    """Fill the grid, and hand what was typed or uploaded to `use`."""
    brings_a_file = step() == "upload" or carries_a_file()
    if brings_a_grid() or (request.method == "POST" and not brings_a_file):
        grid.take(request.form)
    else:
        grid.show(bids)
    if brings_a_file:
        return form.attempt(lambda: use(sent_file()))
    if step() == "grow":
        grid.grow()
        return None
    accepted = form.attempt(lambda: use(grid.upload()))
    if form.refusal and form.refusal.code == "invalid_sheet":
        form.refusal = Invalid(grid.mark(form.refusal.faults))
    return accepted


def brings_a_grid() -> bool:
    return "mw-0-0" in request.form


def carries_a_file() -> bool:
    return step() == "confirm" or "carried" in request.form


def step() -> str:
    return request.form.get("step", "send")


def carried(upload: Upload) -> str:
    """A file, as its preview sends it back once it is confirmed."""
    return base64.urlsafe_b64encode(upload.data).decode()


def sent_file() -> Upload:
    """A file that was just chosen, or the one that the preview carries."""
    if step() == "upload":
        return Upload(uploaded(), "file")
    try:
        data = base64.urlsafe_b64decode(request.form.get("carried", ""))
    except (binascii.Error, ValueError):
        raise Invalid.at(
            None, "bad_value", Text("The file did not arrive. Upload it again.")
        ) from None
    return Upload(gateway.within_limit(data), "file")
