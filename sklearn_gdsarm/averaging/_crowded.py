"""The part of the prior that expects most factors to act, as in a small factorial.

docs/model_averaging.md gives the formulas.
"""

from functools import lru_cache

import numpy as np
from scipy.special import expit, logit

from .._typing import FloatArray, IntArray
from ..design._candidates import Candidates
from ..regression._heredity import PARENTS_NEEDED
from ._prior import Component, PriorSettings, log_set_prior

# Beta(1, 1) makes every number of factors equally likely.
_CONCENTRATION = 2.0
# A design of more free factors than this is for screening, and few of them act.
_LARGEST_CROWD = 12


def can_be_crowded(candidates: Candidates) -> bool:
    n_forced = len(candidates.factors(candidates.forced))
    return candidates.n_factors - n_forced <= _LARGEST_CROWD


class Crowded(Component):
    """Any number of factors, any of that number, and any model that involves them all.

    That holds at the default settings. Others change the odds in proportion.
    """

    def __init__(self, candidates: Candidates, settings: PriorSettings) -> None:
        default = PriorSettings()
        one = settings.interactions_per_factor / default.interactions_per_factor
        none = settings.orphan_interactions / default.orphan_interactions
        pair_odds = np.array([min(none, one), one, one])
        pair_odds[: PARENTS_NEEDED[settings.heredity]] = 0.0
        orphan_square = 0.0 if settings.heredity else 1.0
        super().__init__(candidates, pair_odds, np.array([orphan_square, 1.0]))

        m = candidates.n_factors
        n_forced = len(self._forced)
        share = expit(
            logit(settings.main_effect_share) - logit(default.main_effect_share)
        )
        free = np.arange(m - n_forced + 1)
        by_size = log_set_prior(candidates, share, n_forced + free, _CONCENTRATION)
        totals = _log_total_odds(n_forced, tuple(pair_odds), orphan_square)
        forced_squares = np.isin(self._curved, self._forced).sum()
        table = np.full((m + 3, _LARGEST_CROWD + 1), -np.inf)
        table[free] = by_size[:, None] - totals[free] - forced_squares * np.log(2)

        # A set's place in the flattened table is the sum of its factors' steps. One
        # step more, of 0, is for the squares that belong to no factor.
        self._table = table.ravel()
        self._steps = np.full(m + 1, table.shape[1])
        self._steps[self._curved] += 1
        self._steps[[*self._forced, m]] = 0
        self._candidates = candidates
        # An effect of one factor takes that factor's step only once.
        self._parents = candidates.known_parents.copy()
        self._parents[~self._effects.is_interaction, 1] = m

    def _log_set(self, models: IntArray, counts: IntArray) -> FloatArray:
        involved = self._candidates.involved(models)
        return self._table.take(involved @ self._steps, mode="clip")

    def _add_set_term(
        self, log_prior: FloatArray, models: IntArray, counts: IntArray
    ) -> None:
        involved = self._candidates.involved(models)
        steps = self._steps * ~involved
        first, second = self._parents.T
        places = steps[:, first] + steps[:, second] + (involved @ self._steps)[:, None]
        log_prior += self._table.take(places, mode="clip")


@lru_cache(16)
def _log_total_odds(
    n_forced: int, pair_odds: tuple[float, ...], orphan_square: float
) -> FloatArray:
    """Sum the odds of the models that involve every one of s free factors.

    The result is by s, and by how many of those factors have a square. Each factor
    has a main effect, or lacks one; by inclusion and exclusion, the case that it has
    no effect at all is then taken off. ``ways[a, b]`` weighs the cases in which a
    factors have a main effect and b lack one, before their interactions are counted.
    """
    size = _LARGEST_CROWD + 1
    a, b = np.indices((size, size))
    a += n_forced
    none, one, two = np.log1p(pair_odds)
    log_pairs = none * b * (b - 1) / 2 + one * a * b + two * a * (a - 1) / 2

    def add_factor(ways: FloatArray, with_main: float, without: float) -> FloatArray:
        more = -ways
        more[1:] += with_main * ways[:-1]
        more[:, 1:] += without * ways[:, :-1]
        return more

    totals = np.full((size, size), np.inf)
    curved_ways: FloatArray = np.zeros((size, size))
    curved_ways[0, 0] = 1.0
    for curved in range(size):
        ways = curved_ways
        for s in range(curved, size):
            cases = ways != 0
            largest = log_pairs[s, 0]
            total = ways[cases] @ np.exp(log_pairs[cases] - largest)
            totals[s, curved] = largest + np.log(total)
            ways = add_factor(ways, 1.0, 1.0)
        curved_ways = add_factor(curved_ways, 2.0, 1 + orphan_square)
    return totals
