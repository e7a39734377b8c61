"""Rows that sum up the runs, whatever they are called."""

import re
import warnings
from dataclasses import dataclass

import numpy as np

from .._typing import BoolArray, FloatArray, IntArray
from ..tables._coding import MOST_DESIGNED_LEVELS
from ._grid import Row
from ._numbers import is_blank, rough_numbers

_FEWEST_RUNS, _LAST_ROWS, _MOST_TRIED, _MOST_RESPONSES = 4, 12, 100, 10
_DIGIT = re.compile(r"\d")


@dataclass(frozen=True)
class _Cells:
    """One row's numbers, how far each was rounded, and if it lacks a run's label."""

    values: FloatArray
    rounding: FloatArray
    labelled: bool

    def match(self, statistics: FloatArray) -> BoolArray:
        """Compare with a row for each statistic. A blank matches anything."""
        close = np.abs(statistics - self.values) <= self.rounding
        return close | np.isnan(self.values)


def find_totals(body: list[Row]) -> tuple[list[Row], list[Row]]:
    """Return the rows of sums, means, effects and the like; and those that may be."""
    if len(body) <= _FEWEST_RUNS:
        return [], []
    columns = [list(cells) for cells in zip(*(row.cells for row in body), strict=True)]
    table = np.column_stack([rough_numbers(cells) for cells in columns])
    numeric = np.flatnonzero(np.isfinite(table).mean(axis=0) > 0.5)
    labelled = np.any([_breaks(cells) for cells in columns], axis=0)
    last = np.arange(len(body)) >= len(body) - _LAST_ROWS
    totals: list[int] = []
    doubts: list[int] = []
    for i in np.flatnonzero(labelled | last)[-_MOST_TRIED:].tolist():
        rounding = [_rounding(body[i].cells[j]) for j in numeric]
        cells = _Cells(table[i, numeric], np.array(rounding), labelled[i])
        above = np.setdiff1d(np.arange(i), totals)
        references = [above, above[above > max(totals, default=-1)]]
        references += [np.flatnonzero(~labelled)] * int(labelled[i] and not last[i])
        verdicts = [
            _judge(cells, table[np.ix_(runs, numeric)])
            for runs in references
            if len(runs) >= _FEWEST_RUNS and np.isfinite(cells.values).any()
        ]
        if True in verdicts:
            totals.append(i)
        elif (
            None in verdicts and i == len(body) - 1 and np.isfinite(cells.values).all()
        ):
            doubts.append(i)
    return [body[i] for i in totals], [body[i] for i in doubts]


def _breaks(cells: list[str]) -> list[bool]:
    """Mark cells that lack what most have: a digit, or a level that recurs."""
    digits = [_DIGIT.search(cell) is not None for cell in cells]
    if sum(digits) > 0.6 * len(cells):
        # A blank among measurements is a lost reading, and no label.
        counted = all(cell.lstrip("+-").isalnum() for cell in cells if cell)
        few = len(set(cells)) <= max(len(cells) / 2, 3)
        return [
            not digit
            and (counted or few or not is_blank(cell))
            and cell not in ("-", "+")
            for cell, digit in zip(cells, digits, strict=True)
        ]
    levels, which, counts = np.unique(cells, return_inverse=True, return_counts=True)
    recurring = (counts > 2) & (levels != "")
    return (~recurring[which] & (counts[recurring].sum() > 0.6 * len(cells))).tolist()


def _rounding(cell: str) -> float:
    decimals = re.search(r"[.,](\d+)", cell)
    return 0.51 * 10.0 ** -min(len(decimals[1]), 9) if decimals else 1e-9


def _judge(cells: _Cells, runs: FloatArray) -> bool | None:
    """Tell whether a row sums up these runs. None is a doubt."""
    levels = [np.unique(column[np.isfinite(column)]) for column in runs.T]
    most = min(MOST_DESIGNED_LEVELS, len(runs) / 2)
    designed = np.array([2 <= len(some) <= most for some in levels])
    unseen = np.array(
        [v not in some for v, some in zip(cells.values, levels, strict=True)]
    )
    given = np.isfinite(cells.values)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)  # of blank columns
        low, high = np.nanmin(runs, axis=0), np.nanmax(runs, axis=0)
        mean, variance = np.nanmean(runs, axis=0), np.nanvar(runs, axis=0, ddof=1)
        count = np.isfinite(runs).sum(axis=0)
        spreads = [variance, variance**0.5, np.nanstd(runs, axis=0), high - low]
        alien = np.array([mean * count, *spreads, (variance / count) ** 0.5, count])
        usual = np.array([mean, np.nanmedian(runs, axis=0), low, high])
        effects = _effects(runs, low, high, np.flatnonzero(~designed))
    beyond = (cells.values < low) | (cells.values > high)
    factors = designed & given

    if cells.labelled:
        matches = cells.match(np.vstack([alien, usual, *effects]))
        known = matches[:, factors].all(axis=1).any() and matches.any(axis=0).all()
        # A run with a word for its response is labelled too, and can be all low.
        telling = unseen[factors].any() or (given & ~designed).any()
        return bool((known and telling) or beyond[factors].sum() > factors.sum() / 2)
    if factors.sum() < 2:
        return False
    if cells.match(alien).all(axis=1).any() and beyond.any():
        return True
    if effects and unseen[factors].any():
        known = cells.match(np.array(effects))[:, factors].all(axis=1).any()
        if known and np.ptp(cells.values[factors]):
            return True
    if cells.match(mean[None]).all() and unseen[factors].all():
        # A centre run can equal the mean, but has no more decimals than the others.
        digits = np.where(cells.rounding > 1e-9, np.log10(0.51 / cells.rounding), 0)
        coarser = runs * 10.0 ** (digits.round() - 1)
        finer = (digits > 0) & ~(np.abs(coarser - coarser.round()) > 1e-6).any(axis=0)
        return True if finer[~designed].any() else None
    return None if beyond[factors].sum() > factors.sum() / 2 else False


def _effects(
    runs: FloatArray, low: FloatArray, high: FloatArray, responses: IntArray
) -> list[FloatArray]:
    """List what people work out under each factor, for each possible response."""
    found = []
    for y in np.nan_to_num(runs[:, responses[-_MOST_RESPONSES:]].T):
        sums = [y @ (runs == end) for end in (low, high)]
        counts = [(runs == end).sum(axis=0) for end in (low, high)]
        means = [total / count for total, count in zip(sums, counts, strict=True)]
        effect = means[1] - means[0]
        squares = effect**2 * sum(counts) / 4
        found += [*sums, *means, sums[1] - sums[0], effect, effect / 2, squares]
        found.append(np.abs(effect))
    return found
