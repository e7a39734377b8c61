"""Read, fit and report."""

import argparse
import io
import sys
import warnings
from typing import Any

from .._record import record_of
from ..design._effects import count_pairs
from ..estimators._averaging import ModelAveragingSelector
from ..estimators._gds import GDSSelector
from ..estimators._gdsarm import GDSARMSelector
from ..files._read import Sheet, read_sheet
from ..files._write import write_sheet
from ..planning._follow_up import follow_up
from ..regression._lack_of_fit import LackOfFitWarning
from ..simulation import make_screening
from ..tables._bookkeeping import is_block_name
from ._arguments import parse_arguments
from ._page import write_page

# GDS-ARM's answer depends on its seed, so rounds vote, as many as fit in this many
# repetitions.
_REPETITIONS = 1500


def main() -> None:
    args = parse_arguments()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # for terminals without "²"
    cautions: list[str] = []

    def show(
        message: Warning | str, category: type[Warning], *_: Any, **__: Any
    ) -> None:
        # Each selector's lack of fit is reported with its answer.
        if str(message) not in cautions and category is not LackOfFitWarning:
            cautions.append(str(message))
            print(f"Warning: {message}", file=sys.stderr)

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = show
        try:
            _run(args, cautions)
        except (OSError, ImportError, RuntimeError, TypeError, ValueError) as error:
            sys.exit(f"Error: {error}")


def _run(args: argparse.Namespace, cautions: list[str]) -> None:
    sheet, origin = _load(args)
    named = {*args.block, *args.force, *args.categorical}
    blocks = args.block + [n for n in sheet.X if is_block_name(n) and n not in named]
    lines = [origin, *([f"Blocks: {', '.join(blocks)}"] if blocks else [])]
    selectors = _make_selectors(args, len(sheet.X) - len(blocks), blocks)
    print(*lines, *(f"Selector: {s}" for s in selectors), sep="\n", flush=True)
    for selector in selectors:
        selector.fit(sheet.X, sheet.y)

    answers = _answers(*selectors)
    reports = [selectors[0].summary()]
    print(*answers, "", reports[0], sep="\n")
    if args.follow_up is not None:
        plan = follow_up(
            selectors[0], sheet.X, sheet.y, args.follow_up, random_state=args.seed
        )
        reports.append(plan)
        print("", "Follow-up", plan, sep="\n")
        if args.out:
            write_sheet(
                args.out,
                _join(sheet, plan.runs, blocks),
                sheet.delimiter,
                sheet.decimal,
            )
            print(
                f"\nWrote {args.out}. Fill in {sheet.response!r}, and analyse it again."
            )
    if args.html:
        title = args.file.name if args.file else "Simulated experiment"
        write_page(
            args.html, title, lines + answers, cautions, reports, selectors[0], sheet
        )
        print(f"\nWrote {args.html}")


def _load(args: argparse.Namespace) -> tuple[Sheet, str]:
    if args.file is None:
        X, y, effects = make_screening(16, 12, random_state=args.seed)
        columns = {f"x{j}": column for j, column in enumerate(X.T)}
        truth = f"Simulated experiment. True effects: {', '.join(effects)}"
        return Sheet(columns, y, "y", {}, ",", "."), truth
    sheet = read_sheet(
        args.file,
        args.response or args.column,
        args.ignore,
        [*args.keep, *args.block, *args.categorical, *args.force],
        args.sheet,
        args.encoding,
        args.decimal,
    )
    return sheet, f"Response: {sheet.response}"


def _make_selectors(
    args: argparse.Namespace, n_factors: int, blocks: list[str]
) -> list[Any]:
    roles: dict[str, Any] = {
        "force": args.force or None,
        "block": blocks or None,
        "categorical": args.categorical or None,
    }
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


def _join(
    sheet: Sheet, runs: dict[str, Any], blocks: list[str]
) -> dict[str, list[Any]]:
    """List the old runs and the new, with a block column and blank responses."""
    columns = {name: [*sheet.X[name], *values] for name, values in runs.items()}
    n_old, n_new = len(sheet.y), len(next(iter(runs.values())))
    if not blocks:
        name = next(
            n for n in ("Block", "Blocks", "BLOCK") if n not in [*runs, sheet.response]
        )
        columns = {name: [1] * n_old + [2] * n_new, **columns}
    for name, cells in sheet.ignored.items():  # so that the same flags read the file
        columns[name] = [*cells, *[None] * n_new]
    return {**columns, sheet.response: [*sheet.y, *[None] * n_new]}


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
