"""What the tax authority is told."""

from flask import url_for
from flask.typing import ResponseReturnValue

from app import gateway
from app.domain.text import Text
from app.formats.requests.tax import ReportFilter, ReportPeriod
from app.usecases import billing, tax
from app.usecases.frame import Call
from app.web.billing import ONE_INVOICE
from app.web.forms import Form
from app.web.pages import Pages, done, paging, warn

pages = Pages("nav", applies=lambda installation: installation.reports_to_nav)


@pages.page(f"{ONE_INVOICE}/nav", billing.nav_xml)
def invoice_nav(call: Call, invoice_id: int) -> ResponseReturnValue:
    return gateway.download(*billing.nav_xml(call, invoice_id))


@pages.page("/nav", tax.list_reports)
def nav_report_list(call: Call) -> ResponseReturnValue:
    form = Form(ReportFilter())
    page = tax.list_reports(call, paging(), **form.filter())
    return form.page("tax/reports.html", page=page, outbox=tax.get_nav_outbox(call))


@pages.button(f"{ONE_INVOICE}/nav/report", tax.send_report)
def send_nav_report(call: Call, invoice_id: int) -> ResponseReturnValue:
    tax.send_report(call, invoice_id)
    return done(Text("The document is in NAV's outbox."), "invoice", invoice_id=invoice_id)


@pages.form("/nav/send", tax.send_reports)
def send_nav_reports(call: Call) -> ResponseReturnValue:
    intro = Text(
        "This takes the documents that were rejected, or issued before reporting was switched on. "
        "NAV is asked for each first, so one that was uploaded by hand is not sent again."
    )
    form = Form(ReportPeriod(), Text("Report a period"), Text("Send to NAV"), intro=intro)
    form = form.about("NAV", url_for("nav_report_list"))
    if accepted := form.run(tax.send_reports, call):
        queued = accepted.answer
        warn([Text.joined([each["number"], each["detail"]], ": ") for each in queued["left_out"]])
        message = Text("Documents put into NAV's outbox: {count}.", count=queued["count"])
        return done(message, "nav_report_list")
    return form.page()


@pages.button("/nav/retry", tax.retry_reports)
def retry_nav_outbox(call: Call) -> ResponseReturnValue:
    tax.retry_reports(call)
    return done(Text("NAV is tried again now."), "nav_report_list")
