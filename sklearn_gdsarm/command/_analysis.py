"""Fit the selector that gives the answer for one response."""

import argparse
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn import clone

from .._limits import MAX_FACTORS
from ..design._effects import count_pairs
from ..design._error_model import ErrorModel, allowed_scales
from ..estimators._averaging import ModelAveragingSelector
from ..estimators._gds import GDSSelector
from ..estimators._gdsarm import MOST_FACTORS, GDSARMSelector
from ..files._sheet import Outcome
from ..planning._best import Adviser
from ..planning._follow_up import follow_up
from ..planning._plan import Plan
from ..results._access import TrainingData, result_of, training_data
from ..results._findings import OtherReading
from ..results._result import FitResult
from ..tables._response import read_response
from ._console import collecting, progress
from ._source import Source
from ._spread import Spread, find_spread

# GDS-ARM's answer depends on its seed, so rounds vote, as many as fit in this many
# repetitions.
_REPETITIONS = 1500


class _Named(np.ndarray):
    """A response that brings its name to the reports, as a pandas Series does."""

    name: str


@dataclass(frozen=True)
class Analysis:
    """`X` and `y` are what the selector saw, and the `goal` is on the scale of that y.

    There is an `adviser` if the selector gives candidate models, and y varies.
    """

    outcome: Outcome
    X: dict[str, Any]
    y: Any
    goal: str | float | None
    selector: Any
    data: TrainingData
    adviser: Adviser | None
    plan: Plan | None
    spread: list[Spread]
    other_reading: list[OtherReading]
    cautions: list[str]

    @property
    def result(self) -> FitResult:
        return self.data.result

    @property
    def rows(self) -> list[int]:
        return self.outcome.rows.tolist()


def analyse(
    args: argparse.Namespace, source: Source, outcome: Outcome, goal: Any
) -> Analysis:
    X, y, scale = outcome.X, named(outcome.y, outcome.short_name), ErrorModel()
    with collecting() as cautions, progress(f"Analysing {outcome.name}"):
        if args.selector in (None, "both", "averaging"):
            selector = _make_averaging(args, source)
        else:
            selector = _make_dantzig(args, source)
            X = {name: X[name] for name in X if name != source.whole_plot}
            response = read_response(y, len(y))
            scale = allowed_scales(response, args.scale)[0]
            if scale.scale != "linear":
                y = named(scale.transform(response.values), scale.name(y.name))
            if source.whole_plot:
                cautions.append(
                    "This selector ignores the whole plots, so it overrates the "
                    "hard-to-change factors. Use --selector averaging."
                )
        goal = _on_scale(goal, scale)
        data = training_data(selector.fit(X, y), X, y)
        plan = None
        if args.follow_up is not None:
            plan = follow_up(selector, X, y, args.follow_up, random_state=args.seed)
        other = _other_reading(args, selector, outcome)
        spread = _spread(selector, outcome, scale)
    adviser = None
    wanted = data.result.shortlist is None or goal is not None  # which is then refused
    if data.result.models and wanted and not data.response.is_constant:
        adviser = Adviser(
            selector,
            X,
            y,
            fixed=source.sheet.named("covariate"),
            unsure=source.in_doubt,
            kept=[name for reading in other for name in reading.theirs],
            steady={found.factor: found.steadiest for found in spread},
        )
    return Analysis(
        outcome, X, y, goal, selector, data, adviser, plan, spread, other, cautions
    )


def _on_scale(goal: Any, scale: ErrorModel) -> Any:
    if goal is None or isinstance(goal, str):
        return goal
    with np.errstate(all="ignore"):
        target = float(scale.transform(np.array(goal)))
    if not np.isfinite(target):
        raise ValueError(
            f"--goal {goal:g} is below what the {scale.scale} scale can reach. Give "
            "--goal min, or another target."
        )
    return target


def _other_reading(
    args: argparse.Namespace, selector: Any, outcome: Outcome
) -> list[OtherReading]:
    """Say so if columns side by side, taken as replicates, give other factors."""
    averaging = isinstance(selector, ModelAveragingSelector)
    if not averaging or args.repeats != "auto" or outcome.readings.shape[1] == 1:
        return []
    stacked, other = outcome.stacked(), clone(selector).set_params(repeats="replicates")
    with collecting():
        other.fit(stacked.X, stacked.y)
    ours, theirs = result_of(selector).important, result_of(other).important
    return [] if ours == theirs else [OtherReading("replicates", ours, theirs)]


def _spread(selector: Any, outcome: Outcome, scale: ErrorModel) -> list[Spread]:
    result, single = result_of(selector), outcome.stacked()
    if result.classes:
        return []
    kept = ~np.isin(single.rows, outcome.rows[[found.run for found in result.outliers]])
    X = {name: single.X[name][kept] for name in result.coding}
    error_model = result.fit.error_model if scale.scale == "linear" else scale
    return find_spread(selector, X, single.y[kept], error_model)


def named(y: Any, name: str) -> Any:
    result = np.asarray(y).view(_Named)
    result.name = name
    return result


def make_arm(args: argparse.Namespace, source: Source) -> GDSARMSelector:
    groups = len(source.roles["block"]) + bool(source.whole_plot)
    n_pairs = count_pairs(len(source.sheet.outcomes[0].X) - groups)
    odd = _REPETITIONS // max(n_pairs, 10) | 1  # so that no vote is a tie
    return GDSARMSelector(
        nrounds=odd if args.rounds is None else args.rounds,
        random_state=args.seed,
        solver=args.solver,
        shortlist=_shortlist(source),
        **_roles(source),
    )


def _make_dantzig(args: argparse.Namespace, source: Source) -> Any:
    if args.selector == "gdsarm":
        return make_arm(args, source)
    both = args.selector == "gds-2fi"
    return GDSSelector(interactions=both, solver=args.solver, **_roles(source))


def _make_averaging(args: argparse.Namespace, source: Source) -> Any:
    selector = ModelAveragingSelector(
        response_scale=args.scale, repeats=args.repeats, **_roles(source)
    )
    if args.plain:
        scale = "linear" if args.scale == "auto" else args.scale
        selector.set_params(
            response_scale=scale, outlier_probability=0, whole_plot=None
        )
    return selector.set_params(whole_plot=source.whole_plot or selector.whole_plot)


def _shortlist(source: Source) -> str | None:
    """Advice needs every factor, so a shortlist is only for what would be refused."""
    return (
        None
        if MOST_FACTORS < len(source.sheet.outcomes[0].X) <= MAX_FACTORS
        else "auto"
    )


def _roles(source: Source) -> dict[str, Any]:
    return {flag: names or None for flag, names in source.roles.items()}
