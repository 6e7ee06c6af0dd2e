"""The inbox and complaints."""

from contextlib import suppress

from flask import g, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.utils import secure_filename

from app import gateway
from app.domain.errors import Unavailable
from app.domain.messages import Topic, choosable_topics
from app.domain.text import Text
from app.formats.requests import participants as asks
from app.formats.requests.messages import MessageFilter, ReadUpTo, Topics
from app.usecases import accounts, auctions, messages
from app.usecases.frame import Call
from app.web.billing import ONE_INVOICE
from app.web.choices import participant_filter
from app.web.forms import Form, uploaded
from app.web.pages import Pages, done, may, paging

pages = Pages("trader#messages")
_TOPICS = {
    Topic.RECEIPT: Text("Receipts for bids"),
    Topic.REFUSAL: Text("Refused sheets"),
    Topic.AUCTION: Text("Changed and cancelled auctions"),
    Topic.FALLBACK: Text("Fallbacks"),
    Topic.RESULT: Text("Results"),
    Topic.TRANSFER: Text("Transfers"),
    Topic.NOMINATION: Text("Nominations"),
    Topic.CURTAILMENT: Text("Curtailments"),
    Topic.COMPLAINT: Text("Complaints"),
    Topic.BILLING: Text("Invoices and payments"),
}


@pages.page("/messages", messages.list_messages)
def message_list(call: Call) -> ResponseReturnValue:
    form = participant_filter(call, MessageFilter())
    wanted = form.filter()
    page = messages.list_messages(call, paging(), followed=True, **wanted)
    about = {name: wanted[name] for name in ("topic", "auction") if wanted.get(name)}
    up_to = messages.newest_unread(call, **about) if may(call, messages.newest_unread) else None
    muted = accounts.own_user(call).muted_topics or ()
    return form.page("messages/list.html", page=page, about=about, up_to=up_to, muted=muted)


@pages.form("/account/topics", messages.follow_topics)
def follow_topics(call: Call) -> ResponseReturnValue:
    user = accounts.own_user(call)
    form = Form(
        Topics(),
        Text("Choose your topics"),
        intro=Text(
            "You get no mail on the other topics, and see their messages only if you filter for "
            "them. Your colleagues choose for themselves."
        ),
        back=url_for("message_list"),
        values={"topics": user.topics},
        choices={"topics": {each: _TOPICS[each] for each in choosable_topics(user.role)}},
    )
    if form.run(messages.follow_topics, call):
        return done(Text("Your topics are stored."), "message_list")
    return form.page()


@pages.page("/messages/<id:message_id>", messages.get_message)
def message(call: Call, message_id: int) -> ResponseReturnValue:
    opened = messages.get_message(call, message_id)
    if opened.read_at is None and may(call, messages.mark_one_read):
        # While nothing can be stored, the message can still be read.
        with suppress(Unavailable):
            messages.mark_one_read(call, message_id)
            g.waiting["message_list"] = messages.unread_count(call)
    return render_template("messages/message.html", message=opened)


@pages.page("/messages/<id:message_id>/attachment", messages.get_attachment)
def attachment(call: Call, message_id: int) -> ResponseReturnValue:
    return gateway.download(messages.get_attachment(call, message_id), f"message-{message_id}.bin")


@pages.button("/messages/read", messages.mark_read)
def mark_read(call: Call) -> ResponseReturnValue:
    messages.mark_read(call, **Form(ReadUpTo()).read())
    view = {name: request.args.get(name) for name in ("topic", "auction", "unread", "sort")}
    return done(Text("The messages are marked as read."), "message_list", **view)


@pages.button("/messages/<id:message_id>/unread", messages.mark_one_unread)
def mark_unread(call: Call, message_id: int) -> ResponseReturnValue:
    messages.mark_one_unread(call, message_id)
    return done(Text("The message is marked as unread."), "message_list")


@pages.button("/outbox/retry", messages.retry_mail)
def retry_mail(call: Call) -> ResponseReturnValue:
    messages.retry_mail(call)
    return done(Text("The mail is being tried again."), "home")


@pages.page("/outbox/refusals", messages.list_refused_addresses, help="mail#refused-mail")
def refused_mail(call: Call) -> ResponseReturnValue:
    page = messages.list_refused_addresses(call, paging())
    return render_template("messages/refusals.html", page=page)


@pages.button("/outbox/refusals/<address>/resend", messages.resend_refused_mail)
def resend_mail(call: Call, address: str) -> ResponseReturnValue:
    messages.resend_refused_mail(call, address)
    return done(Text("The mail is being tried again."), "refused_mail")


@pages.button("/outbox/refusals/<address>/dismiss", messages.dismiss_refused_mail)
def dismiss_mail(call: Call, address: str) -> ResponseReturnValue:
    messages.dismiss_refused_mail(call, address)
    return done(Text("The refused mail is dismissed."), "refused_mail")


@pages.button(f"{ONE_INVOICE}/mail", messages.mail_again)
def mail_invoice_again(call: Call, invoice_id: int) -> ResponseReturnValue:
    messages.mail_again(call, invoice_id)
    return done(Text("The document is in the outbox."), "invoice", invoice_id=invoice_id)


@pages.page("/complaints", auctions.list_complaints, help="trader#bidding")
def complaint_list(call: Call) -> ResponseReturnValue:
    form = Form(asks.ComplaintFilter())
    page = auctions.list_complaints(call, paging(), **form.filter())
    return form.page("messages/complaints.html", page=page)


@pages.form("/complaints/new", auctions.file_complaint, help="trader#bidding")
def file_complaint(call: Call) -> ResponseReturnValue:
    form = Form(
        asks.NewComplaint(),
        Text("File a complaint"),
        Text("File it"),
        intro=Text("A complaint never suspends a result."),
        back=url_for("complaint_list"),
        values={"auction": request.args.get("auction")},
    )
    if form.run(auctions.file_complaint, call):
        return done(Text("Your complaint is filed."), "complaint_list")
    return form.page()


@pages.form("/auctions/<code>/contest", auctions.contest, help="european-rules#provisional-results")
def contest(call: Call, code: str) -> ResponseReturnValue:
    auctions.get_auction(call, code)
    intro = Text(
        "Only an error of the platform's own can be contested. Attach a file as evidence, such as "
        "a receipt or a screenshot."
    )
    title = Text("Contest the result")
    form = Form(asks.Contestation(), title, title, intro=intro, upload="file")
    form = form.about(code, url_for("auction", code=code))

    def send() -> None:
        text, data = form.read()["text"], uploaded()
        file = request.files.get("file")
        name = secure_filename(file.filename or "")[-200:] if file else "pasted.txt"
        auctions.contest(call, code, text, data, name)

    if form.attempt(send):
        return done(Text("Your contestation is filed."), "complaint_list")
    return form.page()


@pages.page("/complaints/<id:complaint_id>/evidence", auctions.get_evidence)
def evidence(call: Call, complaint_id: int) -> ResponseReturnValue:
    return gateway.download(*auctions.get_evidence(call, complaint_id))


@pages.button("/complaints/<id:complaint_id>/acknowledge", auctions.acknowledge_complaint)
def acknowledge(call: Call, complaint_id: int) -> ResponseReturnValue:
    auctions.acknowledge_complaint(call, complaint_id)
    return done(Text("The complaint is acknowledged."), "complaint_list")


@pages.form(
    "/complaints/<id:complaint_id>/answer", auctions.answer_complaint, help="trader#bidding"
)
def answer_complaint(call: Call, complaint_id: int) -> ResponseReturnValue:
    complaint = auctions.get_complaint(call, complaint_id)
    subject = f"{complaint.participant.name}, {complaint.auction.code}"
    back = url_for("complaint_list")
    form = Form(
        asks.Answer(),
        Text("Answer the complaint"),
        Text("Send the answer"),
        subject=subject,
        back=back,
    )
    if form.run(auctions.answer_complaint, call, complaint_id):
        return done(Text("The answer is sent."), "complaint_list")
    form.quotation = complaint.text
    return form.page()
