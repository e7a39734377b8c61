"""A file's runs, with a role for each column."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._typing import IntArray
from .._validation import check_option, quoted, warn
from ..roles._profile import Profile
from ..roles._role import Role
from ..roles._roles import assign_roles, guess_response
from ._columns import Column, Decimals
from ._grid import Grid, Row
from ._layout import Layout, find_layout
from ._numbers import is_blank, is_number, proven_marks
from ._runs import name_rows, without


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
    delimiter: str | None
    decimal: str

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
                remedy = "If it is none, use ignore=."
                each = "each of " * (len(names) > 1)
                yield f"Kept {each}{listed} as a {kind}: {reason}. {remedy}"
                continue
            remedy = "To keep one, use keep=."
            if kind == "replicate":
                remedy = "For their mean, use replicates=."
            yield f"Left out as {reason}: {listed}. {remedy}"


def make_sheet(
    grid: Grid,
    responses: Sequence[str],
    *,
    replicates: Sequence[str] = (),
    ignore: Collection[str] = (),
    keep: Collection[str] = (),
    labels: Collection[str] = (),
    decimal: str | None = None,
) -> Sheet:
    """Read the runs. The columns in `labels` are kept, and never read as steps."""
    check_option("decimal", decimal, (None, ".", ","))
    layout = find_layout(grid, [*responses, *replicates])
    ignored, kept, labelled = (
        {layout.find(name) for name in names} for names in (ignore, keep, labels)
    )
    kept |= labelled
    offered = [j for j in range(len(layout.header.cells)) if j not in ignored]
    _refuse_stray_cells(layout, offered)

    targets = [_find_response(layout, name) for name in dict.fromkeys(responses)]
    targets += [sorted({layout.find(name) for name in replicates})] * bool(replicates)
    targets = targets or [_guess_response(layout, offered, kept)]
    answers = sorted({j for target in targets for j in target})
    layout = _drop_unanswered(layout, answers)
    _refuse_short_rows(layout)

    columns = {j: layout.column(j) for j in sorted({*offered, *answers})}
    profiles = _profile(layout, columns)
    found = assign_roles(
        list(profiles.values()),
        [profiles[j] for j in answers],
        [profiles[j] for j in kept if j in profiles],
    )
    roles = {j: found[profile] for j, profile in profiles.items()}
    factors = [j for j, role in roles.items() if role.is_analysed]
    if not factors:
        raise ValueError(
            f"The header, row {layout.header.number}, names no factor beside the "
            "response."
        )

    numeric = [columns[j].bare for j in answers]
    numeric += [columns[j] for j in factors if columns[j].is_numeric]
    proven = proven_marks(cell for column in numeric for cell in column.cells)
    decimals = Decimals(decimal, proven, grid.delimiter)
    values = {j: columns[j].values(decimals, trusted=j in kept) for j in factors}
    for j in (j for j in factors if j not in labelled):
        if (steps := columns[j].steps) is not None:
            values[j] = steps
    values.update({j: columns[j].measured(decimals) for j in answers})
    outcomes = [_outcome(layout, target, factors, values) for target in targets]
    mark = decimal or ("," if proven == {","} else ".")
    return Sheet(layout, profiles, roles, values, outcomes, grid.delimiter, mark)


def _refuse_stray_cells(layout: Layout, columns: list[int]) -> None:
    """Numbers under no name mean that cells have slipped, but for an index in front."""
    names = layout.header.cells
    first = next(j for j, name in enumerate(names) if name)
    for j in columns:
        stray = [row for row in layout.runs if not names[j] and is_number(row.cells[j])]
        if stray and j > first:
            raise ValueError(
                f"Row {stray[0].number} of the file has {stray[0].cells[j]!r} in "
                f"column {j + 1}, which has no name in the header, row "
                f"{layout.header.number}. Name the column, or look for a cell that a "
                "delimiter has split, as a decimal comma does between commas."
            )


def _refuse_short_rows(layout: Layout) -> None:
    """Where a line lacks a cell, nothing shows which: the rest may have moved left."""
    half, width = len(layout.runs) / 2, len(layout.header.cells)
    short = [row for row in layout.runs if (row.written or width) < width]
    for j in reversed(
        range(min((row.written or 0 for row in short), default=width), width)
    ):
        if sum(is_number(row.cells[j]) for row in layout.runs) > half:
            row = next(row for row in short if (row.written or 0) <= j)
            raise ValueError(
                f"Row {row.number} of the file has {row.written} cells where the runs "
                f"have {j + 1}, so some may stand under the wrong name. Add the "
                "missing cell, or a delimiter in its place."
            )


def _profile(layout: Layout, columns: dict[int, Column]) -> dict[int, Profile]:
    return {
        j: column.profile(marked=j in layout.responses, hidden=j in layout.hidden)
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
    if target != [max(j for j in offered if names[j])]:
        what = "the mean of " * (len(target) > 1) + quoted(names[j] for j in target)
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
    name = "mean of " * (len(target) > 1) + ", ".join(names[j] for j in target)
    readings = np.column_stack([values[j] for j in target])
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
