"""Fit the selector that gives the answer for one response, and check that answer."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sklearn import clone

from .._messages import Message, message_of
from .._validation import quoted
from ..checks._anova import telling_anova
from ..checks._anova_table import AnovaTable
from ..design._error_model import ErrorModel, allowed_scales
from ..estimators._averaging import ModelAveragingSelector
from ..files._sheet import Outcome
from ..planning._best import Adviser
from ..planning._follow_up import follow_up
from ..planning._plan import Plan
from ..results._access import TrainingData, result_of, training_data
from ..results._findings import Finding, OtherReading
from ..results._result import FitResult
from ..results._verdicts import Verdicts, judge_factors
from ..tables._response import read_response
from ._console import collecting, progress
from ._guesses import Guessed, try_reading
from ._opinion import Opinion, second_opinion
from ._selectors import make_arm, make_averaging, make_dantzig
from ._source import InDoubt, Source
from ._spread import Spread, find_spread


class _Named(np.ndarray):
    """A response that brings its name to the reports, as a pandas Series does."""

    name: str


@dataclass(frozen=True)
class Analysis:
    """`X` and `y` are what the selector saw, and the `goal` is on the scale of that y.

    `doubts` are what the checks beside the fit found, and `verdicts` allow for them.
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
    anova: AnovaTable | None
    opinion: Opinion
    doubts: list[Finding]
    verdicts: Verdicts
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
    X = outcome.X
    y = named(outcome.y, outcome.short_name)
    scale = ErrorModel()
    with collecting() as cautions, progress(f"Analysing {outcome.name}"):
        if args.selector in (None, "both", "averaging"):
            selector = make_averaging(args, source)
        else:
            selector = make_dantzig(args, source)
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
            plan = _plan(args, source, selector, X, y)
    doubts: list[Finding] = []
    spread = []
    anova = None
    opinion = Opinion()
    with progress(f"Checking {outcome.name}"):
        with _extra("The other reading of the repeats", cautions):
            doubts += _other_reading(args, selector, outcome)
        for reading in (r for r in source.readings if r.is_tried):
            with _extra(f"The analysis without {quoted(reading.columns)}", cautions):
                doubts += try_reading(reading, selector, X, y)
        with _extra("The analysis of spread", cautions):
            spread = _spread(selector, outcome, scale, source.may_be_no_factors)
        with _extra("The analysis of variance", cautions):
            if not data.response.is_constant:
                sure = _without(data, source.may_be_no_factors)
                anova, found, _ = telling_anova(sure)
                doubts += found
    if args.selector in (None, "both"):
        arm = make_arm(args, source)
        with _extra("The second opinion", cautions):
            opinion = second_opinion(
                args, arm, data, outcome, source.whole_plot, cautions
            )
    doubts += opinion.doubts
    verdicts = judge_factors(data.result, [*doubts, *spread, InDoubt(source.in_doubt)])

    doubts = [f for f in doubts if not isinstance(f, Guessed) or f.matters]
    adviser = None
    if data.result.models and not data.response.is_constant:
        adviser = Adviser(
            data,
            X,
            verdicts.idle,
            fixed=source.may_be_no_factors,
            unsure=source.in_doubt,
            steady={
                found.factor: found.steadiest for found in spread if found.can_be_set
            },
        )
    return Analysis(
        outcome,
        X,
        y,
        goal,
        selector,
        data,
        adviser,
        plan,
        spread,
        anova,
        opinion,
        doubts,
        verdicts,
        cautions,
    )


@contextmanager
def _extra(what: str, cautions: list[str]) -> Iterator[None]:
    """Keep a check that fails from stopping the answer, or from going unsaid."""
    try:
        with collecting():
            yield
    except (ArithmeticError, RuntimeError, ValueError) as error:
        cautions.append(Message(f"{what} could not be made. ", message_of(error)))


def _without(data: TrainingData, doubtful: list[str]) -> TrainingData:
    """Make constant those of these columns that are not selected."""
    effects = data.result.effects
    spare = set(doubtful) - set(data.result.important)
    coded = data.runs.coded * ~np.isin(effects.factors, list(spare))[effects.owner]
    return replace(data, runs=replace(data.runs, coded=coded))


def _plan(
    args: argparse.Namespace, source: Source, selector: Any, X: Any, y: Any
) -> Plan:
    """Plan the next runs. A column that may be no factor gets none, unless all may."""
    plan = follow_up(selector, X, y, args.follow_up, random_state=args.seed)
    doubtful = source.may_be_no_factors
    if set(doubtful) == set(source.factors):
        return plan
    return replace(plan, runs={n: plan.runs[n] for n in plan.runs if n not in doubtful})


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
    stacked = outcome.stacked()
    other = clone(selector).set_params(repeats="replicates")
    other.fit(stacked.X, stacked.y)
    ours = result_of(selector).important
    theirs = result_of(other).important
    return [] if ours == theirs else [OtherReading("replicates", ours, theirs)]


def _spread(
    selector: Any, outcome: Outcome, scale: ErrorModel, doubtful: list[str]
) -> list[Spread]:
    result = result_of(selector)
    single = outcome.stacked()
    if result.classes:
        return []
    kept = ~np.isin(single.rows, outcome.rows[[found.run for found in result.outliers]])
    X = {name: single.X[name][kept] for name in result.coding}
    error_model = result.fit.error_model if scale.scale == "linear" else scale
    found = find_spread(selector, X, single.y[kept], error_model, single.short_name)
    return [replace(s, can_be_set=False) if s.factor in doubtful else s for s in found]


def named(y: Any, name: str) -> Any:
    result = np.asarray(y).view(_Named)
    result.name = name
    return result
