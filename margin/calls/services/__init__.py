"""Every change to a margin call is made under the market's day lock and its margin lock."""
