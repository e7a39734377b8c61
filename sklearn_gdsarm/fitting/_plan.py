"""From the size of a table and the settings of a selector to the plan of its fit."""

from dataclasses import dataclass, replace

from .._limits import (
    MAX_CELLS,
    MAX_FACTORS,
    MAX_REPETITIONS,
    Limit,
    LimitError,
    check_limits,
    lp_limits,
    memory_bytes,
)
from .._messages import Message, Remedy
from ..design._effects import count_pairs
from ..design._sample import Sample
from ..design._size import Size
from ..shortlist._screen import Scanned
from ._cost import (
    peak_bytes,
    screening_seconds,
    selecting_seconds,
    strongest_correlation,
)
from ._workload import Workload

USUAL_SHORTLIST = 30
# Past this, the paper's nrep and nint, which both grow as its square, take hours.
_MOST_DESIGNED_FACTORS = 100
# Past this many runs x pairs, only the pairs with a leading column are scanned.
_MOST_SCANNED = 3e11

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
        Its length in coded columns, or None if the selector runs on the whole table.
    pairs
        The products that are scanned for the shortlist.
    seconds, n_bytes
        Rough guesses of the time and of the most memory.
    """

    shortlist: int | None
    pairs: Scanned
    seconds: float
    n_bytes: int


def plan_fit(sample: Sample, workload: Workload) -> FitPlan:
    """Decide how to fit, or refuse work that is past a limit."""
    size = sample.size
    length = _shortlist_length(size, sample.mode, workload)

    listed = size if length is None else _shortlisted(size, length)
    check_limits(_limits(listed, workload))
    n_bytes = peak_bytes(size, listed, workload)
    _check_memory(n_bytes, workload)

    pairs: Scanned = "none"
    strongest = strongest_correlation(sample)
    seconds = selecting_seconds(listed, strongest, workload)
    if length is not None:
        if workload.interactions:
            pairs = "all" if size.n_runs * size.n_pairs <= _MOST_SCANNED else "leading"
        seconds += screening_seconds(size, strongest, pairs, workload.solver)
    return FitPlan(length, pairs, seconds, n_bytes)


def check_shape(n_runs: int, n_columns: int, workload: Workload) -> None:
    """Refuse what is past a limit whatever the columns hold, before any is read."""
    size = Size.of_shape(n_runs, n_columns)
    least = size if workload.shortlist is None else Size.of_shape(n_runs, 1)
    width = Limit(least.n_factors, MAX_FACTORS, "Factors in X", _remedy(workload))
    check_limits([width, *_limits(least, workload)])
    _check_memory(peak_bytes(size, least, workload), workload)


def _shortlist_length(size: Size, mode: str, workload: Workload) -> int | None:
    """ "auto" does not look at nrep or nint, so that a grid search has one list."""
    if not isinstance(workload.shortlist, str):
        return None if workload.shortlist is None else int(workload.shortlist)
    if mode == "table":
        many = size.n_mains > USUAL_SHORTLIST
    else:
        many = size.n_factors > _MOST_DESIGNED_FACTORS
    one_whole_lp = replace(workload, nrep=1, nint=1.0, nrounds=1)
    refused = any(limit.is_passed for limit in _limits(size, one_whole_lp))
    if (many and workload.interactions) or refused or size.n_columns > MAX_FACTORS:
        return USUAL_SHORTLIST
    return None


def _shortlisted(size: Size, length: int) -> Size:
    """Return the most effects that a shortlist can have."""
    width = length + size.n_forced
    if width >= size.n_mains:
        return size
    n_squares = min(width, size.n_squares)
    return Size(size.n_runs, width, width, width, count_pairs(width), n_squares)


def _check_memory(n_bytes: int, workload: Workload) -> None:
    if n_bytes > (most := memory_bytes()):
        raise LimitError(
            Message(
                f"This fit needs about {n_bytes / 1e9:.1f} GB of memory, which is "
                f"above the limit of {most / 1e9:.1f} GB on this machine. ",
                _FOR_WIDE_AVERAGING
                if workload.method == "averaging"
                else "Use fewer rows or columns.",
            )
        )


def _limits(size: Size, workload: Workload) -> list[Limit]:
    """List the limits on a selection among so many effects."""
    p = size.n_effects(workload.interactions)
    what = "Effect matrix size, min(runs, effects) x effects"
    matrix = Limit(min(size.n_runs, p) * p, MAX_CELLS, what, _remedy(workload))
    if workload.method == "averaging":
        return [matrix]
    n_columns = workload.count_lp_columns(size)
    remedy = _FOR_LARGE_LPS[workload.method]
    n_paths = workload.count_paths(size)
    return [
        *lp_limits(size.n_runs, n_columns, workload.ndelta, remedy),
        Limit(n_paths, MAX_REPETITIONS, "nrep x nrounds", "Lower one of them."),
        matrix,
    ]


def _remedy(workload: Workload) -> Remedy:
    return _FOR_WIDE_AVERAGING if workload.method == "averaging" else _FOR_WIDE_TABLES
