"""Bank statements."""

from flask import url_for
from flask.typing import ResponseReturnValue

from app.domain.text import Text
from app.formats.bank import read_statements
from app.formats.requests.base import Request
from app.usecases import bank
from app.usecases.frame import Call
from app.web.forms import Form, uploaded
from app.web.pages import Pages, done, tell, warn

pages = Pages()


@pages.form("/payments/import", bank.import_statements)
def import_statement(call: Call) -> ResponseReturnValue:
    intro = Text("A camt.053 or MT940 file. Entries that were imported before are passed over.")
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
        warn(accepted.answer["warnings"])
        counts = Text(
            "Matched: {matched}. Unmatched: {unmatched}. Known: {already_imported}.",
            matched=accepted.answer["matched"],
            unmatched=accepted.answer["unmatched"],
            already_imported=accepted.answer["already_imported"],
        )
        tell(counts, "info")
        return done(Text("The statement is imported."), "payment_list", unassigned="true")
    return form.page()
