"""The usual tests of a count of exceptions. `expected` is the chance of one on any day, such as 0.01."""

import math
from dataclasses import dataclass

SIGNIFICANCE = 0.05
YELLOW_FROM, RED_FROM = 0.95, 0.9999


@dataclass(frozen=True)
class Outcome:
    ratio: float
    """−2 × the logarithm of the likelihood ratio."""
    p: float


def kupiec(days: int, exceptions: int, expected: float) -> Outcome:
    """Whether exceptions come as often as expected. 57 in 1,043 days at 0.05 give a ratio of 0.46147."""
    quiet = days - exceptions
    return _one_degree(_best_fit(quiet, exceptions) - _log_likelihood(quiet, exceptions, expected))


def independence(quiet_quiet: int, quiet_hit: int, hit_quiet: int, hit_hit: int) -> Outcome:
    """Christoffersen's test of whether exceptions cluster, from the counts of each kind of pair of days in a row."""
    apart = _best_fit(quiet_quiet, quiet_hit) + _best_fit(hit_quiet, hit_hit)
    return _one_degree(apart - _best_fit(quiet_quiet + hit_quiet, quiet_hit + hit_hit))


def conditional_coverage(frequency: Outcome, clustering: Outcome) -> Outcome:
    """Both at once: the sum of their ratios is chi-squared with two degrees of freedom."""
    ratio = frequency.ratio + clustering.ratio
    return Outcome(ratio, math.exp(-ratio / 2))


def traffic_light(days: int, exceptions: int, expected: float) -> str:
    """The Basel zone, by the chance of this many exceptions or fewer: in 250 days at 0.01, yellow is 5 to 9.

    No exception at all is green, although over a few days its chance is above 95%.
    """
    chance = math.fsum(_binomial(days, count, expected) for count in range(exceptions + 1))
    return "green" if not exceptions or chance < YELLOW_FROM else "yellow" if chance < RED_FROM else "red"


def verdict(days: int, exceptions: int, expected: float) -> str:
    """Kupiec's test also rejects a margin that is too high, which is no danger. This says which way it failed."""
    if kupiec(days, exceptions, expected).p >= SIGNIFICANCE:
        return "as expected"
    return "too many" if exceptions > days * expected else "too few"


def _one_degree(gain: float) -> Outcome:
    ratio = max(0.0, 2 * gain)
    return Outcome(ratio, math.erfc(math.sqrt(ratio / 2)))


def _best_fit(quiet: int, hits: int) -> float:
    return _log_likelihood(quiet, hits, hits / (quiet + hits)) if hits else 0.0


def _log_likelihood(quiet: int, hits: int, chance: float) -> float:
    """What never happened adds nothing, even if it had no chance."""
    terms = ((quiet, 1 - chance), (hits, chance))
    return sum(count * math.log(share) if share else -math.inf for count, share in terms if count)


def _binomial(days: int, hits: int, chance: float) -> float:
    ways = math.lgamma(days + 1) - math.lgamma(hits + 1) - math.lgamma(days - hits + 1)
    return math.exp(ways + _log_likelihood(days - hits, hits, chance))
