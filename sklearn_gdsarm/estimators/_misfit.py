"""Check a selector's answer against the runs, and word what contradicts it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np

from .._typing import Model
from .._validation import option, worded
from ..design._curvature import curved_factors
from ..design._effects import list_effects
from ..regression._heredity import name_aliases
from ..regression._inference import Regression
from ..regression._lack_of_fit import (
    is_far_above_pure_error,
    left_out_effects,
    pure_error_test,
)
from ._experiment import Experiment, prepare_experiment

# Effects that a selector did not consider are built only up to this many cells.
_MOST_CELLS = 2_000_000
_CHECKING = ContextVar("checking", default=True)


@contextmanager
def unchecked() -> Iterator[None]:
    """Skip the check in this thread, as a simulation that knows the truth can."""
    token = _CHECKING.set(False)
    try:
        yield
    finally:
        _CHECKING.reset(token)


def describe_misfit(
    selector: Any, experiment: Experiment, model: Model, fit: Regression
) -> str | None:
    """Say what contradicts the model and what to do about it, if anything does."""
    if fit.exact or not _CHECKING.get():
        return None
    wide, model = _widen(experiment, model)
    if found := left_out_effects(wide.candidates, model):
        added, test = found
        named = name_aliases(wide.candidates, (*model, *added))[list(added)]
        return (
            f"The runs contradict this model: it leaves out "
            f"{', '.join(wide.name_model(named))}, which would make the residual "
            f"deviation {_times(test.ratio)} smaller (F = {test.statistic:.3g}, beyond "
            f"chance even after the search). {_remedy(selector, wide, named)}"
        )
    runs, y = experiment.runs, experiment.response.unit
    pure = pure_error_test(runs, y, 1 - fit.r2, fit.df_resid)
    if pure and is_far_above_pure_error(pure):
        return (
            "The runs contradict this model: its residual deviation is "
            f"{_times(pure.ratio)} that of repeated runs (F = {pure.statistic:.4g}, "
            f"p = {pure.p_value:.2g}). Look for a block, an outlier, an interaction of "
            "three factors, or a transformation of y; and check that repeats are new "
            "runs, not new readings of one run."
        )
    return None


def _widen(experiment: Experiment, model: Model) -> tuple[Experiment, Model]:
    """Offer the interactions and squares that the selector's arguments ruled out."""
    runs, effects = experiment.runs, experiment.effects
    curved = {effects.factors[j] for j in effects.parents[effects.is_square, 0]}
    more = set(curved_factors(runs.coding, runs.coded, "auto")) - curved
    everything = list_effects(runs.coding, curved | more) if more else effects
    cells = len(runs.coded) * len(everything)
    if len(everything) == len(experiment.positions) or cells > _MOST_CELLS:
        return experiment, model
    wide = prepare_experiment(everything, runs, experiment.response, True, [])
    chosen = experiment.positions[list(model)]
    places = everything.locate(effects.kind[chosen], effects.columns[chosen])
    return wide, tuple(np.flatnonzero(np.isin(wide.positions, places)).tolist())


def _remedy(selector: Any, wide: Experiment, added: Any) -> str:
    effects, options = wide.candidates.effects, selector.get_params()
    settings = {
        "curvature='auto'": effects.is_square[added].any() and not options["curvature"],
        "interactions=True": effects.is_interaction[added].any()
        and not options.get("interactions", True),
        "heredity=None": not effects.is_main[added].all() and options["heredity"],
    }
    averaging = worded("ModelAveragingSelector", "--selector averaging")
    if needed := [setting for setting, applies in settings.items() if applies]:
        return worded(f"Set {' and '.join(needed)}.", f"Use {averaging}.")
    if "min_probability" in options:
        return worded(
            "Lower min_probability, or raise width.", "Name their factors in --force."
        )
    if effects.is_main[added].all():
        return f"Use {averaging}, or name these factors in {option('force')}."
    draws = worded(", or raise nrep and nint", "") if "nint" in options else ""
    return f"Use {averaging}{draws}."


def _times(ratio: float) -> str:
    return f"{ratio:.1f} times" if ratio < 1000 else "over 1,000 times"
