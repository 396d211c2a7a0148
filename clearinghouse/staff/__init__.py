"""The frame of the staff pages: Django's admin, in which records are read and business acts call services."""
