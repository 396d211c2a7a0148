from margin.limits.acts import caps, kill_switch, limits, reference

__all__ = ["caps", "kill_switch", "limits", "reference"]
