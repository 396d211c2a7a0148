"""What collateral is worth, and what it covers."""
