"""The frame around every use case: permission, transaction, clock, paging and settings."""
