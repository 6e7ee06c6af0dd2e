"""Invoices, credit notes and interest notices."""
