from django.contrib.auth.models import AbstractUser
from django.db import models
from django.db.models import Q

from clearinghouse.access import HOUSE, Viewer
from members.models.members import Member


class User(AbstractUser):
    class Role(models.TextChoices):
        STAFF = "staff"
        MEMBER = "member"
        FEED = "feed", "Exchange feed"

    role = models.CharField(max_length=16, choices=Role, default=Role.STAFF)
    market = models.ForeignKey("markets.Market", models.PROTECT, null=True, related_name="+")
    member = models.ForeignKey(Member, models.PROTECT, null=True, related_name="users")

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(role="staff", is_staff=True, market=None, member=None)
                | Q(role="member", is_staff=False, is_superuser=False, market__isnull=False, member__isnull=False)
                | Q(role="feed", is_staff=False, is_superuser=False, market__isnull=False, member=None),
                name="user_fits_role",
            )
        ]

    @property
    def viewer(self) -> Viewer:
        return HOUSE if self.is_staff else Viewer(market_id=self.market_id, member_id=self.member_id)

    @property
    def may_post(self) -> bool:
        """Whether the API takes trades and prices from this user."""
        return self.role in (self.Role.STAFF, self.Role.FEED)
