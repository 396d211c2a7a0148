"""Trades, the positions they add up to, and their settlement."""
