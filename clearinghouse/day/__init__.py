"""The business day as named, recorded, resumable steps."""
