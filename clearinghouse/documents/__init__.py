"""Numbered, immutable documents issued to members."""
