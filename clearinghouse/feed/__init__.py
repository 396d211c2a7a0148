"""Events for outside systems: an ordered feed, and webhooks."""
