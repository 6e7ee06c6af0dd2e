"""The documents that are printed, and the layout that they share."""
