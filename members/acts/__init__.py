"""Acts on a member."""

from members.acts import membership as membership
from members.acts import suspensions as suspensions
