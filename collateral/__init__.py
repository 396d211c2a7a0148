"""What members have lodged, and how much of it is blocked."""
