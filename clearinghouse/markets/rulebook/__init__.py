"""Rulebooks: the dated, validated data that picks a market's models and sets their parameters."""
