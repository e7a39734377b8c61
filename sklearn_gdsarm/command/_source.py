"""The experiment that the command was given, and what it took as what."""

import argparse
from dataclasses import dataclass, replace

from .._validation import quoted
from ..files._grid import make_grid
from ..files._numbers import Stored
from ..files._read import read_grid
from ..files._sheet import Sheet, make_sheet
from ..results._findings import Finding
from ..simulation import make_screening
from ._console import collecting, progress
from ._flags import in_flags
from ._guesses import Reading, other_readings


@dataclass(frozen=True)
class Source:
    """`roles` holds the selectors' arguments that name columns, in the file's words."""

    title: str
    sheet: Sheet
    roles: dict[str, list[str]]
    whole_plot: str | None
    lines: list[str]
    factors: list[str]
    readings: list[Reading]

    @property
    def may_be_no_factors(self) -> list[str]:
        return [n for r in self.readings if r.other == "no factor" for n in r.columns]

    @property
    def in_doubt(self) -> list[str]:
        """The columns that are analysed, but might be something else."""
        names, roles = self.sheet.layout.header.cells, self.sheet.roles
        return [
            names[j] for j, role in roles.items() if role.is_analysed and role.other
        ]


@dataclass(frozen=True)
class InDoubt(Finding):
    """Columns whose role is a guess, as the opening lines say."""

    columns: list[str]

    def leaves_open(self, factor: str) -> bool:
        return factor in self.columns

    def describe(self) -> str:
        return f"The role of {quoted(self.columns, 40)} is a guess."


def load(args: argparse.Namespace) -> Source:
    plots = [args.whole_plot] if args.whole_plot else []
    with collecting() as remarks, progress("Reading"):
        if args.file is None:
            X, y, effects = make_screening(16, 12, random_state=args.seed)
            rows = [[f"x{j}" for j in range(X.shape[1])] + ["y"]]
            for run, value in zip(X.tolist(), y.tolist(), strict=True):
                rows.append([Stored(repr(cell)) for cell in (*run, value)])
            sheet = make_sheet(make_grid(enumerate(rows, 1), ","), ["y"])
            first = f"Simulated experiment. True effects: {', '.join(effects)}"
        else:
            sheet = make_sheet(
                read_grid(args.file, args.sheet, args.encoding),
                args.responses,
                factors=args.factors,
                replicates=args.replicates,
                ignore=args.ignore,
                keep=args.force,
                labels=[*args.keep, *args.block, *args.categorical, *plots],
                decimal=args.decimal,
            )
            if args.repeats == "replicates":
                sheet = replace(sheet, outcomes=[o.stacked() for o in sheet.outcomes])
            names = "; ".join(outcome.name for outcome in sheet.outcomes)
            first = f"Response{'s' * (len(sheet.outcomes) > 1)}: {names}"

    layout = sheet.layout
    roles = {
        flag: [layout.header.cells[layout.find(name)] for name in getattr(args, flag)]
        for flag in ("block", "categorical", "force")
    }
    plots = [layout.header.cells[layout.find(name)] for name in plots]
    named = {name for names in (*roles.values(), plots) for name in names}
    roles["block"] += [name for name in sheet.named("block") if name not in named]
    plots = plots or [n for n in sheet.named("whole plot") if n not in named][:1]
    analysed = [n for n in sheet.outcomes[0].X if n not in (*roles["block"], *plots)]
    covariates = sheet.named("covariate")
    factors = [name for name in analysed if name not in covariates]
    readings = other_readings(sheet, analysed)
    lists = {
        f"Factors, in {len(layout.runs)} runs": factors,
        "Blocks": roles["block"],
        "Whole plots": plots,
    }
    lines = [f"{what}: {', '.join(names)}" for what, names in lists.items() if names]
    return Source(
        args.file.name if args.file else "Simulated experiment",
        sheet,
        roles,
        next(iter(plots), None),
        [
            first,
            *lines,
            *map(in_flags, [*sheet.remarks(), *remarks]),
            *(f"{r.condition}, add: {r.flags}" for r in readings if r.flags),
        ],
        analysed,
        readings,
    )
