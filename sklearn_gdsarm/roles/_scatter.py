"""Settings that were weighed or measured, and so scatter about a few levels."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from ..tables._coding import MOST_DESIGNED_LEVELS
from ._profile import Profile
from ._relations import chance_of_fit, unit

# The readings of one level lie within this share of the range, and of the smallest gap.
_OF_RANGE, _OF_GAP = 0.08, 0.35
_COMMONEST = 0.75
# An outcome can have levels too, but then other columns explain it.
_EXPLAINED, _SAME = 1e-3, 0.9


def allow_for_scatter(
    table: dict[int, Profile], responses: Collection[int]
) -> dict[int, Profile]:
    """Give each such setting the levels that it was meant to have."""
    others = {j: column for j, column in table.items() if j not in responses}
    exact = [column for column in others.values() if column.is_designed]
    found: dict[int, Profile] = {}
    for j, column in others.items():
        if not (meant := _as_meant(column)):
            continue
        own = unit(column.values)
        if any(abs(own @ unit(c.values)) > _SAME for c in (*exact, *found.values())):
            continue
        if not exact or chance_of_fit(column, exact) >= _EXPLAINED:
            found[j] = meant
    return table | found


def _as_meant(column: Profile) -> Profile | None:
    if not (column.is_measured and column.filled.all()):
        return None
    values, distinct = column.values, column.distinct
    gaps, reach = np.diff(distinct), _OF_RANGE * np.ptp(distinct)
    starts = np.flatnonzero(gaps > reach) + 1
    if not 1 <= len(starts) < MOST_DESIGNED_LEVELS:
        return None
    groups = np.split(distinct, starts)
    if max(map(np.ptp, groups)) > min(reach, _OF_GAP * gaps[starts - 1].min()):
        return None
    levels = distinct[starts].searchsorted(values, side="right")
    numbers = np.array([np.median(group) for group in groups])[levels]
    meant = replace(column, levels=levels, numbers=numbers, is_scattered=True)
    # One far value would else make two levels of any measurement.
    lopsided = meant.counts.max() > _COMMONEST * len(values)
    return meant if meant.is_designed and meant.is_balanced and not lopsided else None
