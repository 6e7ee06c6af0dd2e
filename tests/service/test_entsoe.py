import pytest
from lxml import etree

from tests.formats.documents import AREAS, bid_document, period, schedule_document
from tests.service.european import win_at
from tests.world import EIC

AUCTION = "AT-HU-D-2027-10-31"
FLAT = [(position, 5, "1.50") for position in range(1, 26)]
SUBJECT, AT_HOME = "subject_MarketParticipant.mRID", "in_MarketParticipant.mRID"
SLOVAKIA = "10YSK-SEPS-----K"


def element(tag, text):
    return f"<{tag}>{text}</{tag}>"


@pytest.fixture(scope="session")
def valid(reference):
    """Parses a document, and asserts that its namespace's XSD accepts it."""
    files = (reference / "entsoe/xsd").glob("iec*.xsd")
    trees = {tree.getroot().get("targetNamespace"): tree for tree in map(etree.parse, files)}
    schemas = {}

    def check(data):
        root = etree.fromstring(data)
        namespace = etree.QName(root).namespace
        if namespace not in schemas:
            schemas[namespace] = etree.XMLSchema(trees[namespace])
        schemas[namespace].assertValid(root)
        return root

    return check


@pytest.fixture
def send(world, valid):
    """Sends a document as a, and gives the reason codes of the valid Acknowledgement."""
    world.at("2026-12-01 09:00").partner("a", "AT")
    world.partner("a", "RS")

    def codes(document):
        response = world.a.send("POST", "/entsoe/documents", document)
        found = texts(valid(response.data), "code")
        assert (response.status_code == 200) == (found == ["A01"])
        return found

    return codes


def texts(root, tag):
    return [each.text for each in root.iter(f"{{*}}{tag}")]


def in_force(world):
    return {bid["hour"]: bid["mw"] for bid in world.a.get(f"/auctions/{AUCTION}/sheet")["bids"]}


def test_a_higher_revision_replaces_and_one_without_series_cancels(world, send):
    world.announce("AT-HU", "daily", "2027-10-31", 50)
    assert send(bid_document(AUCTION, [FLAT])) == ["A01"]
    assert send(bid_document(AUCTION, [[(1, 7, 1), (3, 0)]], 3, "A03")) == ["A01"]
    assert send(bid_document(AUCTION, [FLAT], 2)) == ["A02", "A51"]
    assert send(bid_document(AUCTION, [[(1, 51, 1), (2, 0)]], 4, "A03")) == ["A02", "A27"]
    misspelt = bid_document(AUCTION, [FLAT], 4).replace("Bid_TimeSeries", "BidTimeSeries")
    assert send(misspelt)[0] == "A02"
    assert in_force(world) == {1: 7, 2: 7}
    assert send(bid_document(AUCTION, [], 4)) == ["A01"]
    world.a.get(f"/auctions/{AUCTION}/sheet", expect="not_found")
    world.wait(minutes=10)
    assert send(bid_document(AUCTION, [FLAT], 5)) == ["A02", "A57"]


def test_each_period_counts_from_its_own_start(world, send):
    world.announce("AT-HU", "daily", "2027-10-31", 50)
    hours = "<start>2027-10-31T{:02}:00Z</start><end>2027-10-31T{:02}:00Z</end>".format
    periods = period([(1, 5, 1)], hours(0, 2)) + period([(1, 6, 1)], hours(22, 23))
    world.a.put(f"/auctions/{AUCTION}/sheet", bid_document(AUCTION, [periods], curve="A03"))
    assert in_force(world) == {3: 5, 4: 5, 25: 6}


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        (">MWH<", ">MAW<", "A59"),
        (">EUR<", ">HUF<", "A61"),
        ("<blockBid>A02", "<blockBid>A01", "A59"),
        ("<position>25<", "<position>26<", "A49"),
        ("<position>25<", "<position>24<", "A49"),
        ("PT60M", "PT0M", "A41"),
        ("<position>3</position><quantity>5", "<position>3</position><quantity>5.5", "A42"),
        (f"<out_Domain.mRID>{AREAS['AT']}", "<out_Domain.mRID>10YSK-SEPS-----K", "A23"),
        (EIC["a"], EIC["b"], "A78"),
        ("10X1001A1001A329", "10XAT-APG------Z", "A53"),
        ("T22:00Z", "T23:00Z", "A04"),
        ("<type>A24", "<type>A25", "A94"),
        ("</Bid_MarketDocument>", "", "A94"),
        ("</type>", f"</type>{element(SUBJECT, EIC['b'])}", "A78"),
        ("</type>", f"</type>{element('domain.mRID', SLOVAKIA)}", "A80"),
        ("<divisible>", f"{element('marketAgreement.type', 'A03')}<divisible>", "A76"),
        ("<divisible>", f"{element('product', '8716867000030')}<divisible>", "A59"),
        ("<divisible>", f"{element('exclusiveBidsIdentification', 'X')}<divisible>", "A59"),
        ("currency_Unit.name", "currency_Unit.Name", "A59"),
    ],
)
def test_what_the_xsd_would_let_through_is_rejected(world, send, old, new, code):
    world.announce("AT-HU", "daily", "2027-10-31", 50)
    assert send(bid_document(AUCTION, [FLAT]).replace(old, new)) == ["A02", code]
    world.a.get(f"/auctions/{AUCTION}/sheet", expect="not_found")


def test_quarter_hours_are_nominated_where_they_agree(world, send):
    cai = world.hold("AT-HU", "monthly", "2027-10", 50, {"a": [(9, 1)]})["a"]
    assert send(schedule_document(cai, [(1, 5), (2, 6)])) == ["A02", "A41"]
    assert send(schedule_document(cai, [(1, 5), (9, 9), (13, 0)])) == ["A01"]
    (use,) = world.a.get("/nominations?day=2027-10-31")["items"]
    assert use["nominated_mw"] == [5, 5, 9] + [0] * 22
    assert send(schedule_document(cai, [(1, 1)])) == ["A02", "A51"]


def test_a_schedule_must_fit_its_right(world, send):
    cai = world.hold("AT-HU", "monthly", "2027-10", 50, {"a": [(9, 1)]})["a"]
    for place, tag, text, code in (
        ("terms", "product", "8716867000030", "A59"),
        ("terms", "marketAgreement.type", "A01", "A76"),
        ("terms", "marketAgreement.type", "A04", "A76"),
        ("terms", "marketAgreement.type", "A07", "A76"),
        ("terms", AT_HOME, EIC["b"], "A22"),
        ("terms", AT_HOME, "nobody", "A22"),
        ("terms", "out_MarketParticipant.mRID", EIC["b"], "A22"),
        ("head", SUBJECT, EIC["b"], "A22"),
        ("head", "process.processType", "A14", "A79"),
        ("head", "domain.mRID", SLOVAKIA, "A80"),
    ):
        document = schedule_document(cai, [(1, 5)], **{place: element(tag, text)})
        assert send(document) == ["A02", code], (tag, text)
    assert world.a.get("/nominations?day=2027-10-31")["items"][0]["nominated_mw"] == [0] * 25
    right = element("product", "8716867000016") + element(AT_HOME, EIC["a"])
    for revision, contract in enumerate(("A03", "A06"), 1):
        terms = right + element("marketAgreement.type", contract)
        document = schedule_document(cai, [(1, 5), (3, 0)], revision, terms=terms)
        assert send(document.replace("PT15M", "PT1H0M0S")) == ["A01"]
    assert world.a.get("/nominations?day=2027-10-31")["items"][0]["nominated_mw"][:3] == [5, 5, 0]


def test_a_responsible_party_sends_its_members_schedule(world, send, valid):
    """a is the responsible party, and c the holder."""
    membership = {"member": EIC["c"], "party": EIC["a"], "first_day": "2027-04-01"}
    world.office.post("/memberships", membership)
    world.partner("c", "AT")
    cai = world.hold("AT-HU", "monthly", "2027-10", 50, {"c": [(9, 1)]})["c"]
    cases = (("a", "a", ["A01"]), ("c", "a", ["A01"]), ("a", "c", ["A01"]))
    for revision, (subject, party, codes) in enumerate((*cases, ("a", "b", ["A02", "A22"])), 1):
        head, terms = element(SUBJECT, EIC[subject]), element(AT_HOME, EIC[party])
        assert send(schedule_document(cai, [(1, revision)], revision, head, terms)) == codes
    assert world.c.get("/nominations?day=2027-10-31")["items"][0]["nominated_mw"] == [3] * 25
    held = valid(world.a.get(f"/entsoe/rights/{cai}?day=2027-10-31"))
    assert texts(held, "receiver_MarketParticipant.mRID") == [EIC["a"]]
    assert texts(held, "holder_Rights_MarketParticipant.mRID") == [EIC["c"]]


def test_the_samples_are_read_and_every_answer_is_valid(world, send, valid, reference):
    monthly = world.announce("HU-RS", "monthly", "2027-03", 50, rulebook="apg-long-term")
    daily = world.announce("HU-RS", "daily", "2027-10-31", 50)
    names = {"99XTRADER-A----9": EIC["a"], "HURS-D-20271031-0001": f"{daily}-001"}
    names |= {"HURS-M-202703": monthly, "HURS-D-20271031": daily}

    def sample(name):
        text = (reference / f"entsoe/samples/{name}.xml").read_text(encoding="utf-8")
        for old, new in names.items():
            text = text.replace(old, new)
        return text

    # The monthly sample's price is per MWh, and a binding price is never converted.
    assert send(sample("constructed/bid_v7_0_monthly")) == ["A02", "A59"]
    assert send(sample("constructed/bid_v7_0_monthly").replace(">MWH<", ">MAW<")) == ["A01"]
    assert send(sample("constructed/bid_v7_0_monthly_cancel")) == ["A01"]
    again = (
        sample("constructed/bid_v7_0_monthly").replace(">MWH<", ">MAW<").replace("BID-M-1", "B2")
    )
    assert send(again) == send(sample("constructed/bid_v7_1_daily_25h")) == ["A01"]
    world.b.bid(monthly, (50, "0.10"))
    world.finish(monthly)
    assert send(sample("constructed/schedule_v5_2_100qh")) == ["A01"]
    for legacy in ("legacy_ess_2_3_schedule", "legacy_ecan_capacity_23h"):
        assert send(sample(legacy)) == ["A02", "A94"]

    for older in ("", "?older=true"):
        for auction in (monthly, daily):
            valid(world.public.get(f"/entsoe/publications/{auction}{older}"))
            valid(world.a.get(f"/entsoe/allocations/{auction}{older}"))
            valid(world.a.get(f"/entsoe/rights/{auction}-001{older}"))
    own = valid(world.a.get(f"/entsoe/allocations/{monthly}"))
    assert etree.QName(own).namespace.endswith(":7:0")
    assert (texts(own, "quantity"), texts(own, "amount_Price.amount")) == (["15"], ["0.10"])
    assert texts(own, "bidDocument_MarketDocument.mRID") == ["B2"]
    assert texts(own, "out_Domain.mRID") == [AREAS["HU"]]
    assert texts(valid(world.b.get(f"/entsoe/allocations/{monthly}")), "code") == ["A72"]
    assert len(texts(valid(world.a.get(f"/entsoe/rights/{daily}-001")), "quantity")) == 25


def test_each_day_of_a_right_has_a_document_of_its_own(world, valid):
    cai = world.at("2027-02-10 09:00").hold("AT-HU", "monthly", "2027-03", 50, {"a": [(9, 1)]})["a"]
    queries = ("", "&day=2027-03-10", "&day=2027-03-11")
    documents = [valid(world.a.get(f"/entsoe/rights/{cai}?older=true{each}")) for each in queries]
    assert [texts(each, "mRID")[0] for each in documents] == [cai, f"{cai}-270310", f"{cai}-270311"]


def test_a_revision_must_be_higher_and_speak_of_the_same_auction(world):
    world.at("2026-12-01 09:00").announce("AT-HU", "daily", "2027-10-31", 50)
    path = f"/auctions/{AUCTION}/sheet"
    world.a.put(path, bid_document(AUCTION, [FLAT], 2))
    world.a.put(path, bid_document(AUCTION, [[(1, 7, 1)]], 1, "A03"), expect="old_revision")
    assert set(in_force(world).values()) == {5}
    world.office.post(f"/auctions/{AUCTION}/cancel", {"reason": "A line has failed."})
    again = world.announce("AT-HU", "daily", "2027-10-31", 50)
    world.a.put(f"/auctions/{again}/sheet", bid_document(again, [FLAT], 3), expect="series_missing")


def test_a_borders_documents_need_its_area_code(world):
    world.at("2027-02-10 09:00").office.post("/borders", {"country": "SI", "name": "Slovenia"})
    world.hold("SI-HU", "monthly", "2027-03", 10, {})
    path = "/entsoe/publications/SI-HU-M-2027-03"
    world.public.get(path, expect="area_missing")
    world.office.patch("/borders/SI", {"area_eic": "10YSI-ELES-----O"})
    assert b"10YSI-ELES-----O" in world.public.get(path)


@pytest.mark.parametrize("generation", ["", "&older=true"])
def test_a_days_rights_are_one_valid_document(world, valid, generation):
    world.at("2027-02-22 09:00").secure("a", "e")
    cais = [
        win_at(world, "monthly", "2027-03", "1.00", way, a=5)["a"] for way in ("HU-RS", "RS-HU")
    ]
    root = valid(world.a.get(f"/entsoe/rights?day=2027-03-28{generation}"))
    assert (texts(root, "marketAgreement.mRID"), texts(root, "quantity")) == (cais, ["5"] * 46)
    assert texts(valid(world.a.get(f"/entsoe/rights?day=2027-04-01{generation}")), "quantity") == []


@pytest.mark.parametrize("older", ["true", "false"])
def test_the_office_exports_what_counts_for_its_scheduling_system(world, valid, older):
    world.at("2027-02-10 09:00").partner("a", "RS", partner=EIC["d"], first_month="2027-03")
    cai = world.hold("HU-RS", "monthly", "2027-03", 10, {"a": [(10, 5)]}, reason="A test.")["a"]
    world.nominate("a", cai, "2027-03-28", 8)
    world.curtail("HU-RS", "2027-03-28 00:00", "2027-03-28 01:00", 3)
    path = f"/entsoe/schedules?border=RS&older={older}&day=2027-03-"
    root = valid(world.office.get(f"{path}28"))
    assert texts(root, "quantity") == ["3", *["8"] * 22]
    parties = [texts(root, f"{end}_MarketParticipant.mRID") for end in ("out", "in")]
    assert (parties, texts(root, "marketAgreement.mRID")) == ([[EIC["a"]], [EIC["d"]]], [cai])
    assert texts(valid(world.office.get(f"{path}27")), "quantity") == []
