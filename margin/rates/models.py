from django.db import models

from clearinghouse import fields


class RateOverride(models.Model):
    """A rate that stands in for the calculated one until it is withdrawn or replaced."""

    instrument = models.ForeignKey("markets.Instrument", models.PROTECT, related_name="rate_overrides")
    rate = fields.rate()
    set_at = models.DateTimeField()
    set_by = models.CharField(max_length=200)
    ended_at = models.DateTimeField(null=True)
    ended_by = models.CharField(max_length=200, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["instrument"], condition=models.Q(ended_at=None), name="one_rate_override")
        ]

    def __str__(self) -> str:
        return f"{self.instrument} at {self.rate.normalize():%}"
