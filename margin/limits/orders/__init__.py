"""The exchange's questions about orders, and our answers."""
