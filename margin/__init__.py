"""Margin rates, runs, calls and the daily statement."""
