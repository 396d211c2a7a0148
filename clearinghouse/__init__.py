"""What every app stands on. It imports no app: apps register with it, or are named in settings."""
