"""The one double-entry ledger, for cash and securities."""
