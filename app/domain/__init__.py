"""The rules, as pure functions: no framework, no storage, no clock."""
