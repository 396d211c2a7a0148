"""Members, their accounts, users and suspensions, and the frame of the portal."""
