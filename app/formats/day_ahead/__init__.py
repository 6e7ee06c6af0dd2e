"""Day-ahead prices from a table or an ENTSO-E price document."""

from app.formats import xml
from app.formats.day_ahead.document import read_document
from app.formats.day_ahead.table import ReadPrices, read_price_table


def read_prices(data: bytes, zone: str | None = None) -> ReadPrices:
    """`zone` is for a table that names none."""
    return read_document(data) if xml.looks_like_xml(data) else read_price_table(data, zone)
