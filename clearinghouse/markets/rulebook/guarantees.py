from clearinghouse.markets.rulebook.values import Section


class GuaranteeRules(Section):
    """The keys under `guarantees`."""
