"""Factors that are tied in every run, so that no run can set them apart."""

from collections import defaultdict

import numpy as np
from scipy.sparse import lil_array
from scipy.sparse.csgraph import connected_components

from .._limits import MAX_FACTORS
from .._typing import BoolArray, FloatArray, IntArray
from ..design._aliases import find_representatives, unit_columns
from ..design._plots import same_settings
from ..results._access import TrainingData

# With fewer runs for each of its levels, a column fixes others by accident.
_RUNS_A_LEVEL = 3


def find_ties(data: TrainingData) -> IntArray:
    """Give each column of the table the first of those that it is tied to.

    Two are tied if they lie on one line, or if the level of one fixes the other. A
    generated factor is tied to none, since it takes several factors to fix it.
    """
    result = data.result
    owner = result.effects.owner
    names = result.effects.factors
    coded = data.runs.coded[data.sound_rows].round(6)
    links = lil_array((len(names), len(names)), dtype=bool)

    same = find_representatives(unit_columns(coded, coded[:, :0]).T)
    whole = (same >= 0) & (result.effects.widths[owner] == 1)
    whole &= whole[same]
    links[owner[whole], owner[same[whole]]] = True

    sources = result.factors if len(names) <= MAX_FACTORS else result.important
    for j in np.flatnonzero(np.isin(names, sources)):
        levels = same_settings(coded[:, owner == j]).groups
        if len(levels) >= _RUNS_A_LEVEL * (levels.max() + 1):
            fixed = _fixed_by(levels, coded)
            varied = owner[fixed & coded.any(axis=0)]
            links[j, np.setdiff1d(varied, owner[~fixed])] = True

    groups = connected_components(links, directed=False)[1]
    return np.unique(groups, return_index=True)[1][groups]


def tied_factors(data: TrainingData) -> dict[str, list[str]]:
    """List those that each column is tied to, itself included."""
    names = data.result.effects.factors
    leaders = find_ties(data).tolist()
    groups = defaultdict(list)
    for name, leader in zip(names, leaders, strict=True):
        groups[leader].append(name)
    return {name: groups[leader] for name, leader in zip(names, leaders, strict=True)}


def _fixed_by(levels: IntArray, coded: FloatArray) -> BoolArray:
    """Mark the columns that are the same in all runs of each level."""
    first = np.unique(levels, return_index=True)[1]
    return (coded == coded[first[levels]]).all(axis=0)
