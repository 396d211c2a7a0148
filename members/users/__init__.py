"""Logins, their roles and API tokens."""
