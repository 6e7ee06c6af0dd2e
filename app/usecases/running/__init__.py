"""What the office does to an auction, from its announcement to its clearing."""
