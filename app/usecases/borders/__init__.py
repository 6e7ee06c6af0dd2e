"""Borders, with their rulebooks and their days off."""
