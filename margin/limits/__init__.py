"""Order checks, the settlement cap, trading limits and the kill switch."""
