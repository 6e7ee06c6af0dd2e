"""Who may use which route. A route that is not listed here fails the test."""

from typing import NamedTuple

import pytest

from tests.contract import ROOT
from tests.portal.sweeps.examples import Example, usual_names
from tests.portal.sweeps.scene import OPEN, SEALED_PRICE
from tests.world import EIC

# Each role's user in the scene.
USERS = {role: role for role in ("admin", "office", "finance", "auditor")}
USERS |= {"trader": "a", "rival": "d", "company finance": "a_finance"}
USERS |= {"nominator": "a_nominator", "viewer": "a_viewer"}
# The trader is also its company's admin, and the rival is not.
TRADERS = "trader, rival"
COMPANY = f"{TRADERS}, company finance, viewer"
EVERY_USER = ", ".join(USERS)
USERS |= {"nobody": "public"}
# The names of pages and of API operations.
RULES = {
    f"nobody, {EVERY_USER}": """
        home choose_language log_in log_out set_password reset_password apply auction
        auction_list calendar result_list result_file bid_curve_file
        sheet_template rulebook rulebook_list auction_rulebook
        days_off forecast curtailment_list curtailment_notice list_auctions get_auction
        get_results get_receipt_key list_curtailments get_curtailment apply_to_take_part
        list_borders list_rulebooks get_auction_rulebook list_days_off get_forecast get_template
        get_result_table get_bid_curve get_calendar get_publication_document price_history
        get_prices get_price_averages list_compensation_terms get_operator list_zones
        list_offices about_the_operator logo get_logo rule_document_list list_rule_documents
        rule_document_pdf get_rule_document_pdf notice_list list_notices begin_sign_on
        finish_sign_on manual_index manual_topic glossary_page search search_everything""",
    EVERY_USER: """
        account change_password new_token revoke_token enable_totp participant get_participant
        get_readiness get_deposit get_own_user set_own_language list_tokens create_token
        list_events event_list list_webhooks add_webhook remove_webhook retry_webhook
        list_company_acceptances list_company_files get_company_file company_file tour_start
        tour_next tour_end""",
    "admin": """
        settings remove_totp change_settings remove_second_factor webhook_hosts
        list_webhook_hosts allow_webhook_host disallow_webhook_host set_four_eyes""",
    "admin, office, trader": """
        user_list add_user password_link switch_user list_users change_user new_password_link
        change_role""",
    "admin, office, finance": """
        import_list import_template import_table list_imports get_import_template preview_import
        approve_request reject_request""",
    "admin, auditor": "audit_trail verification list_audit_entries verify_database",
    "admin, office, finance, auditor": """
        participant_list list_participants approval approval_list list_approvals get_approval
        get_four_eyes acceptance_list list_acceptances""",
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
        waive_ban confirm_forfeit hold_auction strike_paper_entry enter_membership preview_plan
        reserve_shares explain_fall paper_transfer enter_paper_transfer preview_paper_transfer
        resend_mail dismiss_mail resend_refused_mail dismiss_refused_mail forget_lost_servers
        set_sessions choose_sessions annul_auction preview_annulment enter_market_prices
        delete_market_prices upload_market_prices set_compensation_terms change_operator add_zone
        change_zone set_logo remove_logo publish_rule_document withdraw_rule_document
        publish_notice withdraw_notice""",
    "office, auditor": """
        border_list capacity_list what_if clear_otherwise review_result get_usual_dates
        list_tasks list_paper_entries get_outbox list_capacities propose_atc propose_auction_atc
        refused_mail list_refused_addresses market regulator_capacity regulator_holders
        get_regulator_capacity get_regulator_holders schedule_document get_schedule_document""",
    "office, finance": """
        book_deposit undo_deposit_entry lodge_collateral release_guarantee""",
    "office, finance, auditor": """
        arrear_list list_arrears list_credit""",
    f"office, {TRADERS}": """
        leave leave_auctions add_membership end_membership remove_board_offer
        accept_rule_document attach_file remove_file""",
    f"office, auditor, {TRADERS}, nominator, viewer": """
        right right_list rights_document portfolio_report transfer_list transfer_pdf nomination
        nomination_list partner_list complaint_list list_rights get_right get_hours_held
        get_portfolio list_transfers get_transfer get_transfer_pdf list_partners list_nominations
        list_complaints get_complaint get_rights_document membership_list list_memberships
        get_membership confirmation_list list_confirmations rights_report get_rights_report
        nominations_report get_nominations_report evidence get_evidence notice_board
        list_board_offers return_list list_returns list_return_auctions daily_rights
        get_daily_rights_document get_rights_to_nominate""",
    f"office, finance, auditor, {COMPANY}": """
        award_list get_awards get_credit credit_list participant_credit""",
    "finance": """
        void_payment reissue_invoice run_billing correct_invoice answer_objection set_issuer
        enter_rate upload_rates enter_rates record_payment import_statement import_bank_statement
        assign_payment unassign_payment refund_payment deposit_payment set_payment_aside
        send_reminder draw_deposit assign_refund send_nav_report send_nav_reports
        retry_nav_outbox set_issuer_account remove_issuer_account delete_rate mail_invoice_again
        remind_debtors close_month set_chart set_debtor_numbers set_debtor_number set_share
        restore_payment call_guarantee record_statement_payment add_office change_office
        continue_numbers""",
    "finance, auditor": """
        billing_preview preview_billing invoice_nav get_nav_xml get_nav_archive issuer_list
        list_issuers rate_list list_rates payment payment_list list_payments get_payment
        journal_report get_journal open_items_report get_open_items income_report get_income
        get_payment_register get_nav_report list_nav_reports get_nav_outbox nav_report_list
        list_mailings list_months get_month get_book_report get_chart list_debtors list_shares
        monthly_close book_month book_report chart_of_accounts debtor_list share_list""",
    f"finance, auditor, {COMPANY}": """
        invoice invoice_list invoice_pdf account_report list_invoices get_invoice get_invoice_pdf
        get_invoice_pdfs list_objections get_register get_account_statement get_register_of_lines
        get_invoice_xml invoice_xml statement_list monthly_statement monthly_statement_pdf
        list_monthly_statements get_monthly_statement get_monthly_statement_pdf""",
    f"{TRADERS}, company finance": """
        object_to_invoice""",
    TRADERS: """
        sheet withdraw_sheet standing withdraw_standing running_total send_sheet check_sheet
        set_standing_bids withdraw_standing_bids new_transfer list_transfer_periods
        give_transfer_notice confirm_transfer decline_transfer withdraw_transfer file_complaint
        join_group invite_member confirm_membership decline_membership withdraw_membership
        standing_total check_standing_bids preview_transfer sheets send_sheets check_sheets
        get_sheets_template save_draft save_drafts save_standing_draft submit_drafts
        approve_drafts recall_drafts discard_drafts list_recent_prices contest contest_result
        post_board_offer reply_to_board_offer transfer_from_board return_rights""",
    f"office, finance, auditor, {COMPANY}, nominator": """
        message message_list attachment list_messages get_message get_attachment
        compensation_report get_compensation_statement market_prices get_market_prices
        remuneration_report remunerated_intervals get_remunerations get_remunerated_intervals""",
    f"{COMPANY}, nominator": """
        own_company follow_topics""",
    f"{TRADERS}, company finance, nominator": """
        mark_read mark_messages_read mark_message_read mark_message_unread mark_unread""",
    f"{TRADERS}, viewer": """
        receipt allocation_document standing_list get_sheet list_standing_bids
        get_allocation_document draft_list list_drafts bid_rules get_bid_rules""",
    f"{TRADERS}, nominator": """
        register_partner end_partner nominate upload_nominations nominate_in_full send_document
        nominate_all_due set_default_nomination remove_default_nomination""",
    f"{TRADERS}, nominator, viewer": """
        list_member_rights default_list list_default_nominations""",
    "trader": """
        change_bid_rules change_bid_limits set_bid_rules set_bid_limits company_trail
        list_company_audit_entries""",
}
ALLOWED = {name: roles.split(", ") for roles, names in RULES.items() for name in names.split()}
# These hold nothing but what is public, and take no writes.
UNGUARDED = {"static", "bootstrap.static", "font", "metrics", "api.static", "api.docs"}
UNGUARDED |= {"api.openapi", "api.health"}


class Route(NamedTuple):
    """`key` is an operation's name or a page's path, and `example` is a valid request for it."""

    name: str
    key: str
    example: Example

    @property
    def is_page(self):
        return self.key.startswith("/")

    @property
    def reads(self):
        return self.example.body is None if self.is_page else self.key.startswith("GET ")

    def send(self, sweep, role, **changes):
        example = self.example._replace(user=USERS[role], **changes)
        return (sweep.visit if self.is_page else sweep.call)(self.key, example)


@pytest.fixture(scope="module")
def routes(sweep):
    match, found = sweep.world.app.url_map.bind("localhost").match, []
    for name, example in sweep.examples.items():
        method, path = name.split(" ")
        endpoint, _ = match(ROOT + example.url(path), method)
        found.append(Route(endpoint.removeprefix("api."), name, example))
    for method, pages in (("GET", sweep.pages), ("POST", sweep.forms)):
        found += [Route(match(e.url(page), method)[0], page, e) for page, e in pages.items()]
    return found


def test_every_route_has_a_rule(sweep, routes):
    served = {name for name in sweep.world.app.view_functions if not name.startswith("api.jao.")}
    assert {name.removeprefix("api.") for name in served - UNGUARDED} == ALLOWED.keys()
    assert {route.name for route in routes} == ALLOWED.keys()


@pytest.mark.parametrize("role", USERS)
def test_a_valid_request_is_refused_to_a_role_that_the_route_is_not_for(sweep, routes, role):
    for route in (each for each in routes if role not in ALLOWED[each.name]):
        response, stored = route.send(sweep, role)
        assert not stored, route
        if not route.is_page:
            refusal = (401, "unauthenticated") if role == "nobody" else (403, "wrong_role")
            assert (response.status_code, response.json["code"]) == refusal, route
        elif role == "nobody":
            assert response.location.startswith("/login"), route
        else:
            assert response.status_code == 403, route


@pytest.mark.parametrize("role", USERS)
def test_a_role_is_let_into_its_routes(sweep, routes, role):
    """What is wrong with these requests is only noticed once the role has been let in."""
    for route in (each for each in routes if role in ALLOWED[each.name]):
        if not route.is_page:
            response, _ = route.send(sweep, role, query={"unknown": 1})
            assert response.json["errors"][0]["code"] == "unknown_field", route
        elif route.reads:
            response, _ = route.send(sweep, role)
            assert response.status_code in (200, 302, 303, 404, 409), route
            assert "/login" not in (response.location or ""), route
        else:
            response, stored = route.send(sweep, role, body=route.example.body | {"csrf_token": ""})
            assert (response.status_code, stored) == (400, set()), route


@pytest.mark.parametrize("role", ["trader", "office", "finance", "admin"])
def test_a_token_for_reading_changes_nothing(sweep, routes, role):
    writes = (
        each for each in routes if not (each.is_page or each.reads) and role in ALLOWED[each.name]
    )
    let_in = set()
    for route in writes:
        response, _ = sweep.call(route.key, route.example._replace(user=f"{USERS[role]}_reading"))
        if response.status_code != 403 or response.json["code"] != "wrong_scope":
            let_in.add(route.name)
    # Anyone may apply, and a what-if only reads.
    assert let_in <= {"apply_to_take_part", "clear_otherwise"}


def test_a_rival_finds_nothing_of_a_traders(sweep, routes):
    things = ("invoice", "message", "complaint", "partner", "token", "transfer", "membership")
    things += ("webhook",)
    names = usual_names(sweep.things)
    own = {key: names[key] for key in ("cai", "eic", *(f"{thing}_id" for thing in things))}
    tried = [
        route
        for route in routes
        if "rival" in ALLOWED[route.name] and any(f"{{{key}}}" in route.key for key in own)
    ]
    assert len(tried) > 40
    for route in tried:
        response, stored = route.send(sweep, "rival", path=route.example.path | own)
        assert (response.status_code, stored) == (404, set()), route
        assert route.is_page or response.json["code"] == "not_found", route
    for path in ("rights", "invoices", "messages", "partners", "reports/register", "complaints"):
        assert EIC["a"] in str(sweep.world.a.get(f"/{path}"))
        assert EIC["a"] not in str(sweep.world.d.get(f"/{path}"))


@pytest.mark.slow
def test_no_page_export_or_log_shows_a_sealed_bid(sweep, routes, caplog):
    caplog.set_level("INFO")
    with sweep.snapshot.undoing():
        sweep.world.a.bid(OPEN, (6, SEALED_PRICE, 1))
        sweep.world.a.bid(OPEN, (51, SEALED_PRICE, 1), expect={"mw_above_atc"})
    shown = set()
    for route in (each for each in routes if each.reads and "verif" not in each.name):
        for role in ALLOWED[route.name]:
            response, _ = route.send(sweep, role, path=route.example.path | {"code": OPEN})
            if SEALED_PRICE.encode() in response.data:
                shown.add((role, route.name))
    assert {role for role, _ in shown} == {"trader", "viewer"}, shown
    assert {"sheet", "get_sheet", "draft_list", "attachment", "get_attachment"} <= {
        name for _, name in shown
    }
    assert "request" in caplog.text
    assert SEALED_PRICE not in caplog.text
