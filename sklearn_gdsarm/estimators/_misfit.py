"""Check a selector's answer against the runs, and word what contradicts it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any

import numpy as np

from .._typing import Model
from .._validation import name_row, option, worded
from ..design._curvature import curved_factors
from ..design._effects import list_effects
from ..design._view import View
from ..regression._heredity import name_aliases
from ..regression._inference import Regression, regress_in_view
from ..regression._lack_of_fit import (
    is_far_above_pure_error,
    left_out_effects,
    plainly_wild_run,
    pure_error_test,
)
from ..regression._stepwise import stepwise
from ._experiment import Experiment, in_view

# Effects that a selector did not consider are built only up to this many cells.
_MOST_CELLS = 2_000_000
# The chance that a stepwise model, which only says what to expect, has a spare effect.
_FRESH_LEVEL = 0.5
_CHECKING = ContextVar("checking", default=True)


@contextmanager
def unchecked() -> Iterator[None]:
    """Skip the check in this thread, as a simulation that knows the truth can."""
    token = _CHECKING.set(False)
    try:
        yield
    finally:
        _CHECKING.reset(token)


def is_checking() -> bool:
    return _CHECKING.get()


def find_wild_run(
    experiment: Experiment, model: Model, view: View, fit: Regression
) -> dict[str, Any] | None:
    """Describe the view's wild run, or one that is plain to see, with its due value."""
    runs, response = experiment.runs, view.response(experiment.response)
    columns = experiment.effects.build(runs.coded, experiment.place(model))
    if (run := view.wild) is None:
        if fit.exact or fit.ratio or response.is_binary or not is_checking():
            return None
        if (run := plainly_wild_run(columns, runs, response, 1 - fit.r2)) is None:
            return None
        # The run may have decided the model, so the others choose one afresh.
        view = replace(view, wild=run)
        if len(runs.coded) * len(experiment.effects) <= _MOST_CELLS:
            others = in_view(experiment, view, experiment.effects)
            pool = others.candidates.distinct().tolist()
            level = _FRESH_LEVEL / max(len(pool), 1)
            fresh = stepwise(others.candidates, (), pool, level, level)
            columns = experiment.effects.build(runs.coded, others.place(fresh))
        fit = regress_in_view(columns, experiment.response, runs, view)
    expected = view.restore(fit.fitted(columns, runs.blocks))[run]
    value = experiment.response.values[run]
    return {"run": run, "value": float(value), "expected": float(expected)}


def describe_wild_run(selector: Any, wild: dict[str, Any], view: View) -> str:
    if view.wild is not None:
        unlike = worded("; the coefficients and predict do not", "")
        effect = f"The probabilities allow for it{unlike}."
    elif hasattr(selector, "outlier_probability"):
        effect = "It may have decided this answer."
    else:
        averaging = worded("ModelAveragingSelector", "--selector averaging")
        effect = f"It may have decided this answer; {averaging} allows for a wild run."
    return (
        f"The runs contradict one value: {name_row(wild['run'])} disagrees with the "
        f"others. It is {wild['value']:.6g}, where they suggest "
        f"{wild['expected']:.4g}. Check it, and correct it or repeat that run. {effect}"
    )


def describe_misfit(
    selector: Any, experiment: Experiment, model: Model, view: View, fit: Regression
) -> str | None:
    """Say what contradicts the model under a view, and what to do about it."""
    if fit.exact or not is_checking():
        return None
    # These tests take the errors for independent.
    wide, model = _widen(experiment, model, view)
    if not fit.ratio and (found := left_out_effects(wide.candidates, model)):
        added, test = found
        named = name_aliases(wide.candidates, (*model, *added))[list(added)]
        return (
            f"The runs contradict this model: it leaves out "
            f"{', '.join(wide.name_model(named))}, which would make the residual "
            f"deviation {_times(test.ratio)} smaller (F = {test.statistic:.3g}, beyond "
            f"chance even after the search). {_remedy(selector, wide, named)}"
        )
    runs, y = experiment.runs, view.response(experiment.response).unit
    pure = pure_error_test(runs, y, 1 - fit.r2, fit.df_resid)
    if pure and is_far_above_pure_error(pure) and not runs.whole_plots:
        return (
            "The runs contradict this model: its residual deviation is "
            f"{_times(pure.ratio)} that of repeated runs (F = {pure.statistic:.4g}, "
            f"p = {pure.p_value:.2g}). "
        ) + (
            "That is to be expected if the repeats are new readings of one run, and "
            "the answer allows for it. If they are new runs, look for a block or an "
            "interaction of three factors."
            if view.ratio
            else "Look for a block, an outlier, an interaction of three factors, or a "
            "transformation of y; and check that repeats are new runs, not new "
            "readings of one run."
        )
    return None


def _widen(
    experiment: Experiment, model: Model, view: View
) -> tuple[Experiment, Model]:
    """Offer the interactions and squares that the selector's arguments ruled out."""
    runs, effects = experiment.runs, experiment.effects
    curved = {effects.factors[j] for j in effects.parents[effects.is_square, 0]}
    more = set(curved_factors(runs.coding, runs.coded, True)) - curved
    everything = list_effects(runs.coding, curved | more) if more else effects
    if len(runs.coded) * len(everything) > _MOST_CELLS:
        everything = effects
    large = len(runs.coded) * len(everything) > _MOST_CELLS
    if view.scale == "linear" and (
        large or len(everything) == len(experiment.positions)
    ):
        return experiment, model
    wide = in_view(experiment, view, everything)
    chosen = experiment.positions[list(model)]
    places = everything.locate(effects.kind[chosen], effects.columns[chosen])
    return wide, tuple(np.flatnonzero(np.isin(wide.positions, places)).tolist())


def _remedy(selector: Any, wide: Experiment, added: Any) -> str:
    effects, options = wide.candidates.effects, selector.get_params()
    squared = effects.parents[added[effects.is_square[added]], 0]
    missing = {effects.factors[j] for j in squared} - {*selector.curved_factors_}
    few = missing <= {*curved_factors(wide.runs.coding, wide.runs.coded, "auto")}
    settings = {
        "curvature='auto'" if few else "curvature=True": missing,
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
