from django.db import models


class CorporateAction(models.Model):
    """A change in the number of shares. Stored closes stay as they were loaded, and returns are adjusted for it."""

    class Type(models.TextChoices):
        SPLIT = "split"
        BONUS = "bonus", "Bonus issue"

    instrument = models.ForeignKey("markets.Instrument", models.PROTECT, related_name="corporate_actions")
    type = models.CharField(max_length=16, choices=Type)
    ex_date = models.DateField("ex-date", help_text="The first day of trading at the new price.")
    new_shares = models.PositiveIntegerField(help_text="A split gives them in exchange, and a bonus issue on top.")
    old_shares = models.PositiveIntegerField(help_text="For this many held.")
    cancelled = models.BooleanField(default=False)

    public_in = "instrument__market"

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["instrument", "ex_date", "type"], name="corporate_action_once"),
            models.CheckConstraint(
                condition=models.Q(new_shares__gt=0, old_shares__gt=0), name="corporate_action_has_shares"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.instrument} {self.get_type_display().lower()} of {self.terms} on {self.ex_date}"

    @property
    def terms(self) -> str:
        return f"{self.new_shares:,} for {self.old_shares:,}"

    @property
    def shares_after(self) -> int:
        """What `old_shares` become: 2 after a split of 2 for 1, and 11 after a bonus issue of 1 for 10."""
        return self.new_shares + (self.old_shares if self.type == self.Type.BONUS else 0)
