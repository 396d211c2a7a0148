"""The one way in which people and their systems change things: acts, and the requests that a second person approves."""
