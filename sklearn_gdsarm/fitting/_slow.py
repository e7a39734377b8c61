"""Warn of a fit that will take minutes, and name the settings that would not."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from .._limits import LimitError
from .._messages import Argument, Message, Piece, Remedy
from .._parallel import format_duration
from .._validation import warn
from .._warnings import SlowFitWarning
from ..design._sample import Sample
from ._plan import USUAL_SHORTLIST, FitPlan, plan_fit
from ._workload import Workload

_SLOW_SECONDS = 90
_MUCH_MEMORY = 2e9
_SHORT_SHORTLIST = 10
# With fewer repetitions than GDS-ARM has top models, there is nothing to aggregate.
_FEWEST_REPETITIONS = 20


def warn_if_slow(plan: FitPlan, sample: Sample, workload: Workload) -> bool:
    """The guess does not depend on a clock, so a fit always warns or never does."""
    averages = workload.method == "averaging"
    if plan.seconds <= _SLOW_SECONDS and not (averages and plan.n_bytes > _MUCH_MEMORY):
        return False
    cost = f"minutes or more (roughly {format_duration(plan.seconds)})"
    if averages:
        message = Message(
            f"Averaging over {sample.size.n_effects():,} effects will take {cost}, and "
            f"about {plan.n_bytes / 1e9:.1f} GB of memory. ",
            Remedy(
                "Use GDSARMSelector, or drop some columns first.",
                "Name fewer columns with --factors.",
            ),
        )
    else:
        message = Message(
            f"With the solver {workload.solver!r} this fit will take {cost}.",
            *list(_remedies(sample, workload)) or [" Use fewer rows or columns."],
        )
    warn(message, SlowFitWarning)
    return True


def _remedies(sample: Sample, workload: Workload) -> Iterator[Piece]:
    """Plan the fit again with other settings, and name those that make it quick."""

    def is_quick(**changes: Any) -> bool:
        try:
            other = plan_fit(sample, replace(workload, **changes))
        except LimitError:
            return False
        return other.seconds <= _SLOW_SECONDS

    if is_quick(solver="simplex"):
        yield Message(
            " ",
            Argument("solver", "simplex"),
            " gives the same result many times faster; it needs numba (the 'fast' "
            "extra).",
        )
    settings = []
    for length in (USUAL_SHORTLIST, _SHORT_SHORTLIST):
        if length >= workload.min_factors and is_quick(shortlist=length):
            settings.append(f"shortlist={length}")
            break
    if workload.method == "gdsarm":
        nrep = _FEWEST_REPETITIONS
        while is_quick(nrep=2 * nrep):
            nrep *= 2
        if is_quick(nrep=nrep):
            settings.append(f"nrep={nrep}")
    if settings:
        yield Remedy(f" For less work, set {' or '.join(settings)}.")
