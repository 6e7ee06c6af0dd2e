"""Sheets, standing bids, receipts and the gate."""

from app.usecases.bidding.gate import (
    SERVER_PRESENT_FOR,
    forget_lost_servers,
    report_gaps,
    report_presence,
)
from app.usecases.bidding.intake import check_sheet, submit_sheet
from app.usecases.bidding.outlooks import Outlook, get_outlook
from app.usecases.bidding.own_sheets import (
    OwnSheet,
    own_sheet,
    previous_bids,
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
    "Outlook",
    "OwnSheet",
    "Receipt",
    "StandingBidsView",
    "check_sheet",
    "check_standing",
    "forget_lost_servers",
    "get_outlook",
    "get_standing",
    "list_standing",
    "own_sheet",
    "previous_bids",
    "receipt_key",
    "report_gaps",
    "report_presence",
    "set_standing",
    "submit_sheet",
    "withdraw_sheet",
    "withdraw_standing",
]
