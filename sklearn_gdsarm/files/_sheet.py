"""A file's runs, with a role for each column."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._limits import MAX_FILE_COLUMNS, check_limit
from .._messages import Argument, Message, Name
from .._typing import IntArray
from .._validation import check_apart, check_option, quoted, warn
from ..roles._profile import Profile
from ..roles._role import Role
from ..roles._roles import assign_roles, guess_response, named_roles
from ..roles._scatter import allow_for_scatter
from ._columns import Column, Decimals
from ._grid import Grid, Row
from ._layout import Layout, find_layout
from ._numbers import is_blank, proven_marks
from ._runs import name_rows, without
from ._shape import check_long_lines, check_short_lines, refuse_two_way_grid


@dataclass(frozen=True)
class Outcome:
    """A response, from one column or from replicates, and the runs that have it.

    `readings` has a column for each of `columns`, with NaN for a blank.
    """

    name: str
    columns: list[int]
    X: dict[str, NDArray[Any]]
    y: NDArray[Any]
    rows: IntArray
    readings: NDArray[Any]

    @property
    def short_name(self) -> str:
        """Name the response for use in sentences."""
        if len(self.columns) == 1:
            return self.name
        label = self.name.removeprefix("mean of ")
        stems = {re.sub(r"[\W_]*\d+$", "", name) for name in label.split(", ")}
        common = stems.pop() if len(stems) == 1 else ""
        mean = "" if label == self.name else "mean "
        return mean + (common or "response")

    def stacked(self) -> "Outcome":
        """Give each of the readings that stand side by side a row of its own."""
        if self.readings.shape[1] == 1:
            return self
        runs, which = np.nonzero(~np.isnan(self.readings))
        y = self.readings[runs, which]
        X = {name: values[runs] for name, values in self.X.items()}
        name = self.name.removeprefix("mean of ")
        return Outcome(name, self.columns, X, y, self.rows[runs], y[:, None])


@dataclass(frozen=True)
class Sheet:
    """An experiment, and how its file was written.

    `profiles` and `roles` go by position, and lack the columns that were ignored.
    `values` has the columns that were read strictly, on all runs of the layout.
    """

    layout: Layout
    profiles: dict[int, Profile]
    roles: dict[int, Role]
    values: dict[int, NDArray[Any]]
    outcomes: list[Outcome]
    decimals: Decimals

    @property
    def decimal(self) -> str:
        return self.decimals.given or ("," if self.decimals.proven == {","} else ".")

    def named(self, *kinds: str) -> list[str]:
        names = self.layout.header.cells
        return [names[j] for j, role in self.roles.items() if role.kind in kinds]

    def remarks(self) -> Iterator[str]:
        """Say which columns were left out and which kept in doubt, and why."""
        groups = defaultdict(list)
        for j, role in self.roles.items():
            name = self.layout.header.cells[j]
            if role.reason and (name or self.profiles[j].filled.any()):
                groups[role.kind, role.reason, role.is_analysed].append(
                    name or f"column {j + 1}"
                )
        for (kind, reason, analysed), names in groups.items():
            listed = quoted(names, 40)
            if analysed:
                each = "each of " if len(names) > 1 else ""
                words = f"Kept {each}{listed} as a {kind}: {reason}. If it is none"
                yield Message(words, ", use ", Argument("ignore"), ".")
                continue
            purpose, argument = "To keep one", "keep"
            if kind == "replicate":
                purpose, argument = "For their mean", "replicates"
            words = f"Left out as {reason}: {listed}. {purpose}"
            yield Message(words, ", use ", Argument(argument), ".")


def make_sheet(
    grid: Grid,
    responses: Sequence[str],
    *,
    factors: Collection[str] = (),
    replicates: Sequence[str] = (),
    ignore: Collection[str] = (),
    keep: Collection[str] = (),
    labels: Collection[str] = (),
    decimal: str | None = None,
) -> Sheet:
    """Read the runs. The columns in `labels` are kept, and never read as steps."""
    check_option("decimal", decimal, (None, ".", ","))
    wanted = [*responses, *replicates, *factors]
    if not factors:
        _check_width(grid, len(ignore))
    layout = find_layout(grid, wanted)
    named, ignored, trusted, labelled = [
        {layout.find(name) for name in names}
        for names in (factors, ignore, keep, labels)
    ]
    trusted |= labelled
    kept = trusted | named
    names = layout.header.cells
    check_apart("factors", "ignore", [names[j] for j in named & ignored])
    offered = [j for j in range(len(names)) if j not in ignored]
    if not (factors or replicates):
        refuse_two_way_grid(layout)

    targets = [_find_response(layout, name) for name in dict.fromkeys(responses)]
    if replicates:
        targets.append(sorted({layout.find(name) for name in replicates}))
    needed = {*kept, *chain(*targets)} if factors else None
    check_long_lines(layout, offered, needed)
    targets = targets or [_guess_response(layout, offered, kept)]
    answers = sorted(set(chain(*targets)))
    if both := [names[j] for j in answers if j in named]:
        raise ValueError(
            Message(
                Name("factors"), f" holds the response, {quoted(both)}. Name it once."
            )
        )
    layout = _drop_unanswered(layout, answers)
    check_short_lines(layout, needed and {*needed, *answers})

    columns = {j: layout.column(j) for j in sorted({*offered, *answers})}
    profiles = allow_for_scatter(_profile(layout, columns, answers), answers)
    table, ys = list(profiles.values()), [profiles[j] for j in answers]
    found = (named_roles if factors else assign_roles)(
        table, ys, [profiles[j] for j in sorted(kept) if j in profiles]
    )
    roles = {j: found[profile] for j, profile in profiles.items()}
    analysed = [j for j, role in roles.items() if role.is_analysed]
    if not analysed:
        raise ValueError(
            Message(
                f"The header, row {layout.header.number}, names no factor beside the "
                "response. Name the factors (",
                Argument("factors"),
                ").",
            )
        )
    layout = layout.with_distinct_names([*analysed, *answers])

    numeric = [columns[j].bare for j in answers]
    numeric += [columns[j] for j in analysed if columns[j].is_numeric]
    proven = proven_marks(cell for column in numeric for cell in column.cells)
    decimals = Decimals(decimal, proven, grid.delimiter)
    values = {j: columns[j].values(decimals, trusted=j in trusted) for j in analysed}
    for j in (j for j in analysed if j not in labelled):
        if (steps := columns[j].steps) is not None:
            values[j] = steps
    values.update({j: columns[j].measured(decimals) for j in answers})
    outcomes = [_outcome(layout, target, analysed, values) for target in targets]
    return Sheet(layout, profiles, roles, values, outcomes, decimals)


def _check_width(grid: Grid, n_ignored: int) -> None:
    filled = sum(map(any, zip(*(row.cells for row in grid.rows), strict=True)))
    remedy = Message(
        "Name the factors (", Argument("factors"), "), or delete some columns."
    )
    check_limit(filled - n_ignored, MAX_FILE_COLUMNS, "Columns in the file", remedy)


def _profile(
    layout: Layout, columns: dict[int, Column], answers: Collection[int] = ()
) -> dict[int, Profile]:
    return {
        j: column.profile(
            j in answers, marked=j in layout.responses, hidden=j in layout.hidden
        )
        for j, column in columns.items()
    }


def _find_response(layout: Layout, name: str) -> list[int]:
    """A name that is merged over several columns stands for replicates."""
    if name in layout.header.cells:
        return [layout.find(name)]
    groups = {title.casefold(): some for title, some in layout.groups.items()}
    return groups.get(name.casefold()) or [layout.find(name)]


def _guess_response(layout: Layout, offered: list[int], kept: set[int]) -> list[int]:
    names = layout.header.cells
    free = [j for j in offered if j not in kept and j not in layout.hidden]
    if marked := [j for j in layout.responses if j in free]:
        if len(marked) > 1:
            listed = quoted(names[j] for j in marked)
            raise ValueError(f"The file has several responses: {listed}. Name one.")
        return marked
    profiles = _profile(layout, {j: layout.column(j) for j in offered})
    guess = guess_response(
        list(profiles.values()), [profiles[j] for j in offered if j not in free]
    )
    if not guess:
        raise ValueError(
            f"No column under the header, row {layout.header.number}, holds measured "
            f"numbers. Fill the response in, or name it: "
            f"{quoted(filter(None, names), 40)}."
        )
    target = [j for j, profile in profiles.items() if profile in guess]
    unnamed = [j for j in offered if not names[j] and profiles[j].is_measured]
    if unnamed and unnamed[-1] > target[-1] and not guess[0].is_measured:
        raise ValueError(
            f"Column {unnamed[-1] + 1} looks like the response, but has no name in the "
            f"header, row {layout.header.number}. Name it."
        )
    if target != [max(j for j in offered if names[j])]:
        what = quoted(names[j] for j in target)
        if len(target) > 1:
            what = f"the mean of {what}"
        warn(f"Took {what} as the response. Name another if that is wrong.")
    return target


def _drop_unanswered(layout: Layout, answers: list[int]) -> Layout:
    """Leave out the runs that have no response at all."""

    def lacks(row: Row, j: int) -> bool:
        return is_blank(row.cells[j]) or j in row.copied

    names = [layout.header.cells[j] for j in answers]
    for j, name in zip(answers, names, strict=True):
        if all(lacks(row, j) for row in layout.runs):
            raise ValueError(
                f"The response {name!r} is blank in every row from "
                f"{layout.runs[0].number} on. If it holds formulas, open the workbook "
                "in a spreadsheet and save it."
            )
    blank = [row for row in layout.runs if all(lacks(row, j) for j in answers)]
    runs = without(layout.runs, blank, f"{quoted(names)} is blank or missing")
    return replace(layout, runs=runs)


def _outcome(
    layout: Layout, target: list[int], factors: list[int], values: dict[int, Any]
) -> Outcome:
    names = layout.header.cells
    name = ", ".join(names[j] for j in target)
    if len(target) > 1:
        name = f"mean of {name}"
    readings = np.column_stack([values[j] for j in target])
    # A merged cell is one reading, however many rows it covers.
    copied = np.array([[j in row.copied for j in target] for row in layout.runs])
    readings[copied] = np.nan
    if readings.dtype == object and len(target) > 1:
        raise ValueError(f"The {name} cannot be taken: replicates must be numbers.")
    counts = (readings == readings).sum(axis=1)
    runs = np.array(layout.runs)
    without(layout.runs, list(runs[counts == 0]), f"{name!r} is blank or missing")
    if fewer := list(runs[(counts > 0) & (counts < len(target))]):
        warn(f"In {name_rows(fewer)} of the file, the mean is of fewer replicates.")
    answered = counts > 0
    return Outcome(
        name,
        target,
        {names[j]: values[j][answered] for j in factors},
        np.nanmean(readings[answered], axis=1)
        if len(target) > 1
        else readings[answered, 0],
        np.array([row.number for row in runs[answered]]),
        readings[answered],
    )
