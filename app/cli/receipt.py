"""`tieline receipt`: checks a receipt's signature, with no database."""

import re
from typing import BinaryIO

import click

from app.domain.errors import Invalid
from app.domain.text import Text
from app.formats.documents import load_json
from app.formats.receipts import is_genuine
from app.formats.tables.cells import MAX_FILE_BYTES


def check(file: BinaryIO, key: str) -> None:
    if not re.fullmatch("[0-9a-fA-F]{64}", key):
        raise Invalid.at("--key", "bad_value", Text("Give the key's 64 hexadecimal digits."))
    stated = load_json(file.read(MAX_FILE_BYTES))
    genuine = isinstance(stated, dict) and is_genuine(stated, key)
    click.echo("The receipt is genuine." if genuine else "The receipt is NOT signed with this key.")
    if not genuine:
        raise SystemExit(1)
