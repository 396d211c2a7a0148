from collateral.acts import cash, papers, securities

__all__ = ["cash", "papers", "securities"]
