from django.db import models


class Load(models.Model):
    """One file or API batch. A refused one leaves no row, unless it was uploaded."""

    class Status(models.TextChoices):
        CHECKING = "checking"
        CHECKED = "checked"
        LOADING = "loading"
        LOADED = "loaded"
        REFUSED = "refused"

    market = models.ForeignKey("markets.Market", models.PROTECT, related_name="+")
    kind = models.CharField(max_length=32)
    name = models.TextField("file")
    sha256 = models.CharField("SHA-256", max_length=64)
    status = models.CharField(max_length=16, choices=Status)
    by = models.CharField(max_length=200)
    at = models.DateTimeField()
    added = models.PositiveIntegerField(default=0)
    changed = models.PositiveIntegerField(default=0)
    repeated = models.PositiveIntegerField(default=0)
    left_out = models.PositiveIntegerField(default=0)
    warnings = models.JSONField(default=list)
    refusal = models.TextField(blank=True)
    options = models.JSONField(null=True, help_text="How to read an upload. Only an upload's file is kept.")
    preview = models.JSONField(default=list, help_text="An upload's first rows, as lines of what, before and after.")
    corrections_sha256 = models.CharField(max_length=64, blank=True, help_text="Of all that an upload would overwrite.")

    class Meta:
        verbose_name = "file"

    def __str__(self) -> str:
        return f"{self.name} ({self.kind})"

    @property
    def summary(self) -> str:
        faulty = f", {self.left_out:,} faulty and left out" if self.left_out else ""
        return f"{self.added:,} added, {self.changed:,} changed, {self.repeated:,} repeated and skipped{faulty}"
