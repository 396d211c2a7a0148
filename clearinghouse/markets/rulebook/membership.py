"""The keys under `membership`: what an applicant must show, by type of member."""

from typing import Annotated

from pydantic import Field

from clearinghouse.markets.rulebook.values import Section

Checklist = tuple[Annotated[str, Field(min_length=1, max_length=300)], ...]

CAPITAL = "Holds the minimum capital that the house sets"
RISK = "Has the people and systems to manage its risk"
EXCHANGE = "Is a member of the exchange"
CUSTODY = "Is a custodian at the depository, or has appointed one"
FUND = "Has agreed to contribute to the default fund"


class MembershipRules(Section):
    """The defaults follow section 6.2 of Muqassa and Edaa's post-trade model."""

    direct: Checklist = (
        EXCHANGE,
        CAPITAL,
        RISK,
        CUSTODY,
        "Is authorised by the regulator",
        "Has a bank in the central bank's payment system for its cash collateral",
        FUND,
    )
    general: Checklist = (
        CAPITAL,
        RISK,
        "Is a bank, or is authorised by the regulator",
        "Is a bank, or has one in the central bank's payment system for its cash collateral",
        FUND,
    )
    trading: Checklist = (EXCHANGE, CUSTODY, "A general member has agreed to clear for it")
