"""Recognise the runs of a fit, in whatever order they come back."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .._typing import FloatArray, IntArray
from ..design._plots import setting_keys
from ..design._runs import Runs
from ..tables._response import Response

# Runs that were saved in single precision are still the same runs.
_TOLERANCE = 1e-5


@dataclass(frozen=True)
class Fingerprint:
    """For each run, one number for its settings and its block, and its response.

    `plots` has the mean response of its whole plot, if there are such.
    """

    settings: FloatArray
    y: FloatArray
    plots: FloatArray | None = None

    @classmethod
    def of(cls, runs: Runs, response: Response) -> Fingerprint:
        marks = runs.blocks.columns @ runs.blocks.to_shifts.T
        y, means = response.values.copy(), None
        if plots := runs.whole_plots:
            means = (np.bincount(plots.groups, y) / plots.sizes)[plots.groups]
        return cls(setting_keys(runs.coded, marks.round(6)), y, means)

    def find_in(self, other: Fingerprint) -> IntArray | None:
        """Return the row that each run has there, if the runs are the same."""
        if len(self.y) != len(other.y):
            return None
        rows = np.empty(len(self.y), dtype=np.intp)
        ours, theirs = [self.y], [other.y]
        if self.plots is not None and other.plots is not None:
            ours, theirs = [self.plots, self.y], [other.plots, other.y]
        rows[np.lexsort((*ours, self.settings))] = np.lexsort((*theirs, other.settings))
        noise = _TOLERANCE * np.median(np.abs(self.y - np.median(self.y)))
        same_y = np.allclose(ours, np.array(theirs)[:, rows], rtol=1e-7, atol=noise)
        same_x = np.allclose(self.settings, other.settings[rows], atol=_TOLERANCE)
        return rows if same_x and same_y else None
