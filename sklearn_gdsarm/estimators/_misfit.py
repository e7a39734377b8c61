"""Check a selector's answer against the runs, and word what contradicts it."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from functools import partial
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
# More than these are no slips, but a sign of a wrong model.
_MOST_OUTLIERS = 2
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


def find_wild_runs(
    experiment: Experiment, model: Model, view: View, fit: Regression
) -> list[dict[str, Any]]:
    """Describe the view's outliers and those plain to see, each with its due value."""
    runs, effects = experiment.runs, experiment.effects
    build = partial(effects.build, which=experiment.place(model))
    if not (fit.exact or fit.ratio or experiment.response.is_binary) and is_checking():
        while len(view.outliers) < _MOST_OUTLIERS:
            kept, y = runs.observed(experiment.response, view)
            run = plainly_wild_run(build(kept.coded), kept, view.response(y))
            if run is None:
                break
            rows = np.flatnonzero(runs.units(view) == run).tolist()
            view = replace(view, outliers=(*view.outliers, *rows))
            # The run may have decided the model, so the others choose one afresh.
            if len(runs.coded) * len(effects) <= _MOST_CELLS:
                others = in_view(experiment, view, effects)
                pool = others.candidates.distinct().tolist()
                level = _FRESH_LEVEL / max(len(pool), 1)
                fresh = stepwise(others.candidates, (), pool, level, level)
                build = partial(effects.build, which=others.place(fresh))
            fit = regress_in_view(build, experiment.response, runs, view)
    if not view.outliers:
        return []
    expected = view.restore(fit.fitted(build(runs.coded), runs.blocks))
    values = experiment.response.values
    return [
        {"run": run, "value": float(values[run]), "expected": float(expected[run])}
        for run in sorted(view.outliers)
    ]


def describe_wild_run(selector: Any, wild: dict[str, Any], view: View) -> str:
    if wild["run"] in view.outliers:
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
    runs, y = experiment.runs.observed(experiment.response, view)
    pure = pure_error_test(runs, view.response(y).unit, 1 - fit.r2, fit.df_resid)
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
            "transformation of y. If the repeats are readings of one run, use "
            + worded(
                "ModelAveragingSelector(repeats='readings').", "--repeats readings."
            )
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
        return experiment.observed(view), model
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
        if effects.is_main[added].all():
            return f"Name these factors in {option('force')}."
        return "Treat their factors as important too."
    if effects.is_main[added].all():
        return f"Use {averaging}, or name these factors in {option('force')}."
    draws = worded(", or raise nrep and nint", "") if "nint" in options else ""
    return f"Use {averaging}{draws}."


def _times(ratio: float) -> str:
    return f"{ratio:.1f} times" if ratio < 1000 else "over 1,000 times"
