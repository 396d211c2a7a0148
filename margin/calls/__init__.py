"""Margin calls and their notices."""
