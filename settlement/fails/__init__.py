"""What did not settle: who is at fault, what it is charged, and how the fail is closed."""
