"""Guess the time and memory of a fit. The constants are rough fits to measurements."""

import math

import numpy as np
from scipy.special import ndtr

from ..dantzig._solvers import estimate_seconds
from ..design._aliases import unit_columns, variations
from ..design._candidates import building_seconds
from ..design._sample import Sample
from ..design._size import Size
from ..shortlist._screen import DELTAS, MOST_IN_THE_LP, STAGES, Scanned
from ._workload import Workload

# Runs x pairs that the scan of a wide table gets through.
_SCANNED_IN_A_SECOND = 1e10
# A fit holds the table, and the matrix of its effects, in three or four copies.
_BYTES_A_CELL = 32
# Model averaging works through that matrix for every step of its beam, and the beam
# holds a residual for each of its models.
_AVERAGING_SECONDS_A_CELL = 1e-6
_AVERAGING_SECONDS_A_ROW = 8e-3
_AVERAGING_BYTES_A_ROW = 300_000


def strongest_correlation(sample: Sample) -> float:
    """Return that of any column with y. The weaker it is, the longer the LPs take."""
    coded = sample.runs.coded
    y = unit_columns(sample.response.unit[:, None], sample.known)[:, 0]
    lengths = np.sqrt(variations(sample.mains, coded, sample.known))
    return float(np.max(np.abs(y @ coded) / lengths, initial=0))


def screening_seconds(
    size: Size, strongest: float, pairs: Scanned, solver: str
) -> float:
    steps = STAGES[0]
    n_active = _count_active(size.n_runs, size.n_single, strongest, DELTAS[steps - 1])
    p = min(size.n_single, MOST_IN_THE_LP)
    path = estimate_seconds(solver, size.n_runs, p, steps, n_active)
    if pairs == "none":
        return path
    # All pairs are scanned for the shortlist, and again by the confirming pass.
    scanned = 2 * size.n_runs * size.n_pairs if pairs == "all" else 0
    return 2 * path + scanned / _SCANNED_IN_A_SECOND


def selecting_seconds(size: Size, strongest: float, workload: Workload) -> float:
    """`size` is that of the shortlist, if there is one."""
    n_effects = size.n_effects(workload.interactions)
    building = building_seconds(size.n_runs, n_effects)
    if workload.method == "averaging":
        per_row = _AVERAGING_SECONDS_A_ROW + _AVERAGING_SECONDS_A_CELL * n_effects
        return building + min(size.n_runs, n_effects) * per_row
    p = workload.count_lp_columns(size)
    n_active = _count_active(size.n_runs, p, strongest, 1 / (workload.ndelta + 1))
    path = estimate_seconds(workload.solver, size.n_runs, p, workload.ndelta, n_active)
    return building + path * math.ceil(workload.count_paths(size) / workload.workers)


def peak_bytes(whole: Size, listed: Size, workload: Workload) -> int:
    n_effects = listed.n_effects(workload.interactions)
    n_rows = min(listed.n_runs, n_effects)
    cells = whole.n_runs * whole.n_columns + n_rows * n_effects
    beam = _AVERAGING_BYTES_A_ROW * n_rows if workload.method == "averaging" else 0
    return _BYTES_A_CELL * cells + beam


def _count_active(n_runs: int, p: int, strongest: float, last_delta: float) -> float:
    """Count the columns whose chance correlation with the noise passes the last delta.

    That is a share of the `strongest` correlation. The runs bound the count.
    """
    if not 0 < strongest < 1:
        return 0.0
    standard_error = math.sqrt((1 - strongest) / n_runs)
    passing = 2 * p * float(ndtr(-last_delta * strongest / standard_error))
    return passing * n_runs / (passing + n_runs)
