from decimal import Decimal

from clearinghouse import roles
from clearinghouse.approvals.forms import ActForm, decimal_field
from clearinghouse.approvals.registry import Act, Change, acts
from clearinghouse.approvals.subjects import INSTRUMENT
from clearinghouse.markets.models import Instrument
from clearinghouse.money import RATE_PLACES
from clearinghouse.pages.values import Percent, text
from margin.rates import queries, services
from margin.rates.models import RateOverride


class RateForm(ActForm):
    percent = decimal_field("Rate, in percent", places=RATE_PLACES - 2, max_value=100)


def _override_of(instrument: Instrument) -> RateOverride | None:
    return instrument.rate_overrides.filter(ended_at=None).first()


def _change(instrument: Instrument, percent: Decimal | None = None) -> list[Change]:
    [now] = queries.rates_in_force(instrument.market).filter(instrument_id=instrument.pk).to_dicts()
    after = "The calculated rate" if percent is None else Percent(percent / 100)
    return [Change(f"Margin rate of {instrument}", f"{text(Percent(now['rate']))} ({now['rate_source']})", after)]


SET_RATE = acts.add(
    Act(
        name="set-rate",
        label="Set the margin rate",
        intro="This rate stands in for the calculated one until it is withdrawn. Margin follows.",
        on=INSTRUMENT,
        makers=roles.RISK,
        checkers=roles.RISK,
        perform=lambda instrument, percent, stamp: services.set_override(instrument, percent / 100, stamp),
        changes=_change,
        pinned=False,
        form=RateForm,
    )
)
WITHDRAW_RATE = acts.add(
    Act(
        name="withdraw-rate",
        label="Withdraw the rate override",
        intro="The calculated rate applies again. Margin follows.",
        on=INSTRUMENT,
        makers=roles.RISK,
        checkers=roles.RISK,
        perform=services.withdraw_override,
        changes=_change,
        offered=lambda instrument: _override_of(instrument) is not None,
    )
)
