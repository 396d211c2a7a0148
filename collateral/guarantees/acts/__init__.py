from collateral.guarantees.acts import allocation as allocation
from collateral.guarantees.acts import issuers as issuers
from collateral.guarantees.acts import life as life
