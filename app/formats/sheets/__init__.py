"""Reading bids: one participant's sheet, or an auction's whole book."""
