"""Bank statements."""

from marshmallow import Schema, fields

from app.api.routes import Routes
from app.api.shapes import Shape
from app.formats.bank import read_statements
from app.formats.uploads import Upload
from app.usecases import bank
from app.usecases.bank import Imported
from app.usecases.frame import Call

routes = Routes("Payments and arrears")


class StatementImportSchema(Shape):
    matched = fields.Integer(metadata={"description": "Also reversals that found their payment"})
    unmatched = fields.Integer()
    already_imported = fields.Integer(
        metadata={"description": "Also entries that confirm what was entered by hand"}
    )
    warnings = fields.List(fields.String())


@routes.post(
    "/bank-statements", bank.import_statements, upload=Schema, returns=StatementImportSchema
)
def import_bank_statement(call: Call, upload: Upload) -> Imported:
    """Import a camt.053 or MT940 file, or a ZIP of them. Known entries are passed over."""
    return bank.import_statements(call, read_statements(upload.data))
