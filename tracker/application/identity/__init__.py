"""Accounts, their sessions and tokens, and the access log."""
