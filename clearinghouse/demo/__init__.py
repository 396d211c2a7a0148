"""A made-up market with a few weeks of history, built through the same files and day steps as a real one."""
