"""Every change to what members have lodged."""
