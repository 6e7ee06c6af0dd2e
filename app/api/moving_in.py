"""Importing a former system's tables."""

from datetime import date

from flask import Response
from marshmallow import Schema, fields

from app import gateway
from app.api.routes import Routes
from app.api.shapes import Money, Shape, many
from app.domain.moving_in import ImportKind
from app.formats.reports import XLSX_MEDIA
from app.formats.requests import moving_in as asks
from app.formats.uploads import Upload
from app.usecases import moving_in
from app.usecases.frame import Call
from app.usecases.moving_in import Outcome, Progress

routes = Routes("Moving in")


class ImportProgressSchema(Shape):
    kind = fields.String()
    imported = fields.Integer(metadata={"description": "How many records, so far"})


class ImportedRecordSchema(Shape):
    row = fields.Integer()
    key = fields.String()
    description = fields.String()


class ImportTotalSchema(Shape):
    currency = fields.String()
    amount = Money()


class ImportSchema(Shape):
    """`totals` sums the new collateral, the open amounts, or what rights will be billed here."""

    added = many(ImportedRecordSchema)
    already_imported = fields.Integer()
    totals = many(ImportTotalSchema)
    warnings = fields.List(fields.String())


_TABLE = {"query": asks.Takeover, "upload": Schema, "returns": ImportSchema}


def _kind(kind: str) -> ImportKind:
    return ImportKind(asks.OfKind().read({"kind": kind})["kind"])


@routes.get("/imports", moving_in.list_progress, page=ImportProgressSchema, paged=False)
def list_imports(call: Call) -> list[Progress]:
    """The kinds of table, in the order in which to import them."""
    return moving_in.list_progress(call)


@routes.get("/imports/<kind>/template", moving_in.table_template, media=XLSX_MEDIA)
def get_import_template(call: Call, kind: str) -> Response:
    """A workbook with the headings of one kind of table."""
    return gateway.report_file(moving_in.table_template(call, _kind(kind)), "xlsx")


@routes.post("/imports/<kind>/preview", moving_in.preview_import, **_TABLE)
def preview_import(call: Call, kind: str, upload: Upload, first_day: date | None) -> Outcome:
    """What importing this table would do. Nothing is stored."""
    return moving_in.preview_import(call, _kind(kind), upload.data, first_day)


@routes.post("/imports/<kind>", moving_in.import_table, **_TABLE)
def import_table(call: Call, kind: str, upload: Upload, first_day: date | None) -> Outcome:
    """Import a table, all or nothing. Rows that were imported before are passed over.

    Each kind is for the role that enters such records by hand.
    """
    return moving_in.import_table(call, _kind(kind), upload.data, first_day)
