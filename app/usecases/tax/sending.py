"""Works through NAV's outbox. No request is made while the write lock is held.

A submission is stored before it leaves. If its answer is lost, or the process dies, NAV's list of
transactions decides whether it arrived. So nothing is sent twice, and nothing is forgotten.
"""

import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from functools import partial

from sqlalchemy import Select, select
from sqlalchemy.orm import aliased

from app.db.tables.tax import NavReport, NavSubmission
from app.domain import nav
from app.domain.access import Permission
from app.domain.nav import Operation, Remark, ReportStatus
from app.domain.retries import pause_after
from app.domain.text import Text
from app.formats.nav import api
from app.formats.nav.data import is_same_document
from app.usecases.frame.service import Call, Tx, process, reading, real_time
from app.usecases.tax import turns
from app.usecases.tax.client import NavFailure
from app.usecases.tax.reports import set_status
from app.usecases.tax.turns import Turn, TurnLost

log = logging.getLogger(__name__)
Step = Callable[[Turn], None]
# A token lasts five minutes and a request one. A submission not listed after ten never arrived.
_LISTED_WITHIN = timedelta(minutes=10)
_LIST_MARGIN = timedelta(minutes=1)
_KNOWN_WITHIN = timedelta(hours=1)
# `tieline tick` runs every minute, and must not pile up behind a long queue.
_LONGEST_RUN = timedelta(seconds=30)
# Earlier documents are checked one at a time, and wait for each other to share a request.
_GATHER_FOR = timedelta(minutes=1)
_SETTLED = {"DONE": ReportStatus.DONE, "ABORTED": ReportStatus.REJECTED}


@process(Permission.BILL)
def report_due(call: Call) -> None:
    """Send what waits, and ask what became of it. It stops at the first failure."""
    if call.service.settings.nav is None:
        return
    with reading(call) as tx:
        server, row = turns.server_for(tx), turns.connection(tx)
        is_idle = row is not None and (row.free_at > real_time() or _next_step(tx) is None)
    if server and not is_idle and (turn := Turn(call, server)).take():
        with suppress(TurnLost):
            turn.end(_work(turn))


def _work(turn: Turn) -> Text | None:
    until = real_time() + _LONGEST_RUN
    while real_time() < until:
        with reading(turn.call) as tx:
            step = _next_step(tx)
        if step is None:
            break
        try:
            step(turn)
        except NavFailure as failure:
            log.warning("Reporting to NAV will be tried again. %s", failure)
            return failure.reason
    return None


def _next_step(tx: Tx) -> Step | None:
    """Sending comes first. Then what has waited longest, so that no failing step blocks another."""
    is_urgent = ~NavReport.was_checked | (NavReport.changed_at < real_time() - _GATHER_FOR)
    if tx.session.scalar(_ready().where(is_urgent).limit(1)):
        return _send
    steps: list[tuple[datetime, Step]] = []
    due = select(NavSubmission.due_at, NavSubmission.id).where(NavSubmission.due_at <= real_time())
    for since, key in tx.session.execute(due.order_by(NavSubmission.due_at).limit(1)):
        steps.append((since or real_time(), partial(_ask_for_outcome, key)))
    unchecked = select(NavReport).where(NavReport.status == ReportStatus.CHECKING)
    oldest = unchecked.order_by(NavReport.changed_at, NavReport.invoice_id).limit(1)
    if report := tx.session.scalar(oldest):
        steps.append((report.changed_at, partial(_ask_whether_known, report.invoice_id)))
    if steps:
        return min(steps, key=lambda each: each[0])[1]
    return _send if tx.session.scalar(_ready().limit(1)) else None


def _ready() -> Select[NavReport]:
    """NAV takes a modification only once all that came before it is done."""
    before = aliased(NavReport)
    is_done = select(before.invoice_id).where(
        before.invoice_id == NavReport.after_id, before.status == ReportStatus.DONE
    )
    return (
        select(NavReport)
        .where(NavReport.status == ReportStatus.WAITING)
        .where(NavReport.after_id.is_(None) | is_done.exists())
        .order_by(NavReport.invoice_id)
    )


def _settle(tx: Tx, report: NavReport, status: ReportStatus) -> None:
    set_status(report, status)
    tx.audit(f"nav.{status.value}", report.invoice.number, transaction=report.transaction_id)


def _unsettled(tx: Tx, submission_id: int) -> Sequence[NavReport]:
    own = select(NavReport).where(
        NavReport.submission_id == submission_id,
        NavReport.status.in_((ReportStatus.UNCONFIRMED, ReportStatus.PROCESSING)),
    )
    return tx.session.scalars(own.order_by(NavReport.position)).all()


def _send(turn: Turn) -> None:
    key = turn.server.user.exchange_key
    token = turn.ask(api.token_exchange(), partial(api.read_token, exchange_key=key))
    if token is None:
        raise NavFailure(Text("NAV's token cannot be decrypted. Check TIELINE_NAV_EXCHANGE_KEY."))
    with turn.writing() as tx:
        submission_id, documents = _open_submission(tx, token)
    try:
        transaction_id = turn.ask(
            api.manage_invoice(token.value, documents), api.read_transaction_id
        )
    except NavFailure as failure:
        if failure.was_refused:
            with turn.writing() as tx:
                _give_up(tx, submission_id, ReportStatus.WAITING)
        raise
    with turn.writing() as tx:
        _confirm(tx, submission_id, transaction_id)


def _open_submission(tx: Tx, token: api.Token) -> tuple[int, list[tuple[Operation, bytes]]]:
    now = real_time()
    submission = NavSubmission(
        sent_at=now, token_valid_from=token.valid_from, due_at=now + _LISTED_WITHIN
    )
    tx.session.add(submission)
    tx.session.flush()
    ready = tx.session.scalars(_ready().limit(nav.MOST_DOCUMENTS)).all()
    reports = ready[: nav.how_many_fit(len(each.content.xml) for each in ready)]
    for position, report in enumerate(reports, 1):
        report.submission_id, report.position = submission.id, position
        set_status(report, ReportStatus.UNCONFIRMED)
    return submission.id, [(Operation(r.content.operation), r.content.xml) for r in reports]


def _confirm(tx: Tx, submission_id: int, transaction_id: str) -> None:
    submission = tx.session.get_one(NavSubmission, submission_id)
    submission.transaction_id, submission.attempts = transaction_id, 0
    submission.due_at = real_time()
    for report in _unsettled(tx, submission_id):
        report.transaction_id = transaction_id
        set_status(report, ReportStatus.PROCESSING)


def _give_up(tx: Tx, submission_id: int, status: ReportStatus) -> None:
    tx.session.get_one(NavSubmission, submission_id).due_at = None
    for report in _unsettled(tx, submission_id):
        report.transaction_id = None
        set_status(report, status)


def _give_up_if_old(tx: Tx, submission_id: int) -> None:
    """If NAV has not said within an hour what became of a submission, ask for each document."""
    if real_time() > tx.session.get_one(NavSubmission, submission_id).sent_at + _KNOWN_WITHIN:
        _give_up(tx, submission_id, ReportStatus.CHECKING)


def _ask_for_outcome(submission_id: int, turn: Turn) -> None:
    with turn.writing() as tx:
        submission = tx.session.get_one(NavSubmission, submission_id)
        submission.attempts += 1
        submission.due_at = real_time() + pause_after(submission.attempts)
        transaction_id = submission.transaction_id
    if transaction_id is None:
        _search_for_transaction(turn, submission_id)
        return
    request = api.query_transaction_status(transaction_id, with_data=False)
    outcomes = turn.ask(request, api.read_outcomes)
    with turn.writing() as tx:
        _record(tx, submission_id, outcomes)


def _search_for_transaction(turn: Turn, submission_id: int) -> None:
    """NAV's list names no documents, and has other programs' too, so each candidate is opened."""
    with reading(turn.call) as tx:
        start = tx.session.get_one(NavSubmission, submission_id).token_valid_from - _LIST_MARGIN
        sent = [report.content.xml for report in _unsettled(tx, submission_id)]
    is_in_doubt = False
    for transaction_id in _candidates(turn, start, len(sent)):
        request = api.query_transaction_status(transaction_id, with_data=True)
        outcomes = sorted(turn.ask(request, api.read_outcomes), key=lambda each: each.position)
        carried = [each.data for each in outcomes]
        if carried == sent:
            with turn.writing() as tx:
                _confirm(tx, submission_id, transaction_id)
            return
        is_in_doubt |= len(carried) < len(sent) or None in carried
    with turn.writing() as tx:
        if is_in_doubt:
            _give_up_if_old(tx, submission_id)
        else:
            _give_up(tx, submission_id, ReportStatus.WAITING)


def _candidates(turn: Turn, start: datetime, documents: int) -> Iterator[str]:
    """The transactions of that time and size that belong to no other submission."""
    page = pages = 1
    while page <= pages:
        request = api.query_transaction_list(start, start + _LISTED_WITHIN, page)
        listed, pages = turn.ask(request, api.read_transactions)
        ids = [each.transaction_id for each in listed if each.documents == documents]
        with reading(turn.call) as tx:
            column = NavSubmission.transaction_id
            known = set(tx.session.scalars(select(column).where(column.in_(ids))))
        yield from (each for each in ids if each not in known)
        page += 1


def _record(tx: Tx, submission_id: int, outcomes: Sequence[api.Outcome]) -> None:
    by_position = {each.position: each for each in outcomes}
    for report in _unsettled(tx, submission_id):
        outcome = by_position.get(report.position or 0)
        if outcome and outcome.status in _SETTLED:
            _record_one(tx, report, _SETTLED[outcome.status], outcome.remarks)
    if not _unsettled(tx, submission_id):
        tx.session.get_one(NavSubmission, submission_id).due_at = None
    elif not outcomes:
        _give_up_if_old(tx, submission_id)


def _record_one(tx: Tx, report: NavReport, status: ReportStatus, remarks: Sequence[Remark]) -> None:
    is_duplicate = any(each.code == "INVOICE_NUMBER_NOT_UNIQUE" for each in remarks)
    if is_duplicate and not report.was_checked:
        # It was uploaded by hand meanwhile, or this database is a backup from before it was sent.
        report.transaction_id = None
        set_status(report, ReportStatus.CHECKING)
    else:
        report.remarks = [list(each) for each in remarks]
        _settle(tx, report, status)


def _ask_whether_known(invoice_id: int, turn: Turn) -> None:
    with turn.writing() as tx:
        report = tx.session.get_one(NavReport, invoice_id)
        report.changed_at, number = real_time(), report.invoice.number
    known = turn.ask(api.query_invoice_data(number), api.read_known)
    with turn.writing() as tx:
        report = tx.session.get_one(NavReport, invoice_id)
        if known is None:
            report.was_checked = True
            set_status(report, ReportStatus.WAITING)
            return
        report.transaction_id = known.transaction_id
        if is_same_document(known.data, report.content.xml):
            report.note = Text("NAV had this document already.")
            _settle(tx, report, ReportStatus.DONE)
        else:
            report.note = Text(
                "NAV has another document with this number. Have that report annulled in NAV's "
                "portal, then send this one again."
            )
            _settle(tx, report, ReportStatus.REJECTED)
