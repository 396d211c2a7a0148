from margin.backtests import services


def add(desk):
    """The finished day has published its rates."""
    desk.load(
        instruments="symbol\nJUMPY",
        prices="date,symbol,close\n2025-06-12,JUMPY,10\n2025-06-13,JUMPY,20",
        corporate_actions="symbol,type,ex_date,new_shares,old_shares\nJUMPY,split,2025-07-01,2,1",
    )
    services.catch_up(desk.market, desk.stamp)
