"""The keys under `collateral`."""

from decimal import Decimal

from clearinghouse.markets.rulebook.values import Section, Share


class CollateralRules(Section):
    minimum_cash: Share = Decimal(0)
