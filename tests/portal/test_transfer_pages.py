"""Nobody transfers or buys a right in the portal without having seen what follows."""

import re

from tests.portal.test_forms import ALFA, CAI, ZETA

TERMS = {"to": ZETA, "start": "2027-03-01", "mw": "5"}


def seen_in(page):
    return {"seen": re.search(r'name="seen" value="(\w+)"', page.text)[1]}


def count(client):
    return len(client.get("/api/v1/transfers").json["items"])


def test_a_seller_sees_its_excess_before_the_notice_and_after_it(demo):
    trader, path = demo.client("trader"), f"/rights/{CAI}/transfer"
    in_full = {"partner": ALFA, "all": "true"}
    assert demo.submit(trader, f"/rights/{CAI}/nominations/2027-03-02", in_full).status_code == 303
    before, warned = count(trader), demo.submit(trader, path, TERMS)
    assert "would keep only" in warned.text
    changed = demo.submit(trader, path, TERMS | seen_in(warned) | {"mw": "6"})
    assert (changed.status_code, count(trader)) == (200, before)
    same_form = demo.guard(trader) | TERMS | seen_in(warned) | {"nonce": "once"}
    for _ in range(2):
        clicked = trader.post(path, data=same_form)
        assert (clicked.status_code, count(trader)) == (303, before + 1)
    assert "would keep only" in trader.get("/transfers").text


def test_the_office_previews_a_paper_transfer(demo):
    office, path = demo.client("office"), f"/rights/{CAI}/paper-transfer"
    assert path in office.get(f"/rights/{CAI}").text
    typed = TERMS | {"received_at": "2027-02-09 10:00"}
    before, preview = count(office), demo.submit(office, path, typed)
    assert ("nothing is stored yet" in preview.text, count(office)) == (True, before)
    assert demo.submit(office, path, typed | seen_in(preview)).status_code == 303
    assert office.get("/api/v1/transfers").json["items"][0]["on_paper"]


def test_a_buyer_sees_what_it_lacks_before_it_confirms(demo):
    with demo.service.database.engine.begin() as connection:
        connection.exec_driver_sql("DELETE FROM partners")
    trader = demo.client("trader")
    assert 'href="/transfers/2/confirm"' in trader.get("/").text
    (warning,) = trader.get("/api/v1/transfers/2").json["warnings"]
    assert warning[-25:] in trader.get("/transfers/2/confirm").text
