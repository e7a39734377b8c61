"""The parts of a report that look ahead: settings, forecasts and the next runs."""

import argparse

from .._messages import message_of
from .._report import Part, Prose, ReportTable, format_interval, format_levels, parts_of
from .._validation import quoted
from ..files._read import read_grid
from ..files._settings import read_settings
from ..planning._advice import in_brief
from ..planning._compromise import Aim, compromise
from ..planning._forecast import forecast
from ..results._findings import Outlier
from ._analysis import Analysis
from ._console import collecting
from ._flags import in_flags, parts_in_flags
from ._guesses import Guessed, with_names
from ._source import Source


def where_to_set(analysis: Analysis, source: Source) -> list[Part]:
    doubtful = source.may_be_no_factors
    asked = analysis.goal is not None
    withheld = [name for name in doubtful if asked or name in analysis.result.important]
    if not (withheld and analysis.adviser):
        return _settings(analysis)
    flags = with_names("--factors", source.factors)
    note = (
        f"No setting is advised for {quoted(withheld, 40)}, which may not have been "
        f"set. For advice on every column, add: {flags}"
    )
    advice = _settings(analysis) if analysis.adviser.moved else []
    return [*advice, Prose([note], fixed=True)]


def _settings(analysis: Analysis) -> list[Part]:
    adviser = analysis.adviser
    goal = analysis.goal
    if adviser is None or (goal is None and not analysis.result.important):
        return []
    if goal is not None:
        return parts_in_flags(parts_of(adviser.advise(goal)), analysis.rows)
    both = [best for best in map(adviser.advise, ("max", "min")) if best.settings]
    if not both:
        return []
    notes = [note for best in both for note in adviser.forecast(best.runs, 0.9).notes]
    hint = (
        "For what this rests on, and the best run so far beside it, add --goal max, "
        "--goal min or a target such as --goal 50. Confirm any setting with a run."
    )
    lines = [*map(in_brief, both), *dict.fromkeys(notes)]
    return [Prose(lines, bullets=True), Prose([hint])]


def joint_settings(analyses: list[Analysis]) -> list[Part]:
    aims = [
        Aim(a.adviser, a.goal) for a in analyses if a.adviser and a.goal is not None
    ]
    return compromise(aims) if len(aims) > 1 else []


def predictions(
    args: argparse.Namespace, source: Source, analysis: Analysis
) -> list[Part]:
    if args.predict is None:
        return []
    factors = analysis.result.factors
    rows = []
    try:
        with collecting() as told:
            grid = read_grid(args.predict, None, args.encoding)
            new = read_settings(grid, source.sheet, factors, source.roles["block"])
            rows = new.rows
            guess = forecast(analysis.selector, analysis.X, analysis.y, new.X)
    except ValueError as error:
        raise ValueError(
            f"In {args.predict.name}: {in_flags(message_of(error), rows)}"
        ) from None
    shown = [
        name
        for name in new.X
        if name in analysis.result.important or name not in factors
    ]
    columns = [
        list(map(str, rows)),
        *(format_levels(new.X[name].tolist()) for name in shown),
    ]
    numbers = map(format_interval, guess.predicted, guess.low, guess.high)
    return [
        ReportTable(
            f"{analysis.result.subject} for the rows of {args.predict.name}, with a "
            f"{guess.level:.0%} interval for one run",
            ["Row", *shown, "Forecast", "From", "To"],
            [[*cells, *ends] for *cells, ends in zip(*columns, numbers, strict=True)],
            left=(),
        ),
        Prose([in_flags(words, rows) for words in (*told, *guess.notes)], bullets=True),
    ]


def next_runs(analysis: Analysis, in_doubt: list[str]) -> list[Part]:
    if analysis.plan:
        return parts_of(analysis.plan)
    result = analysis.result
    verdicts = analysis.verdicts
    # More runs cannot settle a column's role, or free the component of a mixture.
    unsettled = set(verdicts.unsettled) - {
        *in_doubt,
        *(s.factor for s in analysis.spread),
    }
    open_factors = verdicts.possible or (unsettled and not result.mixture)
    if any(isinstance(doubt, Guessed) for doubt in analysis.doubts):
        advice = "Say what the columns in doubt are, before you plan more runs."
    elif result.slips or any(
        f.rank == "misfit" and not isinstance(f, Outlier) for f in result.findings
    ):
        advice = "Find the cause of the caution above before you plan more runs."
    elif not (verdicts.important or verdicts.possible):
        advice = "Move the levels further apart, or lower the noise, and try again."
    elif analysis.adviser and (open_factors or any(result.aliases.values())):
        advice = (
            "A few more runs could settle what is in doubt: add --follow-up 4, and "
            "--out next.csv for a run sheet."
        )
    else:
        advice = "Confirm the settings that you choose with a run."
    return [Prose([advice])]
