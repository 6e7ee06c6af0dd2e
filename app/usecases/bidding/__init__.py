"""Sheets, standing bids, receipts and the gate."""

from app.usecases.bidding.bundles import (
    BundlePreview,
    Taken,
    bundle_template,
    check_sheets,
    submit_sheets,
)
from app.usecases.bidding.gate import (
    SERVER_PRESENT_FOR,
    forget_lost_servers,
    report_gaps,
    report_presence,
)
from app.usecases.bidding.intake import check_sheet, submit_sheet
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
    withdraw_standing,
)

__all__ = [
    "SERVER_PRESENT_FOR",
    "BundlePreview",
    "LastSheet",
    "Outlook",
    "OwnSheet",
    "Receipt",
    "StandingBidsView",
    "Taken",
    "bundle_template",
    "check_sheet",
    "check_sheets",
    "check_standing",
    "forget_lost_servers",
    "get_last_sheets",
    "get_outlook",
    "get_standing",
    "list_standing",
    "own_sheet",
    "receipt_key",
    "report_gaps",
    "report_presence",
    "set_standing",
    "submit_sheet",
    "submit_sheets",
    "withdraw_sheet",
    "withdraw_standing",
]
