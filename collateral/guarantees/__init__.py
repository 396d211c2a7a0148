"""Bank guarantees, and the banks that may give them."""
