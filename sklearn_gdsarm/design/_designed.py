"""Tell a designed experiment, or a fold of one, from rows that were observed.

docs/choosing.md states the rule in words.
"""

import math

import numpy as np
from scipy.special import chdtr

from .._limits import MAX_FACTORS
from .._typing import FloatArray
from ..roles._profile import Profile, profile_numbers
from ..tables._coding import MOST_DESIGNED_LEVELS, is_used
from ._plots import same_settings
from ._runs import Runs

# Up to the first number of runs, levels that are as even as coin flips count as set.
# Past it, such columns are more often observed, so they must be more even than that.
# Past the second, they must be so beyond doubt.
_FEW_RUNS, _MOST_RUNS = 40, 128
# Chance stays within this many standard errors. It is unlikely below the first p-value,
# and ruled out below the second.
_STANDARD_ERRORS = 2
_UNLIKELY, _BEYOND_CHANCE = 1e-2, 1e-3
# Beside the plainly designed factors of a few runs, most columns may be measurements.
_LEAST_PLANNED = 0.25
# With fewer runs than this share of all combinations, their repeats say nothing.
_LEAST_COVER = 0.01


def is_designed(runs: Runs) -> bool:
    """Tell whether most factors have set levels, which are balanced and unrelated."""
    if len(runs.coding) > MAX_FACTORS:
        return False
    factors = _profiles(runs)
    recurring = [factor for factor in factors if _has_recurring_levels(factor)]
    if len(runs.coded) > _MOST_RUNS:
        return 2 * len(recurring) > len(factors) and _are_beyond_chance(recurring)

    # Settings can also be weighed out, or fill their range as in a Latin hypercube.
    are_set = len(runs.coded) <= _FEW_RUNS or _are_too_even(recurring)
    planned = [
        factor
        for factor in factors
        if (
            are_set
            if factor in recurring
            else factor.is_clustered or factor.is_evenly_spread
        )
    ]
    if 2 * len(planned) > len(factors) and _are_like_coin_flips(planned):
        return True
    enough = len(recurring) >= _LEAST_PLANNED * len(factors)
    return enough and _are_beyond_chance(recurring)


def _profiles(runs: Runs) -> list[Profile]:
    starts = np.append(0, runs.mains.widths.cumsum()).tolist()
    factors = []
    for j, (name, rule) in enumerate(runs.coding.items()):
        columns = runs.coded[:, starts[j] : starts[j + 1]]
        if rule["kind"] == "labels":
            factors.append(Profile(name, columns.argmax(axis=1)))
        elif is_used(rule):
            factors.append(profile_numbers(name, columns[:, 0].round(6)))
    return factors


def _has_recurring_levels(factor: Profile) -> bool:
    return len(factor.counts) <= MOST_DESIGNED_LEVELS or factor.is_designed


def _balanced(factors: list[Profile]) -> list[Profile]:
    """List the balanced factors, if they are at least half."""
    allowed = _STANDARD_ERRORS * math.sqrt(len(factors[0].levels))
    balanced = [factor for factor in factors if factor.imbalance <= allowed]
    return balanced if 2 * len(balanced) >= len(factors) else []


def _are_like_coin_flips(factors: list[Profile]) -> bool:
    """Tell whether they are no more lopsided or correlated than chance makes them."""
    balanced = _balanced(factors)
    if len(balanced) < 3:  # a fold can leave one pair as correlated as it likes
        return bool(balanced)
    allowed = _STANDARD_ERRORS / math.sqrt(len(factors[0].levels))
    return bool(np.median(np.abs(_correlations(balanced))) <= allowed)


def _are_too_even(factors: list[Profile]) -> bool:
    """Tell whether chance is unlikely to make them so even, in any of three ways."""
    if not factors:
        return False
    return min(_chance_of(factors), _chance_of_so_balanced(factors)) < _UNLIKELY


def _are_beyond_chance(factors: list[Profile]) -> bool:
    return _chance_of(factors) < _BEYOND_CHANCE


def _chance_of(factors: list[Profile]) -> float:
    """Return the chance that they are so evenly combined, or so orthogonal."""
    if len(factors) < 2 or not (balanced := _balanced(factors)):
        return 1.0
    return min(_chance_of_so_even(factors), _chance_of_so_orthogonal(balanced))


def _chance_of_so_balanced(factors: list[Profile]) -> float:
    """Return the chance that labels are as equally common, and numbers as symmetric.

    Counts are whole, so each is taken to be off by a quarter more than it is.
    """
    chi_square = 0.0
    df = 0
    for factor in factors:
        counts = factor.counts
        if factor.numbers is None:
            expected = np.full(len(counts), counts.mean())
            df += len(counts) - 1
        else:
            expected = (counts + counts[::-1]) / 2
            df += len(counts) // 2
        off = np.abs(counts - expected) + 0.25
        chi_square += float(np.sum(off**2 / expected))
    return float(chdtr(df, chi_square))


def _chance_of_so_even(factors: list[Profile]) -> float:
    """Return the chance that random runs cover the combinations of levels as evenly."""
    n_runs = len(factors[0].levels)
    n_cells = math.prod(len(factor.counts) for factor in factors)
    if n_cells > n_runs / _LEAST_COVER:
        return 1.0
    levels = np.column_stack([factor.levels for factor in factors])
    counts = same_settings(levels.astype(float)).sizes
    chi_square = n_cells * float(counts @ counts) / n_runs - n_runs
    return float(chdtr(n_cells - 1, max(chi_square, 0.0)))


def _chance_of_so_orthogonal(factors: list[Profile]) -> float:
    """Return the chance that independent columns are as little correlated."""
    if len(factors) < 3:  # one pair is exactly uncorrelated too often
        return 1.0
    pairs = _correlations(factors)
    return float(chdtr(len(pairs), len(factors[0].levels) * float(pairs @ pairs)))


def _correlations(factors: list[Profile]) -> FloatArray:
    values = np.array([factor.values for factor in factors])
    return np.corrcoef(values)[np.triu_indices(len(factors), 1)]
