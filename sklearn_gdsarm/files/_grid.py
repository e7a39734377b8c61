"""The cells of a file, whatever its format."""

import re
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from .._limits import MAX_FILE_CELLS, check_limit
from ._numbers import Duration, Failed, Stored

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))
_COLOURS = re.compile(r"\x1b\[[\d;]*m")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF0B, 0xFF1A)}  # + to 9
# Spreadsheets keep text from being read as a formula with ="text" or a leading '.
_GUARDED = re.compile(r"""="(.*)"|'((?:[=+\-@']).*)""", re.DOTALL)


@dataclass(frozen=True)
class Row:
    """`number` counts from 1, as an editor or a spreadsheet shows it.

    `written` is how many cells a line of text had, and `copied` holds the columns
    that only repeat a merged cell above.
    """

    number: int
    cells: list[str]
    written: int | None = None
    copied: set[int] = field(default_factory=set)


@dataclass(frozen=True)
class Span:
    """A merged cell: the numbers of its rows, and its columns from 0."""

    rows: range
    columns: range


@dataclass(frozen=True)
class CellFormats:
    """What a workbook holds of a sheet beside its values."""

    merged: list[Span] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    errors: list[tuple[Span, str]] = field(default_factory=list)


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything, all equally long. A workbook has no `delimiter`."""

    rows: list[Row]
    delimiter: str | None
    formats: CellFormats = field(default_factory=CellFormats)


def make_grid(
    rows: Iterable[tuple[int, Sequence[str]]],
    delimiter: str | None,
    formats: CellFormats | None = None,
) -> Grid:
    kept = []
    width = 0
    seen = 0
    for number, cells in rows:
        seen += len(cells)
        tidy = [_tidy(cell) for cell in cells]
        while tidy and not tidy[-1]:
            tidy.pop()
        if tidy:
            kept.append(Row(number, tidy, len(cells) if delimiter else None))
            width = max(width, len(tidy))
        check_cells(max(seen, width * len(kept)))
    for row in kept:
        row.cells.extend([""] * (width - len(row.cells)))
    grid = Grid(kept, delimiter, formats or CellFormats())
    _spread_merged_cells(grid)
    return grid


def _spread_merged_cells(grid: Grid) -> None:
    """Repeat a merged cell in its further rows, and name the 1, 2, 3 below one."""
    numbers = [row.number for row in grid.rows]
    spread = 0
    for span in grid.formats.merged:
        top, end = (bisect_left(numbers, n) for n in (span.rows.start, span.rows.stop))
        j = span.columns.start
        if top == end or j >= len(grid.rows[top].cells):
            continue
        spread += end - top
        check_cells(spread)
        name = grid.rows[top].cells[j]
        for row in grid.rows[top + 1 : end]:
            row.cells[j] = name
            row.copied.add(j)
        for row in grid.rows[end : end + 1]:
            below = row.cells[j : span.columns.stop]
            if len(below) > 1 and below == [str(i + 1) for i in range(len(below))]:
                row.cells[j : span.columns.stop] = [f"{name} {i}" for i in below]


def check_cells(count: int) -> None:
    check_limit(count, MAX_FILE_CELLS, "Cells in the file", "Read it with pandas.")


def _tidy(cell: str) -> str:
    if not cell or isinstance(cell, Stored | Duration | Failed):
        return cell
    cell = cell.translate(_INVISIBLE).strip()
    cell = _COLOURS.sub("", cell).translate(_FULL_WIDTH)
    guarded = _GUARDED.fullmatch(cell)
    return (guarded[1] or guarded[2] or "") if guarded else cell
