"""Who may use which route. A route that is not listed here fails the test."""

import pytest

from app.api.door import OPERATIONS
from app.web.door import ROUTES
from tests.portal.conftest import USERS
from tests.portal.test_every_route import SAMPLES, filled

COMPANY = "trader, rival, company finance"
EVERY_USER = ", ".join(USERS)
# The names of pages and of API operations.
RULES = {
    f"nobody, {EVERY_USER}": """
        home choose_language log_in log_out set_password reset_password apply auction auction_list
        calendar result_list sheet_template rulebook rulebook_list auction_rulebook days_off
        forecast
        curtailment_list curtailment_notice list_auctions get_auction get_results get_receipt_key
        list_curtailments get_curtailment apply_to_take_part list_borders list_rulebooks
        get_auction_rulebook list_days_off get_forecast get_template get_result_table get_bid_curve
        get_calendar get_publication_document""",
    EVERY_USER: """
        account change_password new_token revoke_token enable_totp participant get_participant
        get_deposit get_own_user set_own_language list_tokens create_token""",
    "admin": "settings remove_totp change_settings remove_second_factor",
    "admin, office": """
        user_list add_user password_link switch_user list_users change_user new_password_link""",
    "admin, auditor": "audit_trail verification list_audit_entries verify_database",
    "admin, office, finance, auditor": "participant_list list_participants",
    "office": """
        move_clock get_clock announce announce_auction set_atc move_gate cancel_auction
        rerun_auction warn warn_of_fallback fall_back declare_fallback coupling report_coupling
        clear_auction publish_auction cleared_list publish_several plan_year plan_long_term
        paper_sheet paper_withdrawal enter_paper_sheet enter_paper_withdrawal add_border
        change_border choose_rulebooks set_schedule add_day_off set_day_off remove_day_off
        enter_capacity upload_capacities enter_capacities register register_participant amend
        amend_participant admit admit_participant refuse refuse_participant exclude
        exclude_participant retry_mail retry_outbox acknowledge acknowledge_complaint
        answer_complaint match_nominations curtail preview_curtailment reverse_curtailment
        waive_ban confirm_forfeit hold_auction strike_paper_entry""",
    "office, auditor": """
        border_list capacity_list what_if clear_otherwise review_result get_usual_dates list_tasks
        list_paper_entries get_outbox list_capacities propose_atc propose_auction_atc""",
    "office, finance": "book_deposit",
    "office, finance, auditor": "arrear_list list_arrears",
    "office, trader, rival": "leave leave_auctions",
    "office, auditor, trader, rival": """
        right right_list rights_document portfolio_report transfer_list transfer_pdf nomination
        nomination_list partner_list complaint_list list_rights get_right get_hours_held
        get_portfolio list_transfers get_transfer get_transfer_pdf list_partners list_nominations
        list_complaints get_complaint get_rights_document""",
    f"office, finance, auditor, {COMPANY}": """
        message message_list attachment compensation_report list_messages get_message
        get_attachment get_compensation_statement""",
    "finance": """
        void_payment reissue_invoice
        run_billing correct_invoice answer_objection set_issuer enter_rate upload_rates enter_rates
        record_payment import_statement import_bank_statement assign_payment unassign_payment
        refund_payment deposit_payment set_payment_aside send_reminder draw_deposit""",
    "finance, auditor": """
        billing_preview preview_billing invoice_nav get_nav_xml get_nav_archive issuer_list
        list_issuers rate_list list_rates payment payment_list list_payments get_payment
        journal_report get_journal open_items_report get_open_items income_report get_income""",
    f"finance, auditor, {COMPANY}": """
        invoice invoice_list invoice_pdf account_report list_invoices get_invoice get_invoice_pdf
        get_invoice_pdfs list_objections get_register get_account_statement""",
    COMPANY: "own_company mark_read mark_messages_read object_to_invoice",
    "trader, rival": """
        sheet receipt withdraw_sheet allocation_document standing standing_list withdraw_standing
        send_sheet check_sheet get_sheet list_standing_bids set_standing_bids
        withdraw_standing_bids new_transfer list_transfer_periods give_transfer_notice
        confirm_transfer decline_transfer withdraw_transfer register_partner end_partner nominate
        upload_nominations nominate_in_full file_complaint send_document get_allocation_document""",
}
ALLOWED = {name: roles.split(", ") for roles, names in RULES.items() for name in names.split()}
# These hold nothing but what is public, and take no writes.
UNGUARDED = {"static", "bootstrap.static", "font", "metrics", "api.static", "api.docs"}
UNGUARDED |= {"api.openapi", "api.health"}
TARGETS = [
    *((each.handler.__name__, each.method, f"/api/v1{each.path}") for each in OPERATIONS),
    *((name, method, each.path) for name, each in ROUTES.items() for method in each.methods),
]


def test_every_route_has_a_rule(demo):
    declared = {f"api.{each.handler.__name__}" for each in OPERATIONS} | ROUTES.keys()
    served = {name for name in demo.app.view_functions if not name.startswith("api.jao.")}
    assert served - declared == UNGUARDED
    assert {name for name, _, _ in TARGETS} == ALLOWED.keys()


@pytest.mark.parametrize("role", ["nobody", *USERS])
def test_a_role_is_let_into_its_routes_and_no_others(demo, role):
    client = demo.client(role)
    for name, method, path in TARGETS:
        # With no CSRF token or a query that is refused, a permitted call still changes nothing.
        response = client.open(filled(path), method=method, query_string={"unknown": 1})
        kept_out = response.status_code in (401, 403) or "/login" in (response.location or "")
        assert kept_out == (role not in ALLOWED[name]), (name, method)


def test_a_rival_finds_nothing_of_a_traders(demo):
    owner, rival = demo.client("trader"), demo.client("rival")
    own = {"cai": SAMPLES["cai"], "eic": SAMPLES["eic"], "day": SAMPLES["day"], "transfer_id": 1}
    owner.post("/api/v1/complaints", json={"auction": SAMPLES["code"], "text": "Why?"})
    for thing in ("invoice", "message", "complaint", "partner", "token"):
        own[f"{thing}_id"] = owner.get(f"/api/v1/{thing}s").json["items"][0]["id"]
    guard, checked = demo.guard(rival), 0
    for name, method, path in TARGETS:
        url = path.replace("id:", "").replace("<", "{").replace(">", "}")
        if "rival" in ALLOWED[name] and any(f"{{{key}}}" in url for key in own):
            body = {"json": {"text": "x"} if name == "object_to_invoice" else {}}
            options = body if path.startswith("/api") else {"data": guard}
            query = {"day": own["day"]} if name == "get_hours_held" else {}
            response = rival.open(url.format(**own), method=method, query_string=query, **options)
            assert response.status_code == 404, (name, method)
            checked += 1
    assert checked > 40
    for path in ("rights", "invoices", "messages", "partners", "reports/register", "complaints"):
        assert own["eic"] in owner.get(f"/api/v1/{path}").text
        assert own["eic"] not in rival.get(f"/api/v1/{path}").text


def test_no_page_export_or_log_shows_a_sealed_bid(demo, caplog):
    caplog.set_level("INFO")
    sheet = f"/api/v1/auctions/{SAMPLES['code']}/sheet"
    owner = demo.client("trader")
    assert owner.put(sheet, data="mw,price\n17,987654\n").status_code == 200
    assert owner.put(sheet, data="mw,price\n99,987654\n").status_code == 422
    newest = str(owner.get("/api/v1/messages").json["items"][0]["id"])
    assert "987654" in owner.get(f"/messages/{newest}/attachment").text
    readable = {path for name, method, path in TARGETS if method == "GET" and "verif" not in name}
    for role in ("nobody", *(role for role in USERS if role != "trader")):
        client = demo.client(role)
        for path in readable:
            content = client.get(filled(path, newest if "message" in path else None)).data
            assert b"987654" not in content.replace(b"\xc2\xa0", b""), (role, path)
    assert "request" in caplog.text
    assert "987654" not in caplog.text
