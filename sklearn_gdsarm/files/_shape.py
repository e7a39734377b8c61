"""Refuse what is no table of runs: slipped cells, or a two-way grid."""

import re
from collections.abc import Collection

from .._messages import Argument, Message
from .._validation import quoted, warn
from ..tables._levels import is_quantity
from ._layout import Layout
from ._numbers import is_numeral

_FEWEST_IN_A_GRID = 3


def check_long_lines(
    layout: Layout, columns: list[int], needed: Collection[int] | None
) -> None:
    """A number past the end of the header means that a delimiter has split a cell."""
    names, end = layout.header.cells, layout.header.written
    last = max(j for j, name in enumerate(names) if name)
    beyond = [j for j in columns if end and j >= end]
    for row in layout.runs:
        for j in (j for j in beyond if is_numeral(row.cells[j])):
            _object(
                f"Row {row.number} of the file has {row.cells[j]!r} in column {j + 1}, "
                f"which has no name in the header, row {layout.header.number}. Name "
                "the column, or look for a cell that a delimiter has split, as a "
                "decimal comma does between commas.",
                needed is None or (last in needed and not _is_column(layout, j)),
            )
            return


def check_short_lines(layout: Layout, needed: Collection[int] | None) -> None:
    """Where a line lacks a cell, nothing shows which: the rest may have moved left."""
    numeric = [j for j in range(len(layout.header.cells)) if _is_column(layout, j)]
    last = max(numeric, default=-1)
    for row in (row for row in layout.runs if row.written and row.written <= last):
        _object(
            f"Row {row.number} of the file has {row.written} cells where the runs have "
            f"{last + 1}, so some may stand under the wrong name. Add the missing "
            "cell, or a delimiter in its place.",
            needed is None or last in needed,
        )
        return


def refuse_two_way_grid(layout: Layout) -> None:
    """One factor down the side and another along the top gives a header of levels."""
    columns = [layout.column(j) for j, name in enumerate(layout.header.cells) if name]
    names = [column.name for column in columns[1:]]
    if len(names) < _FEWEST_IN_A_GRID or not all(map(is_quantity, names)):
        return
    numbers = [re.sub(r"\D", "", name) for name in names]
    counted = numbers == [str(i + 1) for i in range(len(names))]
    if not counted and all(column.profile().is_measured for column in columns[1:]):
        raise ValueError(
            Message(
                f"The file is a two-way grid: its header, row {layout.header.number}, "
                f"holds the levels of a factor ({quoted(names, 4)}). Give each run its "
                f"own row, with a column for {columns[0].name!r}, one for that factor "
                "and one for the response. If they are separate responses, name the "
                "factor (",
                Argument("factors"),
                ").",
            )
        )


def _is_column(layout: Layout, j: int) -> bool:
    return sum(is_numeral(row.cells[j]) for row in layout.runs) > len(layout.runs) / 2


def _object(message: str, refuse: bool) -> None:
    """Columns that are not needed never get a file refused."""
    if refuse:
        raise ValueError(message)
    warn(message)
