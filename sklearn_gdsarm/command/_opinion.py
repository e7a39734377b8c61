"""GDS-ARM as a second opinion on the answer of model averaging."""

import argparse
from dataclasses import dataclass, field
from typing import Any

from .._parallel import format_duration
from ..design._size import measure
from ..results._access import result_of
from ..results._result import FitResult
from ..tables._response import read_response
from ._analysis import Analysis, make_arm
from ._console import collecting, progress
from ._flags import in_flags
from ._source import Source

_LONGEST_WAIT = 60


@dataclass(frozen=True)
class Opinion:
    """`doubts` are those of the lines that speak against the answer."""

    lines: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    selector: Any = None


def second_opinion(
    args: argparse.Namespace, source: Source, first: Analysis
) -> Opinion:
    """Fit it on the favoured scale and without an outlier, unless that is slow."""
    if args.selector not in (None, "both"):
        return Opinion()
    arm = make_arm(args, source)
    error_model = first.result.fit.error_model
    n_runs = len(first.y)
    seconds = arm._seconds(measure(first.data.runs, first.result.curved))
    if not (args.selector or args.rounds) and seconds > _LONGEST_WAIT:
        faster = "" if args.solver == "simplex" else "; --solver simplex is far faster"
        return Opinion(
            [
                "GDS-ARM was left out, as it would take roughly "
                f"{format_duration(seconds)}. To get it, add --selector both{faster}."
            ]
        )

    kept = error_model.trusted(n_runs)
    X = {name: first.X[name][kept] for name in first.X if name != source.whole_plot}
    y = error_model.transform(read_response(first.y, n_runs).values[kept])
    with collecting() as told, progress("GDS-ARM", seconds):
        theirs = result_of(arm.fit(X, y))
    cautions = [caution for caution in told if caution not in first.cautions]
    for run in error_model.outliers:
        cautions.append(
            "It cannot allow for an outlier, so it was fitted without row "
            f"{first.rows[run]} of the file."
        )
    if unsound := bool(source.whole_plot or error_model.ratio or error_model.averaged):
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
    rows = first.outcome.rows[kept].tolist()
    lines += [f"Caution on GDS-ARM: {in_flags(words, rows)}" for words in cautions]
    if unsound:
        return Opinion(lines, [], arm)
    verdict = _compare(first.result, theirs)
    same = theirs.important == first.result.important
    return Opinion(
        [*lines, verdict],
        [] if same else [f"GDS-ARM gave a second opinion. {verdict}"],
        arm,
    )


def _compare(first: FitResult, arm: FitResult) -> str:
    ours, theirs = first.important, arm.important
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
