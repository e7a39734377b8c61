"""Rows that were entered more than once, as by a bootstrap or by oversampling."""

from dataclasses import replace

import numpy as np

from .._typing import IntArray
from ..tables._ranges import count_levels
from ..tables._response import make_response
from ._levels import MOST_SET_LEVELS
from ._plots import Plots
from ._runs import Runs
from ._sample import Sample

# Rows that agree only in part must be this few, beside the copies and beside all rows.
_FEW = 0.1


def without_copies(sample: Sample) -> Sample:
    """Keep one of the rows that are equal in X and y, unless they are so by nature.

    That is so in a table of flags, and wherever the same X often comes with another y.
    """
    runs = sample.runs
    values = sample.response.values
    if len(runs.repeats.sizes) == len(values):
        return sample
    kept = _first_of_equals(sample)
    if len(kept) == len(values):
        return sample
    # Copies agree in everything. Rows that meet by chance often agree only in part.
    least = len(kept) - _FEW * min(len(kept), len(values) - len(kept))
    by_y = len(np.unique(values)) >= max(least, MOST_SET_LEVELS + 1)
    by_x = (
        len(runs.repeats.sizes) >= least
        and count_levels(runs.coded[kept].T).max() > MOST_SET_LEVELS
    )
    if not (by_x or by_y):
        return sample
    coded = np.asfortranarray(runs.coded[kept])
    response = make_response(values[kept])
    return replace(
        sample,
        runs=Runs(runs.coding, coded, runs.blocks.take(kept)),
        response=replace(response, rss_floor=sample.response.rss_floor),
        groups=sample.groups and Plots.of(sample.groups.groups[kept]),
    )


def _first_of_equals(sample: Sample) -> IntArray:
    """Of copies in several groups take the lowest, whatever the order of the rows."""
    settings = sample.runs.repeats.groups
    values = sample.response.values
    groups = sample.groups.groups if sample.groups else settings
    order = np.lexsort((groups, values, settings))
    differs = (np.diff(settings[order]) != 0) | (np.diff(values[order]) != 0)
    return np.sort(order[np.append(True, differs)])
