"""The look that all our PDFs share: the font, text that stays text, tables and the page frame."""

import io
import threading
import unicodedata
from collections.abc import Sequence
from importlib.resources import files
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib import colors
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import (
    BaseDocTemplate,
    Flowable,
    Frame,
    Image,
    PageTemplate,
    Paragraph,
    Spacer,
    Table,
)
from stdnum import iban

from app.domain.face import Letterhead
from app.domain.invoices import Party
from app.domain.text import Text, Wording
from app.formats.invoice_wording import SPECIMEN, VAT_GROUP

MARGIN = 18 * mm
WIDTH = A4[0] - 2 * MARGIN
_ABOVE_PAGE_NUMBER = 13.6 * mm
INK = colors.HexColor("#12355b")
TINT = colors.HexColor("#eef2f7")
_GREY = colors.HexColor("#56606b")
_RULE = colors.HexColor("#c9d1db")
# ReportLab's font objects keep a read position, so two documents must not embed one at once.
_building = threading.Lock()


def _register(weight: str) -> TTFont:
    """The built-in fonts lack ő, ű and Cyrillic."""
    path = files("font_source_sans_pro") / "files" / f"SourceSansPro-{weight}.ttf"
    font = TTFont(weight, str(path))
    pdfmetrics.registerFont(font)
    return font


REGULAR, BOLD = "Regular", "Semibold"
_GLYPHS = frozenset(_register(REGULAR).face.charToGlyph) & set(_register(BOLD).face.charToGlyph)

BODY = ParagraphStyle("body", fontName=REGULAR, fontSize=9, leading=11.5)
SMALL = ParagraphStyle("small", BODY, fontSize=7.5, leading=9.5, textColor=_GREY)
NOTE = ParagraphStyle("note", BODY, leftIndent=6, rightIndent=6, spaceBefore=3, spaceAfter=3)
STRONG = ParagraphStyle("strong", BODY, fontName=BOLD, fontSize=10, leading=13)
TITLE = ParagraphStyle("title", STRONG, fontSize=19, leading=23, textColor=INK)
NUMBER = ParagraphStyle("number", STRONG, fontSize=13, leading=23, alignment=TA_RIGHT)


def text(value: str, style: ParagraphStyle = BODY) -> Paragraph:
    """Text that is never read as markup. A letter that the font lacks is spelt as its code."""
    lines = unicodedata.normalize("NFC", value).splitlines()
    return Paragraph("<br/>".join(escape(_spelt(line)) for line in lines), style)


def _spelt(line: str) -> str:
    if _GLYPHS.issuperset(map(ord, line)):
        return line
    return "".join(c if ord(c) in _GLYPHS else f"[U+{ord(c):04X}]" for c in line)


def grid(
    rows: Sequence[list[Any]], shares: Sequence[float], *commands: Any, header: bool = False
) -> Table:
    """`shares` are the columns' parts of the page's width."""
    style: list[Any] = [
        ("FONT", (0, 0), (-1, -1), REGULAR, 9),
        ("VALIGN", (0, 0), (-1, -1), "TOP"),
        *commands,
    ]
    widths = [WIDTH * share for share in shares]
    return Table(rows, widths, style=style, repeatRows=int(header), hAlign="RIGHT")


def listing(
    headings: Sequence[str], rows: Sequence[Sequence[Any]], shares: Sequence[float], *commands: Any
) -> Table:
    """Text in the first column and figures in the rest. The header repeats on every page."""
    return grid(
        [list(headings), *map(list, rows)],
        shares,
        ("ALIGN", (1, 0), (-1, -1), "RIGHT"),
        ("BACKGROUND", (0, 0), (-1, 0), TINT),
        ("FONT", (0, 0), (-1, 0), REGULAR, SMALL.fontSize, SMALL.leading),
        ("TEXTCOLOR", (0, 0), (-1, 0), _GREY),
        ("LINEBELOW", (0, 0), (-1, -1), 0.4, _RULE),
        *commands,
        header=True,
    )


def heading(title: str, number: str) -> Table:
    row = [text(title, TITLE), text(number, NUMBER)]
    rule = ("LINEBELOW", (0, 0), (-1, 0), 1.2, INK)
    return grid([row], (0.7, 0.3), rule, ("BOTTOMPADDING", (0, 0), (-1, -1), 7))


def facts(pairs: Sequence[tuple[str, str]]) -> Table:
    """A tinted strip of labelled values."""
    return grid(
        [[label for label, _ in pairs], [text(value, STRONG) for _, value in pairs]],
        [1 / len(pairs)] * len(pairs),
        ("BACKGROUND", (0, 0), (-1, -1), TINT),
        ("FONT", (0, 0), (-1, 0), REGULAR, SMALL.fontSize, SMALL.leading),
        ("TEXTCOLOR", (0, 0), (-1, 0), _GREY),
        ("BOTTOMPADDING", (0, 0), (-1, 0), 0),
        ("TOPPADDING", (0, 1), (-1, 1), 0),
    )


def party(words: Wording, role: Text, who: Party) -> list[Paragraph]:
    numbers = (
        (words(Text("Tax number")), who.tax_number),
        (words(VAT_GROUP), who.group_tax_number),
        (words(Text("VAT number")), who.vat_id),
        ("EIC", who.eic),
    )
    lines = [f"{who.address}, {who.country}", *(f"{label}: {n}" for label, n in numbers if n)]
    return [text(words(role), SMALL), text(who.name, STRONG), text("\n".join(lines))]


def totals(rows: Sequence[list[str]]) -> Table:
    """Names and amounts. The last row is the one that counts."""
    return grid(
        rows,
        (0.38, 0.22),
        ("ALIGN", (1, 0), (1, -1), "RIGHT"),
        ("FONT", (0, -1), (-1, -1), BOLD, 11),
        ("LINEABOVE", (0, -1), (-1, -1), 1, INK),
    )


def payment(words: Wording, payee: Party, number: str) -> list[Flowable]:
    account = [
        text(words(Text("Pay by bank transfer")), SMALL),
        text(f"IBAN {iban.format(payee.iban or '')}", STRONG),
        text(" · BIC ".join(filter(None, (payee.bank, payee.bic)))),
    ]
    reference = [text(words(Text("Payment reference")), SMALL), text(number, STRONG)]
    box = ("BOX", (0, 0), (-1, -1), 0.6, INK)
    return [Spacer(0, 3 * mm), grid([[account, reference]], (0.6, 0.4), box)]


def _logo(png: bytes) -> Image:
    return Image(io.BytesIO(png), 56 * mm, 14 * mm, kind="proportional", hAlign="LEFT")


def build(
    words: Wording,
    story: list[Flowable],
    name: str,
    author: str,
    letterhead: Letterhead | None = None,
    *,
    specimen: bool,
) -> bytes:
    signature = text(letterhead.face.signature if letterhead else "", SMALL)
    bottom = max(MARGIN, _ABOVE_PAGE_NUMBER + signature.wrap(WIDTH, A4[1])[1] + 1 * mm)
    logo = [_logo(letterhead.logo), Spacer(0, 3 * mm)] if letterhead and letterhead.logo else []

    def decorate(canvas: Canvas, _: BaseDocTemplate) -> None:
        canvas.saveState()
        if specimen:
            _mark_as_specimen(canvas, words(SPECIMEN))
        signature.drawOn(canvas, MARGIN, _ABOVE_PAGE_NUMBER)
        canvas.setFont(REGULAR, 7.5)
        canvas.setFillColor(_GREY)
        canvas.drawString(MARGIN, 11 * mm, name)
        page = words(Text("Page")) + f" {canvas.getPageNumber()}"
        canvas.drawRightString(A4[0] - MARGIN - 8 * mm, 11 * mm, page)
        canvas.doForm("page_count")
        canvas.restoreState()

    output = io.BytesIO()
    frame = Frame(MARGIN, bottom, WIDTH, A4[1] - MARGIN - bottom, 0, 0, 0, 0)
    document = BaseDocTemplate(
        output,
        pagesize=A4,
        pageTemplates=[PageTemplate(frames=[frame], onPage=decorate)],
        title=name,
        author=author,
        creator="Tieline",
        lang=words.languages[0].code,
        initialFontName=REGULAR,
    )
    with _building:
        document.build([*logo, *story], canvasmaker=_CountingCanvas)
    return output.getvalue()


class _CountingCanvas(Canvas):
    """Every page refers to the page count, which is drawn once it is known."""

    def save(self) -> None:
        count = self.getPageNumber() - 1
        self.beginForm("page_count")
        self.setFont(REGULAR, 7.5)
        self.setFillColor(_GREY)
        self.drawString(A4[0] - MARGIN - 7.4 * mm, 11 * mm, f"/ {count}")
        self.endForm()
        super().save()


def _mark_as_specimen(canvas: Canvas, warning: str) -> None:
    canvas.setFillColor(colors.HexColor("#b02a37"))
    canvas.setFont(BOLD, 9)
    canvas.drawCentredString(A4[0] / 2, A4[1] - 11 * mm, warning)
    canvas.saveState()
    canvas.setFillColor(colors.HexColor("#f8eeee"))
    canvas.setFont(BOLD, 96)
    canvas.translate(A4[0] / 2, A4[1] / 2)
    canvas.rotate(45)
    canvas.drawCentredString(0, -30, "SPECIMEN")
    canvas.restoreState()
