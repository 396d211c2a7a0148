"""The staff pages of the foundation's packages that are not apps."""

from clearinghouse.staff import acts as acts
from clearinghouse.staff import reports as reports
