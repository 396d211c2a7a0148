"""Matched trades, each stored once with both its sides."""
