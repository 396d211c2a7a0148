from margin.adjustments.acts import custodians as custodians
from margin.adjustments.acts import decisions as decisions
from margin.adjustments.acts import upfront as upfront
