"""Small files of the kinds that people upload."""

import io

from PIL import Image

PDF = b"%PDF-1.4\nThe rules.\n%%EOF"


def picture(kind="PNG", size=(40, 10), mode="RGB"):
    saved = io.BytesIO()
    Image.new(mode, size, "teal").save(saved, kind)
    return saved.getvalue()
