"""Puts documents into NAV's outbox: each new one as it is issued, and others when finance asks."""

from collections.abc import Sequence
from typing import NamedTuple, TypedDict

from sqlalchemy import or_

from app.db.tables.billing import Invoice
from app.db.tables.participants import Participant
from app.db.tables.tax import NavReport
from app.domain import nav
from app.domain.access import Permission
from app.domain.errors import Conflict
from app.domain.invoices import Document, NumberSeries
from app.domain.nav import Operation, ReportStatus
from app.domain.periods import Period
from app.domain.text import Text
from app.domain.vat import HUNGARY
from app.formats.nav.data import taxpayer_in
from app.usecases.frame.service import Call, Tx, command, process, reading, real_time
from app.usecases.tax import contents, reports, turns
from app.usecases.tax.contents import Content, Outline


class LeftOut(TypedDict):
    number: str
    code: str
    detail: Text


class Queued(TypedDict):
    count: int
    left_out: list[LeftOut]


class Filing(NamedTuple):
    """What NAV is to be told of a new document. `taxpayer_id` is whom this process reports as."""

    outline: Outline
    is_switched_on: bool
    taxpayer_id: str | None

    def content(self) -> Content | None:
        """Once reporting is on, a document that could not be reported raises `Conflict`.

        Until then its XML is built when it is asked for, and what is missing is named then.
        """
        try:
            content = self.outline.rendered()
        except Conflict:
            if self.is_switched_on:
                raise
            return None
        if self.is_switched_on:
            _require_size(content)
            _require_taxpayer(content, self.taxpayer_id)
        return content


def filing(
    tx: Tx, document: Document, company: Participant, modified: Invoice | None, *, is_final: bool
) -> Filing | None:
    """None if there is nothing to store. `modified` is the invoice that it corrects or replaces."""
    if not (document.seller.country == HUNGARY and document.series is NumberSeries.INVOICES):
        return None
    is_on, server = turns.is_switched_on(tx), turns.server_for(tx)
    earlier = contents.chain_of(tx, modified) if modified else []
    if is_on:
        # NAV needs the earlier documents first, so one that has no XML holds this one back.
        for each in earlier:
            contents.xml_of(tx, each)
    try:
        outline = contents.outline(tx, document, company, earlier, is_final=is_final)
    except Conflict:
        if is_on:
            raise
        return None
    return Filing(outline, is_on, server.user.taxpayer_id if server else None)


def check(tx: Tx, document: Document, company: Participant, modified: Invoice | None) -> None:
    """Once reporting is on, a document that could not be reported raises `Conflict`."""
    if not turns.is_switched_on(tx):
        return
    if found := filing(tx, document, company, modified, is_final=False):
        found.content()


def _require_taxpayer(content: Content, configured: str | None) -> None:
    """NAV rejects another taxpayer's document, and an issued one cannot be changed."""
    if configured and (printed := taxpayer_in(content.xml)) != configured:
        detail = Text(
            "The office's tax number begins with {printed}, but the server reports to NAV as "
            "{configured}. Correct it under Issuers, or have TIELINE_NAV_TAX_NUMBER corrected.",
            printed=printed,
            configured=configured,
        )
        raise Conflict("wrong_taxpayer", detail)


def _require_size(content: Content) -> None:
    if not nav.how_many_fit([len(content.xml)]):
        detail = Text("This document has too many lines for NAV, which takes 10 MB at a time.")
        raise Conflict("too_large_for_nav", detail)


def add(tx: Tx, invoice: Invoice, content: Content) -> None:
    """Store a new document's XML, in the transaction that issues it."""
    earlier, is_on = contents.before(tx, invoice), turns.is_switched_on(tx)
    if is_on:
        turns.switch_on(tx)
        _queue_unsent(tx, earlier)
    _store(tx, invoice, content, earlier, ReportStatus.WAITING if is_on else ReportStatus.NOT_SENT)


def _store(
    tx: Tx, invoice: Invoice, content: Content, earlier: Sequence[Invoice], status: ReportStatus
) -> None:
    report = NavReport(
        invoice_id=invoice.id,
        content=contents.seal(tx, invoice, content),
        after_id=earlier[-1].id if earlier else None,
        status=status,
        changed_at=real_time(),
    )
    tx.session.add(report)


def _queue_unsent(tx: Tx, chain: Sequence[Invoice]) -> None:
    """These may have been uploaded by hand, so NAV is asked for each before it is sent."""
    for place, invoice in enumerate(chain):
        report = tx.session.get(NavReport, invoice.id)
        if report is None:
            content = contents.build_later(tx, invoice)
            _require_size(content)
            _store(tx, invoice, content, chain[:place], ReportStatus.CHECKING)
        elif report.status is ReportStatus.NOT_SENT:
            reports.set_status(report, ReportStatus.CHECKING)


def _queue_again(tx: Tx, report: NavReport) -> None:
    """The XML is built anew, since a newer Tieline may write what NAV wants."""
    xml = contents.build_later(tx, report.invoice).xml
    if xml != report.content.xml:
        report.content = contents.seal(
            tx, report.invoice, Content(Operation(report.content.operation), xml)
        )
    reports.set_status(report, ReportStatus.CHECKING)
    report.transaction_id = report.remarks = report.note = None
    report.was_checked = False


def _require_switched_on(tx: Tx) -> None:
    if not turns.is_switched_on(tx):
        detail = Text("Reporting to NAV is off. Have it set up on the server first.")
        raise Conflict("nav_off", detail)


@command(Permission.BILL)
def send_report(tx: Tx, invoice_id: int) -> None:
    """Report a document that was rejected, or was issued before reporting was switched on."""
    view = reports.load(tx, invoice_id)
    invoice, report = view.invoice, view.report
    _require_switched_on(tx)
    if not view.status.waits_for_finance:
        detail = Text("{number} is reported already, or on its way.", number=invoice.number)
        raise Conflict("already_reported", detail)
    if reports.is_negative_original(invoice):
        detail = Text(
            "{number} is a credit note that names no invoice, which NAV has no operation for. "
            "Ask a tax adviser.",
            number=invoice.number,
        )
        raise Conflict("not_reported", detail)
    turns.switch_on(tx)
    _queue_unsent(tx, [*contents.before(tx, invoice), invoice])
    if report and report.status is ReportStatus.REJECTED:
        _queue_again(tx, report)
    tx.audit("nav.queued", invoice.number)


@process(Permission.BILL)
def send_reports(call: Call, period: Period) -> Queued:
    """Report each document of a period that was rejected, or was issued with reporting off."""
    with reading(call) as tx:
        _require_switched_on(tx)
        statuses = [each for each in ReportStatus if each.waits_for_finance]
        wanted = reports.issued_in(period).where(or_(*map(reports.has_status, statuses)))
        named = wanted.with_only_columns(Invoice.id, Invoice.number)
        found = tx.session.execute(named.order_by(Invoice.id)).all()
    left_out: list[LeftOut] = []
    for invoice_id, number in found:
        try:
            send_report(call, invoice_id)
        except Conflict as refusal:
            left_out.append({"number": number, "code": refusal.code, "detail": refusal.detail})
    return {"count": len(found) - len(left_out), "left_out": left_out}


@command(Permission.BILL)
def retry_reports(tx: Tx) -> None:
    """Try NAV again without waiting for the pause after a failure."""
    turns.end_pause(tx)
    tx.audit("nav.retried", "NAV")
