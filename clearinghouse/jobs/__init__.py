"""Background work and outgoing mail. The table is the truth; Celery only carries ids."""
