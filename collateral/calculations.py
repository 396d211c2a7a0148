from dataclasses import dataclass

from clearinghouse.money import Money


@dataclass(frozen=True)
class Holdings:
    """A clearing member's cash by account, and the contribution that it owes the guarantee fund."""

    margin: Money
    intraday_funding: Money
    default_fund: Money
    free_cash: Money
    contribution: Money

    @property
    def cash(self) -> Money:
        """The cash that counts toward margin. Free cash never does."""
        return self.margin + self.intraday_funding

    @property
    def blocked(self) -> Money:
        """The part of the contribution that the default fund account does not hold, and that is taken from the rest."""
        return (self.contribution - self.default_fund).at_least_zero()

    @property
    def net(self) -> Money:
        """Cash − blocked, never below zero. With 2,500 paid in and a contribution of 100, it is 2,400."""
        return (self.cash - self.blocked).at_least_zero()


@dataclass(frozen=True)
class Cover:
    """Holdings against what margin requires of them."""

    holdings: Holdings
    margin: Money
    minimum_cash: Money

    @property
    def shortfall(self) -> Money:
        return (self.margin - self.holdings.net).at_least_zero()

    @property
    def cash_shortfall(self) -> Money:
        return (self.minimum_cash - self.holdings.cash).at_least_zero()

    @property
    def surplus(self) -> Money:
        return (self.holdings.net - self.margin).at_least_zero()

    @property
    def to_pay(self) -> Money:
        """The cash that ends both shortfalls. It first fills any hole in the contribution.

        With nothing paid in, a contribution of 100 and margin of 50, the shortfall is 50 and this is 150.
        """
        unfunded = (self.holdings.blocked - self.holdings.cash).at_least_zero()
        return max(self.shortfall + unfunded if self.shortfall else self.shortfall, self.cash_shortfall)

    def available(self, account: str) -> Money:
        """The most that can leave an account with the margin, minimum cash and contribution still covered."""
        held = self.holdings
        balance: Money = getattr(held, account)
        if account == "free_cash":
            return balance
        if account == "default_fund":
            return (balance - held.contribution).at_least_zero()
        return min(balance, held.cash - held.blocked - self.margin, held.cash - self.minimum_cash).at_least_zero()
