"""Member-level settlement instructions, and the depository that carries them out."""
