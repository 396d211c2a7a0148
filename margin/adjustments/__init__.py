"""What staff and the regulator add to margin or leave out of it."""
