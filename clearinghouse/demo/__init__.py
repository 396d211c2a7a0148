"""A made-up market for each margin model, built through the same files and day steps as a real one."""
