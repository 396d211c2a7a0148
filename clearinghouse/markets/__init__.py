"""Markets with their rulebooks, calendars, instruments and prices."""
