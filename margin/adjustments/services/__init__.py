"""Every change here is followed by margin, and holds withdrawals until it has been."""
