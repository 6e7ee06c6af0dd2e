"""Uploaded logos and scans. A logo is drawn anew, so nothing else in its file is ever served."""

import io
import re

from PIL import Image, ImageOps

from app.domain.errors import Invalid
from app.domain.text import Text

_LARGEST_LOGO, _MOST_PIXELS = (640, 160), 16_000_000
_SIGNATURES = {b"%PDF-": "pdf", b"\x89PNG\r\n\x1a\n": "png", b"\xff\xd8\xff": "jpg"}


def ending_of(data: bytes) -> str | None:
    """The file name's ending for a PDF, a PNG or a JPEG, and None for any other content."""
    return next((ending for start, ending in _SIGNATURES.items() if data.startswith(start)), None)


def file_name(title: str, ending: str) -> str:
    """A safe file name from a title that a user has typed."""
    return "-".join(re.findall(r"\w+", title)[:20] or ["document"]) + f".{ending}"


def logo_from(data: bytes) -> bytes:
    """Redraw a picture as a small PNG on white."""
    try:
        with Image.open(io.BytesIO(data), formats=("PNG", "JPEG")) as given:
            if given.width * given.height > _MOST_PIXELS:
                raise _no_logo()
            picture = ImageOps.exif_transpose(given).convert("RGBA")
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError):
        raise _no_logo() from None
    picture.thumbnail(_LARGEST_LOGO)
    logo, output = Image.new("RGB", picture.size, "white"), io.BytesIO()
    logo.paste(picture, mask=picture)
    logo.save(output, "PNG", optimize=True)
    return output.getvalue()


def _no_logo() -> Invalid:
    message = Text("Give a PNG or JPEG picture of at most 16 megapixels.")
    return Invalid.at("file", "unreadable_file", message)
