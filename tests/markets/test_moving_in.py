"""Importing a former system's tables. It is 15 February 2027, and 2027 has 8,760 hours."""

import io
from decimal import Decimal

import pytest
from openpyxl import Workbook

from tests.formats.documents import camt
from tests.markets.test_borders import free
from tests.portal.sweeps.browser import logged_in, select
from tests.service.european import earned, price_table, sell_hours, skip_to
from tests.world import EIC, eic_of, places

NEW = eic_of("new")
FROM_MARCH = "?first_day=2027-03-01"
RIGHT = {"cai": "OLD.Y27-1", "holder": EIC["a"], "from": "GB", "to": "FR", "border": "CABLE1"}
RIGHT |= {"period": "2027", "mw": "10", "price": "1.50", "billed": "2027-02-28"}
INVOICE = {"number": "INV/2027/0042", "participant": EIC["b"], "border": "CABLE1"}
INVOICE |= {"issued_on": "2027-02-01", "due_on": "2027-02-25"}
INVOICE |= {"open_amount": "1170.00", "currency": "EUR"}
RESULT = {"from": "GB", "to": "FR", "border": "CABLE1", "period": "2027", "price": "1.50"}
RESULT |= {"offered_mw": "30", "requested_mw": "90", "allocated_mw": "25"}
YEAR = "CABLE1-GB-FR-Y-2027"


def table(*rows):
    names = list(dict.fromkeys(name for row in rows for name in row))
    return "\n".join(
        ";".join(each) for each in [names, *([r.get(n, "") for n in names] for r in rows)]
    )


def rights(world, *rows, query=FROM_MARCH, **options):
    return world.office.post(f"/imports/rights{query}", table(*rows), **options)


def audit_head(world):
    return world.sql("SELECT audit_position FROM installation")


@pytest.fixture
def moved(abroad):
    abroad.office.post("/capacities", "from,to,border,period,ntc\nGB,FR,CABLE1,2027,100")
    rights(abroad, RIGHT)
    return abroad


def test_companies_come_with_their_users_groups_and_collateral(abroad):
    company = {"EIC": NEW, "Company": "Total Sample", "Address": "4 Road, 1000 Town"}
    company |= {"Country": "lu", "Admissions": "CABLE2:daily", "Mascot": "An owl"}
    added = abroad.office.post("/imports/participants", table(company))
    assert added["warnings"] == ["These columns are not read: “Mascot”."]
    found = abroad.office.get(f"/participants/{NEW}")
    assert (found["name"], found["status"]) == ("Total Sample", "admitted")
    assert found["admissions"] == [{"border": "CABLE2", "timeframe": "daily"}]

    user = {
        "email": "Total@new.example",
        "role": "Trader",
        "participant": NEW,
        "company_admin": "x",
    }
    abroad.office.post("/imports/users", table(user))
    assert [u["email"] for u in abroad.office.items("/users") if u["company_admin"]] == [
        "total@new.example"
    ]
    later, earlier = (
        {"member": NEW, "party": EIC[key], "first_day": day}
        for key, day in (("b", "2027-06-01"), ("a", "2027-01-01"))
    )
    abroad.office.post("/imports/balance_groups", table(later, earlier))
    groups = abroad.office.items(f"/memberships?participant={NEW}")
    assert {each["party"]: each["last_day"] for each in groups} == {
        EIC["a"]: "2027-05-31",
        EIC["b"]: None,
    }
    cash = {"participant": NEW, "kind": "cash", "amount": "1 000,50", "currency": "eur"}
    bank = cash | {"kind": "guarantee", "valid_until": "2028-06-30", "reference": "Bank 7"}
    lodged = abroad.finance.post("/imports/collateral", table(cash, bank))
    assert lodged["totals"] == [{"currency": "EUR", "amount": "2001.00"}]
    assert abroad.finance.get(f"/participants/{NEW}/credit")["collateral"] == "2001.00"
    assert abroad.differences() == []


def test_cash_comes_from_the_opening_balance_and_can_be_undone(abroad):
    cash = {"participant": EIC["a"], "kind": "cash", "amount": "5", "currency": "EUR"}
    assert (
        "in cash here already"
        in abroad.finance.post("/imports/collateral", table(cash))["warnings"][0]
    )
    entry = abroad.finance.get(f"/participants/{EIC['a']}/deposit")["entries"][-1]
    abroad.finance.post(f"/participants/{EIC['a']}/deposit/{entry['id']}/undo", {"reason": "Slip"})
    journal = abroad.finance.get("/reports/journal?period=2027-02")["items"]
    assert [(row["debit"], row["credit"]) for row in journal if row["amount"] == "5.00"] == [
        ("opening balance", "deposits held"),
        ("deposits held", "opening balance"),
    ]


def test_each_table_is_for_the_role_that_enters_its_records_by_hand(abroad):
    abroad.office.post("/imports/open_invoices", table(INVOICE), expect="wrong_role")
    abroad.finance.post("/imports/rights/preview", table(RIGHT), expect="wrong_role")
    staff = table({"email": "boss@operator.example", "role": "admin"})
    abroad.office.post("/imports/users", staff, expect={"wrong_role"})
    abroad.admin.post("/imports/users", staff)


def test_a_preview_stores_nothing_and_a_second_import_adds_only_what_is_new(abroad):
    head = audit_head(abroad)
    previewed = rights(abroad, RIGHT, query=f"/preview{FROM_MARCH}")
    assert audit_head(abroad) == head
    assert rights(abroad, RIGHT) == previewed
    # 10 MW x 1.50 x 8,760 hours, less two twelfths.
    assert previewed["totals"] == [{"currency": "EUR", "amount": "109500.00"}]
    head = audit_head(abroad)
    again = rights(abroad, RIGHT | {"price": "1.5"}, query="")
    assert (again["added"], again["already_imported"], audit_head(abroad)) == ([], 1, head)
    more = rights(abroad, RIGHT, RIGHT | {"cai": "OLD-2", "holder": EIC["b"], "mw": "5"})
    assert [each["key"] for each in more["added"]] == ["OLD-2"]
    assert abroad.public.get(f"/auctions/{YEAR}/results")["intervals"][0]["allocated_mw"] == 15
    rights(abroad, RIGHT | {"mw": "11"}, expect={"imported_otherwise"})
    assert abroad.differences() == []


@pytest.mark.parametrize(
    ("changes", "column", "code"),
    [
        ({"holder": NEW}, "holder", "unknown_participant"),
        ({"mw": "2.5"}, "mw", "bad_mw"),
        ({"price": "1.51"}, "price", "differs_from_auction"),
        ({"price_unit": "EUR/MW"}, "price", "wrong_unit"),
        ({"price": "1.5001"}, "price", "bad_amount"),
        ({"billed": ""}, "billed", "missing_value"),
        ({"billed": "2027-03-01"}, "billed", "bad_value"),
        ({"billed": "2027-05-31", "period": "2027-W22"}, "billed", "bad_value"),
        ({"period": "2027-03-01"}, "period", "bad_period"),
        ({"period": "2027-01"}, "period", "right_is_over"),
        ({"border": ""}, "border", "border_needed"),
        ({"last_day": "2027-06-30"}, "won_mw", "missing_value"),
        ({"last_day": "2028-01-01"}, "first_day", "bad_period"),
        ({"cai": RIGHT["cai"]}, "cai", "repeated_row"),
        ({"cai": "CABLE1-GB-FR-M-2027-09-001"}, "cai", "repeated_cai"),
        ({"cai": "a/b"}, "cai", "bad_value"),
    ],
)
@pytest.mark.only_on("sqlite")
def test_one_faulty_row_is_named_and_keeps_the_whole_table_out(abroad, changes, column, code):
    head = audit_head(abroad)
    refusal = rights(abroad, RIGHT, RIGHT | {"cai": "OLD-2"} | changes, expect={code})
    assert (places(refusal), audit_head(abroad)) == ([(3, column, code)], head)


def test_days_that_the_former_system_has_nominated_stay_there(abroad):
    refusal = rights(abroad, RIGHT, query="", expect={"deadline_passed"})
    assert "Choose 2027-02-17 or later" in refusal["errors"][0]["message"]
    early = rights(abroad, RIGHT, query="?first_day=2027-02-17")
    assert any("only from 2027-03-01 on" in each for each in early["warnings"])
    assert [abroad.held(RIGHT["cai"], day)[0] for day in ("2027-02-16", "2027-02-17")] == [0, 10]


def test_rights_that_exceed_the_ntc_are_refused_also_in_the_preview(moved):
    for path in ("/preview", ""):
        rights(
            moved,
            RIGHT | {"cai": "B", "mw": "91"},
            query=path + FROM_MARCH,
            expect="would_oversell",
        )


def test_an_imported_right_is_used_like_any_other(moved):
    cai = RIGHT["cai"]
    assert free(moved, "CABLE1") == 90
    moved.announce("GB-FR", "yearly", "2027", 5, border="CABLE1", expect=422)
    moved.partner("a", "CABLE1", first_month="2027-03")
    moved.nominate("a", cai, "2027-03-01", 6)
    assert (
        sell_hours(moved, "a", cai, "b", "2027-03-02 08:00", "2027-03-02 12:00", 2) == f"{YEAR}-002"
    )
    moved.curtail("GB-FR", "2027-03-03 00:00", "2027-03-03 01:00", 7, border="CABLE1")
    assert moved.held(cai, "2027-03-03")[:2] == [7, 10]
    awards = moved.a.get("/awards?period=2027-Q1")["items"]
    assert [(each["mw"], each["amount"], each["billing"]) for each in awards] == [
        (10, "10950.00", "billed_formerly"),
        (10, "10950.00", "billed_formerly"),
        (10, "10950.00", "not_invoiced"),
    ]
    prices = price_table("2027-03-01 00:00", GB=[5] * 743, FR=[6] * 743)
    moved.office.post("/market-prices", prices)
    skip_to(moved, "2027-04-02 09:00").invoices()
    assert earned(moved.a, "2027-02") == {}
    # 743 hours of 10 MW at 1.00, less 24 hours of 6 MW nominated and 4 hours of 2 MW sold.
    assert earned(moved.a, "2027-03") == {cai: "7278.00"}
    assert moved.differences() == []


def test_what_was_traded_stays_on_its_winners_bill(abroad):
    seller = RIGHT | {"cai": f"{YEAR}-003", "won_mw": "10", "billed": "yes"}
    buyer = seller | {"cai": "B", "holder": EIC["b"], "won_mw": "0", "mw": "4", "billed": "no"}
    march = {"first_day": "2027-03-01", "last_day": "2027-03-31"}
    done = rights(
        abroad, seller | march | {"mw": "6"}, seller | {"first_day": "2027-04-01"}, buyer | march
    )
    assert done["totals"] == [{"currency": "EUR", "amount": "0.00"}]
    assert [abroad.held(seller["cai"], day)[0] for day in ("2027-03-31", "2027-04-01")] == [6, 10]
    assert abroad.held("B", "2027-03-31")[0] == 4
    assert abroad.invoices() == []
    assert (
        sell_hours(abroad, "b", "B", "e", "2027-03-02 08:00", "2027-03-02 09:00", 1)
        == f"{YEAR}-004"
    )


def test_a_hungarian_right_is_billed_transferred_and_compensated(world):
    right = RIGHT | {"from": "HU", "to": "RS", "border": "", "price": "8760", "billed": "2027-01"}
    rights(world.at("2026-12-20 09:00"), right | {"price_unit": "HUF/MW"}, query="")
    world.sell("a", RIGHT["cai"], "b", "2027-01-11", 1)
    (cut,) = world.curtail("HU-RS", "2027-01-05 00:00", "2027-01-05 02:00", 7)["cuts"]
    assert cut["compensation"] == "6"
    assert {each["net"] for each in skip_to(world, "2027-02-03 09:00").invoices("a")} == {
        "7300",
        "-6",
    }
    assert world.differences() == []


def test_an_imported_auction_can_be_annulled_and_cannot_be_forged(moved):
    moved.office.post(f"/auctions/{YEAR}/annul", {"reason": "The wrong file."})
    assert moved.held(RIGHT["cai"], "2027-03-01")[0] == 0
    assert moved.differences() == []
    moved.sql("UPDATE auctions SET is_imported = NULL")
    assert any("disagree on its import" in each for each in moved.differences())


def test_past_prices_join_the_history(moved):
    day = RESULT | {"period": "2027-02-10", "timeframe": "daily"}
    hours = [day | {"hour": str(n), "price": f"{n}.00"} for n in range(1, 25)]
    moved.office.post("/imports/results", table(*hours[1:]), expect={"missing_value"})
    done = moved.office.post("/imports/results", table(RESULT, *hours))
    assert any("sold 25 MW, and its imported rights won 10" in each for each in done["warnings"])
    rows = moved.public.get("/prices?border=CABLE1")["items"]
    assert [row["price"] for row in rows] == ["1.50", *(each["price"] for each in hours)]
    more = RIGHT | {"cai": "B", "mw": "15", "price_unit": "EUR/MWh"}
    (only,) = rights(moved, more)["warnings"]
    assert "is invoiced at once" in only
    too_many = rights(moved, more | {"cai": "C"}, query=f"/preview{FROM_MARCH}")["warnings"]
    assert any("sold 25 MW, but its imported rights won 40" in each for each in too_many)
    (band,) = moved.public.get(f"/auctions/{YEAR}/results")["intervals"]
    assert (band["offered_mw"], band["requested_mw"], band["allocated_mw"]) == (30, 90, 25)
    assert moved.differences() == []


def test_an_open_invoice_is_paid_by_its_former_number_and_is_no_income(abroad):
    owed = INVOICE | {"number": "CN 7", "participant": EIC["a"], "open_amount": "-20"}
    abroad.finance.post("/imports/open_invoices", table(INVOICE, owed))
    invoice, credit = abroad.invoices()
    assert (invoice["number"], invoice["former_number"]) == ("EAO-OB-2027-000001", "INV/2027/0042")
    assert (credit["kind"], credit["open_amount"]) == ("credit_note", "-20.00")
    assert "This is no invoice" in abroad.pdf(invoice)
    assert abroad.finance.get(f"/participants/{EIC['b']}/credit")["exposure"] == "1170.00"
    abroad.at("2027-03-20 09:00")
    paid = camt(("1170.00", "inv 2027-0042"), account="LU759990000000000001")
    assert abroad.finance.post("/bank-statements", paid)["matched"] == 1
    assert [each["status"] for each in abroad.invoices("b")][:1] == ["paid"]
    assert abroad.finance.get("/reports/income?period=2027")["items"] == []
    assert abroad.finance.get("/books/EAO/reports/vat?period=2027-02")["items"] == []
    assert abroad.differences() == []


def test_a_mistaken_open_invoice_is_cancelled_outside_vat(abroad):
    abroad.finance.post("/imports/open_invoices", table(INVOICE))
    path = f"/invoices/{abroad.invoices()[0]['id']}"
    abroad.finance.post(
        f"{path}/credit-notes", {"reason": "Slip", "reissue": True}, expect="cannot_reissue"
    )
    note = abroad.finance.post(f"{path}/credit-notes", {"reason": "It was paid."})
    assert (note["number"], note["gross"]) == ("EAO-OB-2027-000002", "-1170.00")
    assert abroad.finance.get(path)["status"] == "cancelled"
    assert abroad.differences() == []


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"currency": "GBP"}, "wrong_currency"),
        ({"issued_on": "2027-02-16"}, "future_date"),
        ({"due_on": "2027-01-31"}, "bad_date"),
        ({"open_amount": "0"}, "bad_amount"),
        ({"number": "EAO-2027-000007"}, "ambiguous_number"),
    ],
)
@pytest.mark.only_on("sqlite")
def test_a_doubtful_open_invoice_is_refused(abroad, changes, code):
    abroad.finance.post("/imports/open_invoices", table(INVOICE | changes), expect={code})


@pytest.mark.only_on("sqlite")
def test_one_workbook_is_previewed_and_imported_in_the_portal(abroad):
    book, saved = Workbook(), io.BytesIO()
    for row in (INVOICE, RIGHT | {"period": 2027, "mw": 10, "price": 1.5}):
        tab = book.create_sheet()
        tab.append(list(row))
        tab.append(list(row.values()))
    book.save(saved)
    client = logged_in(abroad, "office")
    (token, *_) = select(client.get("/imports/rights"), "//input[@name='csrf_token']/@value")
    form = {"csrf_token": token, "step": "upload", "first_day": "2027-03-01"}
    preview = client.post(
        "/imports/rights", data=form | {"file": (io.BytesIO(saved.getvalue()), "a.xlsx")}
    )
    assert "will be billed here" in preview.text
    assert abroad.office.items("/rights") == []
    sent = {each.name: each.value for each in select(preview, "//main//form//input")}
    assert (
        "Records imported: 1."
        in client.post("/imports/rights", data=sent, follow_redirects=True).text
    )
    for path in (f"/auctions/{YEAR}", f"/rights/{RIGHT['cai']}", "/awards?period=2027", "/results"):
        assert client.get(path).status_code == 200, path


def test_an_import_that_is_taken_back_in_time_leaves_no_fee_and_no_figure(abroad):
    rights(abroad, RIGHT | {"billed": "2027-01-31"})
    january = "/reports/regulator/capacity?first_day=2027-01-01&last_day=2027-01-31"
    reported = abroad.office.get(january)["items"]
    assert sum(Decimal(each["net"]) for each in abroad.invoices("a")) == 2 * 10_950
    assert (
        "takes the import back" in logged_in(abroad, "office").get(f"/auctions/{YEAR}/annul").text
    )
    abroad.office.post(f"/auctions/{YEAR}/annul", {"reason": "The wrong file."})
    trader = logged_in(abroad, "a")
    assert "To pay: 0.00" in trader.get("/awards?period=2027").text
    table_of_parts = trader.get(f"/awards?period=2027&auction={YEAR}")
    assert select(table_of_parts, "//tr[td='total']/td[contains(., '.')]/text()")[1] == "0.00"
    (same,) = rights(abroad, RIGHT | {"billed": "2027-01-31"})["warnings"]
    assert "its rights stay void" in same
    rights(abroad, RIGHT | {"cai": "NEW-1"})
    assert sum(Decimal(each["net"]) for each in abroad.invoices("a")) == 10_950
    assert abroad.office.get(january)["items"] == reported
    # What caps compensation: twelve instalments, once.
    ((charged,),) = abroad.sql("SELECT SUM(amount) FROM charges WHERE NOT dropped")
    ((voided,),) = abroad.sql("SELECT SUM(amount) FROM voided_fees")
    assert charged - voided == 12 * 10_950_00
    assert abroad.differences() == []


def test_an_auction_that_is_partly_delivered_here_cannot_be_imported_again(moved):
    skip_to(moved, "2027-03-02 09:00")
    moved.office.post(f"/auctions/{YEAR}/annul", {"reason": "The wrong file."})
    may = "?first_day=2027-05-01"
    rights(moved, RIGHT | {"cai": "NEW-1"}, query=may, expect={"partly_delivered"})
    rights(moved, RIGHT | {"cai": "NEW-1", "period": "2027-05"}, query=may)
    assert moved.held("NEW-1", "2027-05-01")[0] == 10


def test_a_right_that_begins_late_must_say_what_was_won(abroad):
    bought = RIGHT | {"first_day": "2027-07-01"}
    assert places(rights(abroad, bought, expect={"missing_value"})) == [
        (2, "won_mw", "missing_value")
    ]
    done = rights(abroad, bought | {"won_mw": "0"})
    assert done["totals"] == [{"currency": "EUR", "amount": "0.00"}]


def test_a_winner_that_has_sold_all_the_rest_still_pays(abroad):
    done = rights(abroad, RIGHT | {"won_mw": "10", "last_day": "2027-02-28"})
    assert done["totals"] == [{"currency": "EUR", "amount": "109500.00"}]
    assert abroad.held(RIGHT["cai"], "2027-03-01")[0] == 0


def test_a_repeat_says_that_it_adds_no_earlier_days(abroad):
    rights(abroad, RIGHT, query="?first_day=2027-04-01")
    assert rights(abroad, RIGHT, query="?first_day=2027-05-01")["warnings"] == []
    assert "from 2027-04-01 on do not get the earlier days" in rights(abroad, RIGHT)["warnings"][0]


def test_an_invoice_is_not_imported_again_under_another_spelling(abroad):
    abroad.finance.post("/imports/open_invoices", table(INVOICE))
    again = table(INVOICE | {"number": "inv-2027-0042"})
    abroad.finance.post("/imports/open_invoices", again, expect={"repeated_row"})


def test_last_years_number_may_have_our_form(abroad):
    last_year = INVOICE | {"number": "EAO-2026-000123", "issued_on": "2026-12-10"}
    abroad.finance.post("/imports/open_invoices", table(last_year))
    paid = camt(("1170.00", "EAO-2026-000123"), account="LU759990000000000001")
    assert abroad.at("2027-03-20 09:00").finance.post("/bank-statements", paid)["matched"] == 1


def test_an_imported_credit_waits_like_any_credit_note(abroad):
    abroad.admin.put("/four-eyes", {"duties": ["credit_notes"]})
    abroad.finance.post("/imports/open_invoices", table(INVOICE))
    owed = INVOICE | {"number": "CN/2027/0001", "open_amount": "-500000"}
    abroad.finance.post("/imports/open_invoices", table(owed), expect=202)
    assert [each["kind"] for each in abroad.invoices()] == ["invoice"]


def test_an_approver_reads_the_warnings(moved):
    moved.admin.put("/four-eyes", {"duties": ["annulling", "imports"]})
    annulment = moved.office.post(f"/auctions/{YEAR}/annul", {"reason": "A slip."}, expect=202)
    assert "former system has billed" in str(
        moved.office.get(f"/approvals/{annulment['approval']}")
    )
    more = rights(moved, RIGHT | {"cai": "NEW-1"}, expect=202)
    assert "are read as EUR/MWh" in str(moved.office.get(f"/approvals/{more['approval']}"))


def test_letters_that_two_code_pages_read_differently_are_not_guessed(abroad):
    company = {"eic": eic_of("new"), "name": "Færø Kraft", "address": "Vej 1", "country": "FO"}
    western = table(company).encode("cp1252")
    abroad.office.post("/imports/participants/preview", western, expect={"unreadable_file"})
    (added,) = abroad.office.post("/imports/participants/preview", table(company))["added"]
    assert "Færø Kraft" in added["description"]


def test_an_amount_may_have_its_rows_currency_sign_and_no_other(abroad):
    path = "/imports/open_invoices/preview"
    done = abroad.finance.post(path, table(INVOICE | {"open_amount": "1950.00 €"}))
    assert done["totals"] == [{"currency": "EUR", "amount": "1950.00"}]
    abroad.finance.post(path, table(INVOICE | {"open_amount": "1950.00 Ft"}), expect={"wrong_unit"})


def test_a_preview_says_what_is_invoiced_at_once(abroad):
    done = rights(abroad, RIGHT, query=f"/preview{FROM_MARCH}")
    assert any(
        each.startswith("10 950.00 EUR, without VAT, is due")
        for each in (w.replace("\xa0", " ") for w in done["warnings"])
    )
