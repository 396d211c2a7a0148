"""Each model's workings on a page. A module has `summary`, an account's own columns, and `blocks`, its detail."""
