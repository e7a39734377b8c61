"""GDS-ARM as a second opinion on the answer of model averaging."""

import argparse
from dataclasses import dataclass, field
from typing import Any

from .._parallel import format_duration
from ..design._sample import Sample
from ..estimators._base import expected_seconds
from ..files._sheet import Outcome
from ..results._access import TrainingData, result_of
from ..results._findings import Finding
from ..results._result import FitResult
from ._console import collecting, progress
from ._flags import in_flags

_LONGEST_WAIT = 60


@dataclass(frozen=True)
class OtherFactors(Finding):
    """GDS-ARM selects these factors, which are not those of the answer."""

    factors: list[str]
    verdict: str

    def leaves_open(self, factor: str) -> bool:
        return factor in self.factors

    def describe(self) -> str:
        return f"GDS-ARM gave a second opinion. {self.verdict}"


@dataclass(frozen=True)
class Opinion:
    """`verdict` compares it with the answer, if that is sound."""

    lines: list[str] = field(default_factory=list)
    selector: Any = None
    verdict: str = ""
    doubts: list[OtherFactors] = field(default_factory=list)


def second_opinion(
    args: argparse.Namespace,
    arm: Any,
    first: TrainingData,
    outcome: Outcome,
    whole_plot: str | None,
    known: list[str],
) -> Opinion:
    """Fit it on the favoured scale and without an outlier, unless that is slow.

    The `known` warnings are not repeated.
    """
    error_model = first.result.fit.error_model
    n_runs = len(outcome.y)
    ours = first.result
    sample = Sample(first.runs, first.response, ours.mode, ours.curved, [])
    seconds = expected_seconds(arm, sample)
    if not (args.selector or args.rounds) and seconds > _LONGEST_WAIT:
        faster = "" if args.solver == "simplex" else "; --solver simplex is far faster"
        return Opinion(
            [
                "GDS-ARM was left out, as it would take roughly "
                f"{format_duration(seconds)}. To get it, add --selector both{faster}."
            ]
        )

    kept = error_model.trusted(n_runs)
    X = {name: outcome.X[name][kept] for name in outcome.X if name != whole_plot}
    y = error_model.transform(first.response.values[kept])
    with collecting() as told, progress("GDS-ARM", seconds):
        theirs = result_of(arm.fit(X, y))
    cautions = [caution for caution in told if caution not in known]
    for run in error_model.outliers:
        cautions.append(
            "It cannot allow for an outlier, so it was fitted without row "
            f"{outcome.rows[run]} of the file."
        )
    if unsound := bool(whole_plot or error_model.ratio or error_model.averaged):
        cautions.append(
            "It takes the runs of a whole plot, or repeated readings, for independent, "
            "so its opinion is unsound here."
        )
    elif theirs.lack_of_fit:
        cautions.append(theirs.lack_of_fit)
    lines = [
        f"GDS-ARM's factors: {listed(theirs.important)}",
        f"GDS-ARM's effects: {listed(theirs.active_names)}",
    ]
    if error_model.scale != "linear":
        lines.append(f"GDS-ARM was given {error_model.name(first.result.response)}.")
    rows = outcome.rows[kept].tolist()
    lines += [f"Caution on GDS-ARM: {in_flags(words, rows)}" for words in cautions]
    if unsound:
        return Opinion(lines, arm)
    verdict = _compare(first.result, theirs)
    same = theirs.important == first.result.important
    doubts = [] if same else [OtherFactors(theirs.important, verdict)]
    return Opinion([*lines, verdict], arm, verdict, doubts)


def _compare(first: FitResult, arm: FitResult) -> str:
    ours = first.important
    theirs = arm.important
    own = {
        "model averaging": [factor for factor in ours if factor not in theirs],
        "GDS-ARM": [factor for factor in theirs if factor not in ours],
    }
    if apart := [
        f"only {name} selects {listed(own[name])}" for name in own if own[name]
    ]:
        return f"The two disagree: {'; '.join(apart)}."
    if first.active_names != arm.active_names:
        return "The two agree on the factors, but not on the effects."
    return "Model averaging and GDS-ARM agree."


def listed(names: list[str]) -> str:
    return ", ".join(names) or "none"
