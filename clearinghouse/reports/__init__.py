"""The one registry of reports, and the formats in which they come out."""
