"""The navigation. An entry is shown to those who may open its page."""

MENU = {
    "": {"home": "Home"},
    "Market": {
        "auction_list": "Auctions",
        "result_list": "Results",
        "forecast": "Capacity forecast",
        "curtailment_list": "Curtailments",
        "rulebook_list": "Rulebooks",
        "days_off": "Days off",
    },
    "Capacity": {
        "standing_list": "Standing bids",
        "right_list": "Rights",
        "portfolio_report": "Portfolio",
        "transfer_list": "Transfers",
        "nomination_list": "Nominations",
    },
    "Office": {
        "announce": "Announce an auction",
        "plan_year": "Plan a year",
        "coupling": "Warning and fallback",
        "capacity_list": "Capacities",
        "border_list": "Borders",
    },
    "Finance": {
        "invoice_list": "Invoices",
        "billing_preview": "Billing run",
        "payment_list": "Payments",
        "arrear_list": "Arrears",
        "compensation_report": "Compensation",
        "account_report": "Account statement",
        "open_items_report": "Open items",
        "income_report": "Income",
        "journal_report": "Journal",
        "rate_list": "Rates",
        "issuer_list": "Issuers",
    },
    "Records": {
        "own_company": "Our company",
        "participant_list": "Participants",
        "message_list": "Messages",
        "complaint_list": "Complaints",
        "user_list": "Users",
        "audit_trail": "Audit trail",
    },
}
