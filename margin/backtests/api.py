from typing import Any

import polars as pl
from django.urls import path
from rest_framework import serializers

from clearinghouse.api.fields import Amount, Exact
from clearinghouse.api.views import FrameList
from margin.backtests import queries, reports


class PeriodQuery(serializers.Serializer[Any]):
    until = serializers.DateField(required=False, help_text="The last day tested. By default, the business date.")
    days = serializers.IntegerField(default=queries.USUAL_DAYS, min_value=1, max_value=queries.MOST_DAYS)


class InstrumentPeriod(PeriodQuery):
    symbol = serializers.CharField(required=False)


class MemberPeriod(PeriodQuery):
    member = serializers.CharField(required=False)


class AccountPeriod(MemberPeriod):
    account = serializers.CharField(required=False, allow_blank=True, help_text="Empty for an omnibus account.")


class Counts(serializers.Serializer[Any]):
    observations = serializers.IntegerField()
    missing = serializers.IntegerField(help_text="Days that lack a price.")
    exceptions = serializers.IntegerField()
    coverage = Exact(allow_null=True)
    largest_excess = Exact(allow_null=True, help_text="A share of the price for an instrument, else an amount.")
    average_excess = Exact(allow_null=True)


class Tests(Counts):
    zone = serializers.ChoiceField(["green", "yellow", "red"], allow_null=True)
    verdict = serializers.ChoiceField(["as expected", "too many", "too few"], allow_null=True)
    kupiec_ratio = Exact(allow_null=True)
    kupiec_p = Exact(allow_null=True)
    independence_ratio = Exact(allow_null=True)
    independence_p = Exact(allow_null=True)
    conditional_ratio = Exact(allow_null=True)
    conditional_p = Exact(allow_null=True)


class Side(serializers.Serializer[Any]):
    symbol = serializers.CharField()
    side = serializers.ChoiceField(["long", "short"])


class Account(serializers.Serializer[Any]):
    clearer = serializers.CharField()
    member = serializers.CharField()
    account = serializers.CharField(allow_blank=True)


class InstrumentBacktestSerializer(Side, Tests):
    warm_up = serializers.IntegerField(help_text="Days left out, since their history was too short for a rate.")


class MoveAboveRateSerializer(Side):
    date = serializers.DateField()
    rate = Exact()
    move = Exact()
    excess = Exact()


class MemberBacktestSerializer(Counts):
    member = serializers.CharField()


class AccountBacktestSerializer(Account, Tests):
    pass


class LossAboveMarginSerializer(Account):
    date = serializers.DateField()
    margin = Amount()
    loss = Amount()
    excess = Amount()


class BacktestList(FrameList):
    table: str

    def frame(self, parameters: dict[str, Any]) -> pl.DataFrame:
        period = queries.Period(self.market, parameters.get("until"), parameters["days"])
        return reports.TABLES[self.table][0](period, self.viewer)


class Instruments(BacktestList):
    """Each instrument's rate against the moves that followed, for a long holder and for a short one."""

    table, key = "instruments", ["symbol", "side"]
    serializer_class, query = InstrumentBacktestSerializer, InstrumentPeriod


class Moves(BacktestList):
    """Each price move that was above its rate."""

    table, key = "moves", ["date", "symbol"]
    serializer_class, query = MoveAboveRateSerializer, InstrumentPeriod


class Members(BacktestList):
    """Each member's accounts together."""

    table, key = "members", ["member"]
    serializer_class, query = MemberBacktestSerializer, MemberPeriod


class Accounts(BacktestList):
    """Each account's margin against the losses that followed."""

    table, key = "accounts", queries.ACCOUNT
    serializer_class, query = AccountBacktestSerializer, AccountPeriod


class Losses(BacktestList):
    """Each loss that was above its account's margin."""

    table, key = "losses", ["date", *queries.ACCOUNT]
    serializer_class, query = LossAboveMarginSerializer, AccountPeriod


urlpatterns = [
    path(f"backtests/{view.table}/", view.as_view()) for view in (Instruments, Moves, Members, Accounts, Losses)
]
