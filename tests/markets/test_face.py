"""The operator's name, logo, contacts and notices."""

import io

import pytest
from PIL import Image
from pypdf import PdfReader

from app.db.tables.messages import Message
from app.usecases.frame.service import reading
from app.usecases.messages.composing import compose
from tests.formats.pictures import PDF, picture
from tests.markets.test_borders import win
from tests.portal.sweeps.browser import select
from tests.service.european import offer_hours
from tests.world import pdf_text

FACE = {"name": "Grid <b>& Co", "phone": "+352 000", "small_print": "Registered as B 000."}
SIGNATURE = "Grid <b>& Co · +352 000 Registered as B 000."


def pictures_in(pdf):
    return len(PdfReader(io.BytesIO(pdf)).pages[0].images)


def test_pages_mail_and_new_pdfs_show_the_operator(abroad):
    abroad.office.patch("/operator", FACE | {"legal_notice": "We keep <no> cookies."})
    abroad.office.put("/operator/logo", picture(size=(4000, 1000), mode="RGBA"))
    cai = win(abroad, "CABLE1", 10)
    transfer = offer_hours(abroad, "a", cai, "b", "2027-03-10 08:00", "2027-03-10 12:00", 2)["id"]
    abroad.b.post(f"/transfers/{transfer}/confirm")
    (invoice,) = abroad.at("2027-02-22 09:00").invoices()
    pdfs = (f"/invoices/{invoice['id']}/pdf", f"/transfers/{transfer}/pdf")
    for pdf in map(abroad.a.get, pdfs):
        assert (SIGNATURE in pdf_text(pdf), pictures_in(pdf)) == (True, 1)

    page = abroad.client().get("/about")
    assert select(page, "//title/text()")[0].endswith("· Grid <b>& Co")
    assert select(page, "//main//p/text()") == ["We keep <no> cookies."]
    logo = abroad.client().get(*select(page, "//header//img/@src"))
    assert Image.open(io.BytesIO(logo.data)).size == (640, 160)
    with reading(abroad.call_of("office")) as tx:
        mail = compose(tx, [tx.session.get(Message, 1)], "a@b.example", "en", ["c@d.example"])
    assert " ".join(mail.get_content().split()).endswith(SIGNATURE)

    abroad.office.delete("/operator/logo")
    abroad.public.get("/operator/logo", expect="not_found")
    assert pictures_in(abroad.a.get(pdfs[0])) == 1
    assert abroad.differences() == []


@pytest.mark.parametrize(
    "data",
    [PDF, b"<svg/>", picture("GIF"), picture()[:50], picture(size=(4100, 4000), mode="1")],
    ids=["pdf", "svg", "gif", "cut off", "huge"],
)
@pytest.mark.only_on("sqlite")
def test_a_logo_is_a_png_or_a_jpeg(abroad, data):
    abroad.office.put("/operator/logo", data, expect={"unreadable_file"})


@pytest.mark.only_on("sqlite")
def test_a_website_is_no_script(abroad):
    abroad.office.patch("/operator", {"website": "javascript:alert(1)"}, expect={"bad_value"})
