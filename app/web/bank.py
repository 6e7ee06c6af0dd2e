"""Bank statements."""

from flask import url_for
from flask.typing import ResponseReturnValue
from markupsafe import Markup

from app.domain.bank_matching import payments_named
from app.domain.text import Text
from app.formats.bank import read_statements
from app.formats.requests.base import Request
from app.usecases import bank
from app.usecases.frame import Call
from app.web import language
from app.web.forms import Form, uploaded
from app.web.pages import Pages, done, tell, warn

pages = Pages("bank-statements")


@pages.form("/payments/import", bank.import_statements)
def import_statement(call: Call) -> ResponseReturnValue:
    intro = Text(
        "A camt.053 or MT940 file, or a ZIP archive of them. Entries that were imported before "
        "are passed over."
    )
    back = url_for("payment_list")
    form = Form(
        Request(),
        Text("Import a bank statement"),
        Text("Import"),
        intro=intro,
        back=back,
        upload="file",
    )
    if accepted := form.attempt(lambda: bank.import_statements(call, read_statements(uploaded()))):
        warn(accepted.answer["warnings"], _with_links)
        counts = Text(
            "Matched: {matched}. Waiting to be assigned: {unmatched}. Not booked again, as they "
            "were imported before or entered by hand: {already_imported}.",
            matched=accepted.answer["matched"],
            unmatched=accepted.answer["unmatched"],
            already_imported=accepted.answer["already_imported"],
        )
        tell(counts, "info")
        return done(Text("The statement is imported."), "payment_list", unassigned="true")
    return form.page()


def _with_links(warning: Text) -> Markup:
    links = (
        Markup('<a class="alert-link text-nowrap" href="{}">{}</a>').format(
            url_for("payment", payment_id=each), language.render(Text("Payment {id}", id=each))
        )
        for each in payments_named(warning)
    )
    return Markup(" ").join([language.render(warning), Markup(" · ").join(links)])
