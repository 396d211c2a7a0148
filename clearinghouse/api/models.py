from django.db import models


class Answer(models.Model):
    """The first answer to a request that carried an `Idempotency-Key`, stored in that request's transaction."""

    by = models.CharField(max_length=200)
    key = models.CharField(max_length=200)
    request_sha256 = models.CharField(max_length=64)
    status = models.PositiveSmallIntegerField(default=0)
    body = models.JSONField(default=dict)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["by", "key"], name="answer_once")]

    def __str__(self) -> str:
        return self.key
