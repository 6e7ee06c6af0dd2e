"""Sheets, drafts, standing bids, a company's rules for them, receipts and the gate."""

from app.usecases.bidding.bundles import (
    BundlePreview,
    Taken,
    bundle_template,
    check_sheets,
    submit_sheets,
)
from app.usecases.bidding.company_rules import get_bid_rules, set_bid_rules, set_limits
from app.usecases.bidding.draft_intake import (
    DraftOutcomes,
    approve_drafts,
    save_draft,
    save_drafts,
    save_standing_draft,
    submit_drafts,
)
from app.usecases.bidding.drafts import (
    DraftView,
    discard_drafts,
    get_draft_statuses,
    list_drafts,
    recall_drafts,
)
from app.usecases.bidding.gate import (
    SERVER_PRESENT_FOR,
    forget_lost_servers,
    report_gaps,
    report_presence,
)
from app.usecases.bidding.guides import get_price_guide
from app.usecases.bidding.intake import CheckedBids, WarnedReceipt, check_sheet, submit_sheet
from app.usecases.bidding.last_sheets import LastSheet, get_last_sheets
from app.usecases.bidding.outlooks import Outlook, get_outlook
from app.usecases.bidding.own_sheets import (
    OwnSheet,
    own_sheet,
    withdraw_sheet,
)
from app.usecases.bidding.receipts import receipt_key
from app.usecases.bidding.sheets import Receipt
from app.usecases.bidding.standing_bids import (
    StandingBidsView,
    check_standing,
    get_standing,
    list_standing,
    set_standing,
    standing_timeframes,
    withdraw_standing,
)

__all__ = [
    "SERVER_PRESENT_FOR",
    "BundlePreview",
    "CheckedBids",
    "DraftOutcomes",
    "DraftView",
    "LastSheet",
    "Outlook",
    "OwnSheet",
    "Receipt",
    "StandingBidsView",
    "Taken",
    "WarnedReceipt",
    "approve_drafts",
    "bundle_template",
    "check_sheet",
    "check_sheets",
    "check_standing",
    "discard_drafts",
    "forget_lost_servers",
    "get_bid_rules",
    "get_draft_statuses",
    "get_last_sheets",
    "get_outlook",
    "get_price_guide",
    "get_standing",
    "list_drafts",
    "list_standing",
    "own_sheet",
    "recall_drafts",
    "receipt_key",
    "report_gaps",
    "report_presence",
    "save_draft",
    "save_drafts",
    "save_standing_draft",
    "set_bid_rules",
    "set_limits",
    "set_standing",
    "standing_timeframes",
    "submit_drafts",
    "submit_sheet",
    "submit_sheets",
    "withdraw_sheet",
    "withdraw_standing",
]
