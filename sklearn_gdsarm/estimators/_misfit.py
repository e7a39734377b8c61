"""Check a selector's answer against the runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from .._typing import IntArray, Model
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
from ..results._findings import AbovePureError, Finding, LeftOutEffects, Method, Outlier
from ..results._result import Fit
from ._experiment import Experiment, in_view

# Effects that a selector did not consider are built only up to this many cells.
_MOST_CELLS = 2_000_000
# The chance that a stepwise model, which only says what to expect, has a spare effect.
_FRESH_LEVEL = 0.5
# More than these are no slips, but a sign of a wrong model.
_MOST_OUTLIERS = 2
_CHECKING = ContextVar("checking", default=True)


@dataclass(frozen=True)
class Scope:
    """What a selector considers, which decides the remedy for a misfit."""

    method: Method
    interactions: bool
    heredity: str | None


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


def find_misfits(
    scope: Scope, experiment: Experiment, model: Model, fit: Fit
) -> list[Finding]:
    """Find what contradicts the model: outliers, or else what it lacks."""
    if outliers := _find_outliers(scope, experiment, model, fit.view, fit.regression):
        return outliers
    view, regression = fit.view, fit.regression
    # These tests take the errors for independent.
    if regression.exact or regression.ratio or not is_checking():
        return []
    wide, model = _widen(experiment, model, view)
    if found := left_out_effects(wide.candidates, model):
        added, test = found
        named = name_aliases(wide.candidates, (*model, *added))[list(added)]
        offered = wide.candidates.effects
        lacking = LeftOutEffects(
            effects=wide.name_model(named),
            factors=[offered.factors[j] for j in np.unique(offered.parents[named])],
            are_main=bool(offered.is_main[named].all()),
            ratio=test.ratio,
            statistic=test.statistic,
            method=scope.method,
            arguments=_arguments_needed(scope, experiment, wide, named),
        )
        return [lacking]
    runs, y = experiment.runs.observed(experiment.response, view)
    rss, df = 1 - regression.r2, regression.df_resid
    pure = pure_error_test(runs, view.response(y).unit, rss, df)
    if pure and is_far_above_pure_error(pure) and not runs.whole_plots:
        return [AbovePureError(pure.ratio, pure.statistic, pure.p_value)]
    return []


def _find_outliers(
    scope: Scope, experiment: Experiment, model: Model, view: View, fit: Regression
) -> list[Finding]:
    """Describe the view's outliers and those plain to see, each with its due value."""
    spared = fit.n_runs == experiment.runs.units(view).max() + 1
    left_out = view.outliers if spared else ()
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
    found: list[Finding] = []
    for run in sorted(view.outliers):
        handling: Any = "kept" if scope.method == "averaging" else "not allowed for"
        if run in left_out:
            handling = "left out"
        value = float(experiment.response.values[run])
        found.append(Outlier(run, value, float(expected[run]), handling))
    return found


def _widen(
    experiment: Experiment, model: Model, view: View
) -> tuple[Experiment, Model]:
    """Offer the interactions and squares that the selector's arguments ruled out."""
    runs, effects = experiment.runs, experiment.effects
    curved = set(experiment.curved)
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


def _arguments_needed(
    scope: Scope, experiment: Experiment, wide: Experiment, added: IntArray
) -> list[str]:
    effects, runs, needed = wide.candidates.effects, experiment.runs, []
    squared = effects.parents[added[effects.is_square[added]], 0]
    if missing := {effects.factors[j] for j in squared} - set(experiment.curved):
        few = missing <= set(curved_factors(runs.coding, runs.coded, "auto"))
        needed.append("curvature='auto'" if few else "curvature=True")
    if effects.is_interaction[added].any() and not scope.interactions:
        needed.append("interactions=True")
    if not effects.is_main[added].all() and scope.heredity:
        needed.append("heredity=None")
    return needed
