"""Rows that sum up the runs, whatever they are called.

A row goes only on evidence that no run could give: a label, or factor values that are
not levels of the design. In doubt it stays.
"""

import re
import warnings
from collections import Counter
from typing import Any

import numpy as np

from .._typing import BoolArray, FloatArray
from ..tables._coding import MOST_DESIGNED_LEVELS
from ._grid import Row
from ._numbers import is_blank, rough_numbers

# Fewer runs than this have no levels to tell. The others bound the work.
_FEWEST_RUNS, _MOST_TRIED, _LAST_ROWS, _MOST_RESPONSES = 4, 100, 12, 10
# What this share of a column's cells have in common is usual for a run.
_USUAL = 0.6


def find_totals(body: list[Row]) -> tuple[list[Row], list[Row]]:
    """Return the rows of sums, means, effects and the like; and those that may be."""
    if len(body) <= _FEWEST_RUNS:
        return [], []
    columns = [list(cells) for cells in zip(*(row.cells for row in body), strict=True)]
    table = np.column_stack([rough_numbers(cells) for cells in columns])
    numeric = np.flatnonzero(np.isfinite(table).mean(axis=0) > 0.5)
    table, rows = table[:, numeric], np.arange(len(body))
    labelled = _find_labels(columns)

    def compare(i: int, runs: BoolArray) -> _Comparison:
        rounding = np.array([_rounding(body[i].cells[j]) for j in numeric])
        return _Comparison(table[i], rounding, table[runs])

    totals: list[int] = []
    for i in np.flatnonzero(labelled)[-_MOST_TRIED:].tolist():
        since = (rows > max(totals, default=-1)) & (rows < i)
        parts = [~labelled & some for some in (True, rows < i, since)]
        if any(compare(i, p).is_summary for p in parts if p.sum() >= _FEWEST_RUNS):
            totals.append(i)

    # Without a label, summaries stand last. Each must be no run, as must all below it.
    doubts, left = [], np.setdiff1d(rows, totals).tolist()
    for start in range(max(_FEWEST_RUNS, len(left) - _LAST_ROWS), len(left)):
        last = [compare(i, np.isin(rows, left[:start])) for i in left[start:]]
        if last[0].is_impossible_run and all(row.is_summary for row in last):
            totals += left[start:]
            break
        if len(last) == 1 and last[0].is_odd_run:
            doubts.append(left[start])
    return [body[i] for i in sorted(totals)], [body[i] for i in doubts]


class _Comparison:
    """One row's numbers beside the statistics of some runs."""

    def __init__(self, row: FloatArray, rounding: FloatArray, runs: FloatArray) -> None:
        levels = [np.unique(column[np.isfinite(column)]) for column in runs.T]
        most = min(MOST_DESIGNED_LEVELS, len(runs) / 2)
        designed = np.array([2 <= len(some) <= most for some in levels], dtype=bool)
        given = np.isfinite(row)
        factors, measured = designed & given, ~designed & given
        new = np.array(
            [x not in some for x, some in zip(row, levels, strict=True)], bool
        )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # of blank columns
            centres, others = _statistics(runs, ~designed)
        beyond = (row < centres[-2]) | (row > centres[-1])

        close = (np.abs(np.vstack([centres, others]) - row) <= rounding) | ~given
        fits: Any = np.all(close[:, factors], axis=1)
        off_design = new[factors].sum() > max(factors.sum() / 2, 1)
        outside = beyond[factors].sum() > max(factors.sum() / 2, 1)
        # A run with a word for its response has a label too, and can be all low.
        telling = new[factors].any() or measured.any()

        # Without factors to show it, one number can equal a statistic by chance.
        enough = factors.any() or measured.sum() > 1 or beyond.any()
        matches = enough and telling and fits.any() and close.any(axis=0).all()
        self.is_summary = outside or matches
        # A centre run has the sums of coded factors too, but not the sum of y.
        midway = np.abs(row - (centres[-2] + centres[-1]) / 2) <= rounding
        centre = fits[0] or midway[factors].all()
        is_sum = beyond.any() and close[len(centres)].all()
        self.is_impossible_run = off_design and (
            is_sum if centre else fits[len(centres) :].any()
        )
        self.is_odd_run = outside or (
            close.all(axis=1).any() and (off_design or beyond.any())
        )


def _statistics(runs: FloatArray, measured: BoolArray) -> tuple[FloatArray, FloatArray]:
    """Return the mean, median, lowest and highest; and what else people work out."""
    low, high = np.nanmin(runs, axis=0), np.nanmax(runs, axis=0)
    mean, variance = np.nanmean(runs, axis=0), np.nanvar(runs, axis=0, ddof=1)
    count = np.isfinite(runs).sum(axis=0)
    others = [mean * count, count, high - low, variance, variance**0.5]
    others += [np.nanstd(runs, axis=0), (variance / count) ** 0.5]
    counts = [(runs == end).sum(axis=0) for end in (low, high)]
    for y in np.nan_to_num(runs[:, measured].T[-_MOST_RESPONSES:]):
        sums = [y @ (runs == end) for end in (low, high)]
        means = [total / n for total, n in zip(sums, counts, strict=True)]
        effect = means[1] - means[0]
        others += [*sums, *means, sums[1] - sums[0], effect, effect / 2, abs(effect)]
        others.append(effect**2 * sum(counts) / 4)
    return np.array([mean, np.nanmedian(runs, axis=0), low, high]), np.array(others)


def _find_labels(columns: list[list[str]]) -> BoolArray:
    """Mark the rows that have an odd word, no run number, or few of their settings.

    Any other blank is a lost reading or a note that was not made, and no label.
    """
    is_odd = np.array([_find_odd_cells(cells) for cells in columns])
    is_gap = np.array([list(map(is_blank, cells)) for cells in columns])
    lacks = is_odd & is_gap
    numbers = [_numbers_the_runs(cells, j == 0) for j, cells in enumerate(columns)]
    settings = lacks[list(map(_could_be_set, columns))]
    return (
        (is_odd & ~is_gap).any(axis=0)
        | lacks[numbers].any(axis=0)
        | (2 * settings.sum(axis=0) > len(settings))
    )


def _find_odd_cells(cells: list[str]) -> list[bool]:
    """Mark cells that lack what most have: a digit, or a level that recurs."""
    digits = [re.search(r"\d", cell) is not None for cell in cells]
    if sum(digits) > _USUAL * len(cells):
        pairs = zip(cells, digits, strict=True)
        return [not digit and cell not in ("-", "+") for cell, digit in pairs]
    levels, which, counts = np.unique(cells, return_inverse=True, return_counts=True)
    recurring = (counts > 2) & (levels != "")
    return (
        ~recurring[which] & (counts[recurring].sum() > _USUAL * len(cells))
    ).tolist()


def _numbers_the_runs(cells: list[str], is_first: bool) -> bool:
    """Tell whether they count up, or are the first column and all different."""
    given = [cell for cell in cells if not is_blank(cell)]
    if is_first and len(set(given)) == len(given):
        return all(map(str.isalnum, given))
    return bool((np.diff(rough_numbers(given)) == 1).all())


def _could_be_set(cells: list[str]) -> bool:
    """Tell whether they have a few levels, none of them in most of the rows."""
    counts = Counter(cell for cell in cells if cell)
    few = 2 <= len(counts) <= max(len(cells) / 2, 3)
    return few and max(counts.values()) <= _USUAL * len(cells)


def _rounding(cell: str) -> float:
    decimals = re.search(r"[.,](\d+)", cell)
    power = re.search(r"[eE]([-+]?\d\d?)$", cell)
    unit = 10.0 ** int(power[1]) if power else 1.0
    return unit * (0.51 * 10.0 ** -min(len(decimals[1]), 15) if decimals else 1e-9)
