"""Read, fit and report."""

import argparse
import sys
from typing import Any

from .._record import record_of
from .._report import ReportTable
from .._validation import command_wording, quoted
from ..design._effects import count_pairs
from ..estimators._averaging import ModelAveragingSelector
from ..estimators._gds import GDSSelector
from ..estimators._gdsarm import GDSARMSelector
from ..files._extend import extend_sheet
from ..files._write import write_sheet
from ..planning._follow_up import follow_up
from ._arguments import parse_arguments
from ._console import collecting, prepare_output, say
from ._page import write_page
from ._source import Source, load

# GDS-ARM's answer depends on its seed, so rounds vote, as many as fit in this many
# repetitions.
_REPETITIONS = 1500


def main() -> None:
    args = parse_arguments()
    prepare_output()
    try:
        with command_wording():
            _run(args, load(args))
    except (OSError, ImportError, RuntimeError, TypeError, ValueError) as error:
        sys.exit(f"Error: {error}")


def _run(args: argparse.Namespace, source: Source) -> None:
    sheet, blocks = source.sheet, source.roles["block"]
    parts: list[tuple[Any, Any, list[str], list[Any]]] = []
    written = []
    with collecting() as cautions:
        for outcome in sheet.outcomes:
            selectors = _make_selectors(args, source)
            for selector in selectors:
                selector.fit(outcome.X, outcome.y)
            reports = [selectors[0].summary()]
            if args.follow_up is not None:
                plan = follow_up(
                    selectors[0],
                    outcome.X,
                    outcome.y,
                    args.follow_up,
                    random_state=args.seed,
                )
                reports.append(plan)
            heading = [f"Response: {outcome.name}"] * (len(sheet.outcomes) > 1)
            parts.append(
                (outcome, selectors[0], heading + _answers(*selectors), reports)
            )

    if args.out:
        columns = extend_sheet(sheet, parts[0][3][1].runs, blocks)
        write_sheet(args.out, columns, sheet.delimiter, sheet.decimal)
        blank = quoted(sheet.named("response", "covariate"))
        written.append(f"Wrote {args.out}. Fill in {blank}, and analyse it again.")
    if args.html:
        write_page(args.html, source.title, source.lines, cautions, parts)
        written.append(f"Wrote {args.html}")
    say(*source.lines, *(f"Warning: {caution}" for caution in cautions))
    if len(parts) > 1:
        say("", _compare(parts).text())
    for _, _, answers, reports in parts:
        say("", *answers, *(f"\n{report}" for report in reports))
    say(*(f"\n{line}" for line in written))


def _compare(parts: list[Any]) -> ReportTable:
    rows = [
        [name, *("yes" * (name in part[1].important_factors_) for part in parts)]
        for name in parts[0][0].X
    ]
    header = ["Factor", *(part[0].name for part in parts)]
    return ReportTable("Factors against responses", header, rows)


def _make_selectors(args: argparse.Namespace, source: Source) -> list[Any]:
    roles: dict[str, Any] = {
        flag: names or None for flag, names in source.roles.items()
    }
    n_factors = len(source.sheet.outcomes[0].X) - len(source.roles["block"])
    affordable = _REPETITIONS // max(count_pairs(n_factors), 10)
    nrounds = affordable | 1 if args.rounds is None else args.rounds  # odd: no tie
    averaging = ModelAveragingSelector(**roles)
    arm = GDSARMSelector(
        nrounds=nrounds, random_state=args.seed, solver=args.solver, **roles
    )
    gds = GDSSelector(
        interactions=args.selector == "gds-2fi", solver=args.solver, **roles
    )
    choices: dict[str, list[Any]] = {
        "both": [averaging, arm],
        "averaging": [averaging],
        "gdsarm": [arm],
    }
    return choices.get(args.selector, [gds])


def _answers(first: Any, arm: Any = None) -> list[str]:
    """Give the answer, and any second opinion with where it differs."""
    lines = [
        f"Important factors: {_listed(first.important_factors_)}",
        f"Active effects: {_listed(first.active_effects_)}",
    ]
    if misfit := record_of(first)["lack_of_fit"]:
        lines.append(f"Caution: {misfit}")
    if arm is None:
        return lines
    lines += [
        f"GDS-ARM's factors: {_listed(arm.important_factors_)}",
        f"GDS-ARM's effects: {_listed(arm.active_effects_)}",
    ]
    if misfit := record_of(arm)["lack_of_fit"]:
        lines.append(f"Caution on GDS-ARM: {misfit}")
    differences = [
        f"only {name} selects {_listed(own)}"
        for name, one, other in (
            ("model averaging", first, arm),
            ("GDS-ARM", arm, first),
        )
        if (
            own := [
                f for f in one.important_factors_ if f not in other.important_factors_
            ]
        )
    ]
    if differences:
        return [*lines, f"The two disagree: {'; '.join(differences)}."]
    if first.active_effects_ != arm.active_effects_:
        return [*lines, "The two agree on the factors, but not on the effects."]
    return [*lines, "Model averaging and GDS-ARM agree."]


def _listed(names: list[str]) -> str:
    return ", ".join(names) or "none"
