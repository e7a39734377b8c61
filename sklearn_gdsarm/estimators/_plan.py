"""From the size of a table and the settings of a selector to the plan of its fit."""

import math
from dataclasses import dataclass

from .._limits import (
    MAX_CELLS,
    MAX_FACTORS,
    MAX_REPETITIONS,
    Limit,
    check_limits,
    lp_limits,
)
from .._messages import Remedy
from ..dantzig._solvers import estimate_seconds
from ..design._candidates import building_seconds
from ..design._size import Size
from ..shortlist._screen import pairs_to_scan, screening_seconds
from ._workload import Workload

_USUAL_SHORTLIST = 30
# Past this, the default nrep and nint, which both grow as its square, take hours.
MOST_FACTORS = 100

_FOR_WIDE_TABLES = Remedy(
    "Set a shortlist, or a smaller one, or drop some columns first.",
    "Name fewer columns with --factors.",
)
_FOR_WIDE_AVERAGING = Remedy(
    "Use GDSARMSelector, or drop some columns first.",
    "Use --selector gdsarm, or name fewer columns with --factors.",
)
_FOR_LARGE_LPS = {
    "gds": "Set a shortlist, drop some factors, or set interactions=False.",
    "gdsarm": "Set a shortlist, lower nint, or drop some factors.",
}


@dataclass(frozen=True)
class FitPlan:
    """What a fit is going to do.

    Attributes
    ----------
    shortlist
        Its length, or None if the selector runs on the whole table.
    pairs
        The products that are scanned for the shortlist: "none", "leading" or "all".
    seconds
        A rough guess of the time.
    """

    shortlist: int | None
    pairs: str
    seconds: float


def plan_fit(size: Size, workload: Workload) -> FitPlan:
    """Decide how to fit a table of this size, or refuse work that is past a limit."""
    length = _shortlist_length(size, workload)
    if length is None:
        check_limits(_limits(size, workload))
        return FitPlan(None, "none", _selecting_seconds(size, workload))
    listed = Size.of_shape(size.n_runs, min(length, size.n_factors))
    seconds = screening_seconds(size, workload.interactions, workload.solver)
    seconds += _selecting_seconds(listed, workload)
    return FitPlan(length, pairs_to_scan(size, workload.interactions), seconds)


def check_shape(n_runs: int, n_columns: int, workload: Workload) -> None:
    """Refuse what is past a limit whatever the columns hold, before any is read."""
    size = Size.of_shape(n_runs, n_columns if workload.shortlist is None else 1)
    width = Limit(size.n_factors, MAX_FACTORS, "Factors in X", _remedy(workload))
    check_limits([width, *_limits(size, workload)])


def check_size(size: Size, workload: Workload) -> None:
    check_limits(_limits(size, workload))


def _shortlist_length(size: Size, workload: Workload) -> int | None:
    if not isinstance(workload.shortlist, str):
        return None if workload.shortlist is None else int(workload.shortlist)
    by_default = workload.nrep == workload.nint == "auto"
    slow = by_default and size.n_factors > MOST_FACTORS
    refused = any(limit.is_passed for limit in _limits(size, workload))
    if slow or refused or size.n_columns > MAX_FACTORS:
        return max(_USUAL_SHORTLIST, workload.min_factors)
    return None


def _limits(size: Size, workload: Workload) -> list[Limit]:
    """List the limits on a selection among so many effects."""
    p = size.n_effects(workload.interactions)
    what = "Effect matrix size, min(runs, effects) x effects"
    matrix = Limit(min(size.n_runs, p) * p, MAX_CELLS, what, _remedy(workload))
    if workload.method == "averaging":
        return [matrix]
    n_columns = workload.count_lp_columns(size)
    remedy = _FOR_LARGE_LPS[workload.method]
    n_paths = workload.count_repetitions(size) * workload.nrounds
    return [
        *lp_limits(size.n_runs, n_columns, workload.ndelta, remedy),
        Limit(n_paths, MAX_REPETITIONS, "nrep x nrounds", "Lower one of them."),
        matrix,
    ]


def _remedy(workload: Workload) -> Remedy:
    return _FOR_WIDE_AVERAGING if workload.method == "averaging" else _FOR_WIDE_TABLES


def _selecting_seconds(size: Size, workload: Workload) -> float:
    if workload.method == "averaging":
        return 0.0
    n_paths = workload.count_repetitions(size) * workload.nrounds
    solving = estimate_seconds(
        workload.solver,
        math.ceil(n_paths / workload.workers),
        size.n_runs,
        workload.count_lp_columns(size),
        workload.ndelta,
    )
    n_effects = size.n_effects(workload.interactions)
    return building_seconds(size.n_runs, n_effects) + solving
