"""Acts on a market's schedule, calendar, prices and rulebook."""

from clearinghouse.markets.acts import calendar as calendar
from clearinghouse.markets.acts import prices as prices
from clearinghouse.markets.acts import rulebook as rulebook
from clearinghouse.markets.acts import schedule as schedule
