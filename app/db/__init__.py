"""Tables, column types, the write lock and the audit chain."""
