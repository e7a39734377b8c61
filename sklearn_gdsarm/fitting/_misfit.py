"""Check a selector's answer against the runs."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.linalg import orth

from .._typing import IntArray, Model
from ..design._aliases import SAME_COLUMN, unit_columns
from ..design._curvature import curved_factors
from ..design._effects import list_effects
from ..design._error_model import ErrorModel
from ..regression._contrast import dominant_contrasts
from ..regression._heredity import name_aliases
from ..regression._inference import Regression, regress_under
from ..regression._lack_of_fit import (
    find_plain_outlier,
    is_far_above_pure_error,
    is_overwhelming,
    left_out_effects,
    pure_error_test,
)
from ..regression._pure_error import CellMeans
from ..regression._stepwise import stepwise
from ..results._findings import (
    AbovePureError,
    DominantContrast,
    Finding,
    HiddenFactors,
    LeftOutEffects,
    Method,
    Outlier,
)
from ..results._result import Fit
from ._problem import Problem, prepare_under

# Effects that a selector did not consider are built only up to this many cells.
_MOST_CELLS = 2_000_000
# The chance that a stepwise model, which only says what to expect, has a spare effect.
_FRESH_LEVEL = 0.5
# More than these are no slips, but a sign of a wrong model.
_MOST_OUTLIERS = 2
# Beside a misfit, a factor is shown to have no part in it from this p-value on.
_CLEARED = 0.05
_CHECKING = ContextVar("checking", default=True)


@dataclass(frozen=True)
class Scope:
    """What a selector considers, which decides the remedy for a misfit."""

    method: Method
    interactions: bool
    heredity: str | None
    guesses_repeats: bool = False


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
    scope: Scope, problem: Problem, model: Model, important: list[int], fit: Fit
) -> list[Finding]:
    """Find what contradicts the model: outliers, and what it lacks."""
    # These checks take the noise for normal. On a table, the confirming pass has
    # already searched for what is left out, without doing so.
    if problem.sample.is_table and scope.method != "averaging":
        return []
    error_model = fit.error_model
    regression = fit.regression
    outliers = _find_outliers(scope, problem, model, error_model, regression)
    decisive = any(found.handling != "left out" for found in outliers)
    if decisive or regression.exact or not is_checking():
        return [*outliers]
    # This search takes the errors for independent.
    lacking = [] if regression.ratio else _left_out(scope, problem, model, error_model)
    repeated = _against_pure_error(scope, problem, model, important, fit)
    found = [*outliers, *lacking, *repeated]
    if not (found or regression.ratio or problem.shortlist):
        found += _dominant_contrast(problem, model, important, error_model)
    return found


def _dominant_contrast(
    problem: Problem, model: Model, important: list[int], error_model: ErrorModel
) -> Iterator[Finding]:
    """Without repeats, only the residual itself can show that it is more than noise."""
    runs, response = problem.runs.observed(problem.response, error_model)
    effects = problem.effects
    if problem.sample.is_table or runs.repeats.are_mostly_repeats:
        return
    fitted = effects.build(runs.coded, problem.place(model))
    known = (
        orth(unit_columns(fitted, runs.blocks.basis), SAME_COLUMN) if model else fitted
    )
    columns = problem.columns
    if dominant := dominant_contrasts(
        runs.coded[:, columns],
        np.column_stack([runs.blocks.basis, known]),
        error_model.response(response).unit,
    ):
        products, share = dominant
        owners = [np.unique(effects.owner[columns[list(some)]]) for some in products]
        if not np.isin(np.concatenate(owners), problem.used[important]).all():
            names = [[effects.factors[j] for j in own] for own in owners]
            yield DominantContrast(names, share)


def _left_out(
    scope: Scope, problem: Problem, model: Model, error_model: ErrorModel
) -> list[Finding]:
    wide, model = _widen(problem, model, error_model)
    # A shortlist holds the best of many effects, which would look real on their own.
    unlisted = problem.sample.size.n_effects() - len(wide.positions)
    if found := left_out_effects(
        wide.candidates, model, max(unlisted, 0) if problem.shortlist else 0
    ):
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
            arguments=_arguments_needed(scope, problem, wide, named),
        )
        return [lacking]
    return []


def _against_pure_error(
    scope: Scope, problem: Problem, model: Model, important: list[int], fit: Fit
) -> Iterator[Finding]:
    """Where settings repeat, test the residual and each factor not selected."""
    runs, y = problem.runs.observed(problem.response, fit.error_model)
    shared = bool(fit.error_model.ratio) and not runs.whole_plots
    if shared and not scope.guesses_repeats:
        return
    cells = CellMeans(runs, fit.error_model.response(y).unit)
    if not (pure := cells.pure_error).df:
        return
    effects = problem.effects
    tests = {
        effects.factors[j]: pure_error_test(cells.factor(effects.mains_of([j])), pure)
        for j in np.delete(problem.used, important).tolist()
    }
    hidden = {
        name: test.statistic
        for name, test in tests.items()
        if test and is_overwhelming(test, len(tests))
    }
    if not shared:
        residual = cells.residual(effects.build(runs.coded, problem.place(model)))
        if is_far_above_pure_error(lack := pure_error_test(residual.less(pure), pure)):
            uncleared = [n for n, t in tests.items() if not t or t.p_value < _CLEARED]
            yield AbovePureError(lack.ratio, lack.statistic, lack.p_value, uncleared)
    if hidden:
        yield HiddenFactors(list(hidden), list(hidden.values()), shared)


def _find_outliers(
    scope: Scope,
    problem: Problem,
    model: Model,
    error_model: ErrorModel,
    fit: Regression,
) -> list[Outlier]:
    """Describe the error model's outliers, and any others that are plain to see."""
    spared = fit.n_runs == problem.runs.units(error_model).max() + 1
    left_out = error_model.outliers if spared else ()
    runs = problem.runs
    effects = problem.effects
    build = partial(effects.build, which=problem.place(model))
    if not (fit.exact or fit.ratio or problem.response.is_binary) and is_checking():
        while len(error_model.outliers) < _MOST_OUTLIERS:
            kept, y = runs.observed(problem.response, error_model)
            run = find_plain_outlier(build(kept.coded), kept, error_model.response(y))
            if run is None:
                break
            rows = np.flatnonzero(runs.units(error_model) == run).tolist()
            error_model = replace(error_model, outliers=(*error_model.outliers, *rows))
            # The run may have decided the model, so the others choose one afresh.
            if len(runs.coded) * len(effects) <= _MOST_CELLS:
                others = prepare_under(problem, error_model, effects)
                pool = others.candidates.distinct().tolist()
                level = _FRESH_LEVEL / max(len(pool), 1)
                fresh = stepwise(others.candidates, (), pool, level, level)
                build = partial(effects.build, which=others.place(fresh))
            fit = regress_under(build, problem.response, runs, error_model)
    if not error_model.outliers:
        return []
    expected = error_model.restore(fit.fitted(build(runs.coded), runs.blocks))
    found = []
    for run in sorted(error_model.outliers):
        handling: Any = "kept" if scope.method == "averaging" else "not allowed for"
        if run in left_out:
            handling = "left out"
        value = float(problem.response.values[run])
        found.append(Outlier(run, value, float(expected[run]), handling))
    return found


def _widen(
    problem: Problem, model: Model, error_model: ErrorModel
) -> tuple[Problem, Model]:
    """Offer the interactions and squares that the selector's arguments ruled out."""
    runs = problem.runs
    effects = problem.effects
    curved = set(problem.curved)
    more = set(curved_factors(runs.coding, runs.coded, True)) - curved
    if problem.shortlist is not None:
        more &= set(problem.shortlist)
    pairs = effects.columns[effects.is_interaction]
    everything = effects
    if more:
        everything = list_effects(runs.coding, curved | more, pairs, effects.centres)
    if len(runs.coded) * len(everything) > _MOST_CELLS:
        everything = effects
    large = len(runs.coded) * len(everything) > _MOST_CELLS
    if error_model.scale == "linear" and (
        large or len(everything) == len(problem.positions)
    ):
        return problem.observed(error_model), model
    wide = prepare_under(problem, error_model, everything)
    chosen = problem.positions[list(model)]
    places = everything.locate(effects.kind[chosen], effects.columns[chosen])
    return wide, tuple(np.flatnonzero(np.isin(wide.positions, places)).tolist())


def _arguments_needed(
    scope: Scope, problem: Problem, wide: Problem, added: IntArray
) -> list[str]:
    effects = wide.candidates.effects
    runs = problem.runs
    needed = []
    squared = effects.parents[added[effects.is_square[added]], 0]
    if missing := {effects.factors[j] for j in squared} - set(problem.curved):
        few = missing <= set(curved_factors(runs.coding, runs.coded, "auto"))
        needed.append("curvature='auto'" if few else "curvature=True")
    if effects.is_interaction[added].any() and not scope.interactions:
        needed.append("interactions=True")
    if not effects.is_main[added].all() and scope.heredity:
        needed.append("heredity=None")
    return needed
