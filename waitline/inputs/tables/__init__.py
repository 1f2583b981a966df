"""Readers of tables: a centre's logs."""
