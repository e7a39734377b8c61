"""The low and high levels of each factor, as its experimenter would quote them."""

import math
from collections.abc import Collection, Mapping

import numpy as np

from .._typing import FloatArray, IntArray
from ..roles._profile import profile_numbers
from ..tables._coding import Coding, decode, distinct_levels
from ._effects import Effects, list_mains
from ._runs import Runs

Ends = tuple[float, float]
# A number with more levels than this was measured, or spread over its range at random.
MOST_SET_LEVELS = 8
_PARTS = 32


def design_levels(runs: Runs, among: Collection[str] | None = None) -> dict[str, Ends]:
    """Find the levels of the factors that are coded by mean and standard deviation.

    A central composite has its -1 and +1, and another design its lowest and highest.
    A measurement has its mean less and plus one standard deviation, rounded.
    `among` limits the factors that are looked at.
    """
    effects = runs.mains
    columns = {
        effects.factors[j]: runs.coded[:, i]
        for i, j in enumerate(effects.owner)
        if runs.coding[effects.factors[j]]["kind"] == "continuous"
        and (among is None or effects.factors[j] in among)
    }
    levels = {name: distinct_levels(column) for name, column in columns.items()}
    axial = _with_axial_runs(columns, levels)
    found = {}
    for name, coded in levels.items():
        rule = runs.coding[name]
        digits = 6
        ends = coded[[1, -2]] if name in axial else coded[[0, -1]]
        if len(coded) > MOST_SET_LEVELS:
            ends = np.clip([-1.0, 1.0], *ends)
            digits = 2
        low, high = decode(rule, ends)
        if high > low:
            decimals = digits - math.floor(math.log10(high - low))
            found[name] = round(low, decimals) + 0.0, round(high, decimals) + 0.0
    return found


def is_measured(rule: Coding, column: FloatArray) -> bool:
    """Tell whether a coded column has many values, in no set pattern."""
    return (
        rule["kind"] == "continuous"
        and profile_numbers("", column.round(6)).is_measured
    )


def level_shares(
    runs: Runs, effects: Effects, active: IntArray
) -> dict[str, FloatArray]:
    """For the numbers in these effects, give a row of coded levels and one of shares.

    Two levels count equally, so they are left out. A measurement has the means of
    equal parts of its runs.
    """
    found = {}
    for i in np.unique(effects.columns[active]).tolist():
        column = runs.coded[:, i]
        name = effects.factors[effects.owner[i]]
        levels, counts = np.unique(column, return_counts=True)
        if len(levels) > MOST_SET_LEVELS:
            parts = np.array_split(np.sort(column), min(len(column), _PARTS))
            levels, counts = np.transpose([(part.mean(), len(part)) for part in parts])
        if len(levels) > 2:
            found[name] = np.array([levels, counts / len(column)])
    return found


def unseen_corners(
    runs: Runs, effects: Effects, active: IntArray, levels: Mapping[str, Ends]
) -> dict[str, list[list[int]]]:
    """For each active interaction, list the corners that no run is in or near.

    A corner is 0 for low or 1 for high, for each of the two columns. A run is near an
    end if it is closer to that than to the middle.
    """
    low, high = coded_levels(runs.coding, levels)
    found = {}
    for effect in active[effects.is_interaction[active]]:
        ends = []
        for i in effects.columns[effect]:
            column = runs.coded[:, i]
            if effects.levels[i] is None:
                quarter = (high[i] - low[i]) / 4
                ends.append([column < low[i] + quarter, column > high[i] - quarter])
            else:
                ends.append([column < 0, column > 0])
        seen = np.array(ends[0], dtype=float) @ np.array(ends[1], dtype=float).T
        if not seen.all():
            found[effects.names[effect]] = np.argwhere(seen == 0).tolist()
    return found


def coded_levels(
    coding: Mapping[str, Coding], levels: Mapping[str, Ends]
) -> FloatArray:
    """Return a row of the low levels and one of the high, for the coded columns."""
    effects = list_mains(coding)
    ends = np.repeat([[-1.0], [1.0]], len(effects.owner), axis=1)
    for i, j in enumerate(effects.owner):
        if (name := effects.factors[j]) in levels:
            low = coding[name]["low"]
            high = coding[name]["high"]
            ends[:, i] = 2 * (np.array(levels[name]) - low) / (high - low) - 1
    return ends


def _with_axial_runs(
    columns: dict[str, FloatArray], levels: dict[str, FloatArray]
) -> set[str]:
    """Name the five-level factors whose extremes come with the others midway."""
    names = [name for name in levels if len(levels[name]) == 5]
    if len(names) < 2:
        return set()
    steps = [np.abs(columns[n][:, None] - levels[n]).argmin(axis=1) - 2 for n in names]
    alone = np.count_nonzero(steps, axis=0) == 1
    return {
        n for n, own in zip(names, steps, strict=True) if alone[abs(own) == 2].all()
    }
