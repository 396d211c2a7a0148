"""How the ledger names what it holds.

Cash is its currency: `AED`. A security is `security:AAA`, counted in units. A paper, such as a guarantee or a deposit
receipt, is `guarantee:USD:G-17`: who keeps its terms, its currency and its reference, counted at its face amount.
"""

from decimal import Decimal

from clearinghouse.money import Money

CASH = "cash"
SECURITY = "security"


def security(symbol: str) -> str:
    return f"{SECURITY}:{symbol}"


def paper(source: str, currency: str, reference: str) -> str:
    return f"{source}:{currency}:{reference}"


def class_of(asset: str) -> str:
    """`CASH`, `SECURITY`, or a paper's source."""
    return asset.partition(":")[0] if ":" in asset else CASH


def name_of(asset: str) -> str:
    """The currency, the symbol or the reference."""
    return asset.split(":", 1 if class_of(asset) == SECURITY else 2)[-1]


def currency_of(asset: str) -> str | None:
    """None for a security."""
    if class_of(asset) == SECURITY:
        return None
    return asset if class_of(asset) == CASH else asset.split(":")[1]


def size(asset: str, amount: Decimal) -> int | Money:
    """An amount of the asset, as people read it."""
    currency = currency_of(asset)
    return Money(amount, currency) if currency else int(amount)
