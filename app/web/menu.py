"""The navigation. An entry is shown to those who may open its page."""

from app.domain.text import Text

MENU: dict[Text | None, dict[str, Text]] = {
    None: {"home": Text("Home")},
    Text("Market"): {
        "calendar": Text("Calendar"),
        "auction_list": Text("Auctions"),
        "result_list": Text("Results"),
        "price_history": Text("Prices"),
        "forecast": Text("Capacity forecast"),
        "curtailment_list": Text("Curtailments"),
        "rulebook_list": Text("Rulebooks"),
        "days_off": Text("Days off"),
    },
    Text("Capacity"): {
        "sheets": Text("Bid in several auctions"),
        "standing_list": Text("Standing bids"),
        "award_list": Text("Awards"),
        "right_list": Text("Rights"),
        "portfolio_report": Text("Portfolio"),
        "transfer_list": Text("Transfers"),
        "nomination_list": Text("Nominations"),
        "membership_list": Text("Balance groups"),
    },
    Text("Office"): {
        "announce": Text("Announce an auction"),
        "cleared_list": Text("Results to publish"),
        "plan_year": Text("Plan a year"),
        "coupling": Text("Warning and fallback"),
        "capacity_list": Text("Capacities"),
        "border_list": Text("Borders"),
    },
    Text("Finance"): {
        "invoice_list": Text("Invoices"),
        "billing_preview": Text("Billing run"),
        "payment_list": Text("Payments"),
        "arrear_list": Text("Arrears"),
        "compensation_report": Text("Compensation"),
        "account_report": Text("Account statement"),
        "open_items_report": Text("Open items"),
        "income_report": Text("Income"),
        "journal_report": Text("Journal"),
        "monthly_close": Text("Monthly close"),
        "nav_report_list": Text("Reports to NAV"),
        "rate_list": Text("Rates"),
        "issuer_list": Text("Issuers"),
    },
    Text("Records"): {
        "own_company": Text("Our company"),
        "participant_list": Text("Participants"),
        "message_list": Text("Messages"),
        "complaint_list": Text("Complaints"),
        "user_list": Text("Users"),
        "settings": Text("Settings"),
        "audit_trail": Text("Audit trail"),
    },
}
