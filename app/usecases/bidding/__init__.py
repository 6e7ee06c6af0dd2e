"""Sheets, standing bids, receipts and the gate."""
