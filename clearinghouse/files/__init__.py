"""The one way rows come in, from a file or from the API."""
