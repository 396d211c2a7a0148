"""Member-level positions, net obligations and settlement by exception."""
