"""Member-level positions and net obligations."""
