"""Writes rows in each format, with libraries that share no code with our readers."""

import csv
import io
import zipfile

import openpyxl
import xlwt
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow
from odf.text import P


def _saved(save):
    output = io.BytesIO()
    save(output)
    return output.getvalue()


def xlsx(*sheets, number_format=None, merged=None):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
        if merged:
            sheet.merge_cells(merged)
        if number_format:
            sheet["B2"].number_format = number_format
    return _saved(book.save)


def xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Bids")
    for number, row in enumerate(rows):
        for column, value in enumerate(row):
            if value == "#DIV/0!":
                sheet.row(number).set_cell_error(column, 0x07)
            elif value is not None:
                sheet.write(number, column, value)
    return _saved(book.save)


def ods(rows, **row_options):
    document, table = OpenDocumentSpreadsheet(), Table(name="Bids")
    for number, values in enumerate(rows):
        row = TableRow(**(row_options if number else {}))
        for value in values:
            is_number = isinstance(value, int | float)
            cell = TableCell(valuetype="float", value=value) if is_number else TableCell()
            cell.addElement(P(text="" if value is None else str(value)))
            row.addElement(cell)
        table.addElement(row)
    document.spreadsheet.addElement(table)
    return _saved(document.write)


def delimited(rows, separator=",", encoding="utf-8", mark=".", first_line=""):
    text = io.StringIO(first_line)
    text.seek(len(first_line))
    spelt = (
        [str(c).replace(".", mark) if isinstance(c, float) else c for c in row] for row in rows
    )
    csv.writer(text, delimiter=separator).writerows(spelt)
    return text.getvalue().encode(encoding)


def with_part(data, name, change):
    """A zipped workbook with one part rewritten."""
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(output, "w", 8) as new:
        for part in old.namelist():
            new.writestr(part, change(old.read(part)) if part == name else old.read(part))
    return output.getvalue()
