"""The cells of a file, whatever its format."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from .._limits import MAX_FILE_CELLS, check_limit

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))
_COLOURS = re.compile(r"\x1b\[[\d;]*m")
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF0B, 0xFF1A)}  # + to 9
# Spreadsheets keep text from being read as a formula with ="text" or a leading '.
_GUARDED = re.compile(r"""="(.*)"|'((?:[=+\-@']).*)""", re.DOTALL)


@dataclass(frozen=True)
class Row:
    """`number` counts from 1, as an editor or a spreadsheet shows it."""

    number: int
    cells: list[str]


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything, all equally long. A workbook has no `delimiter`."""

    rows: list[Row]
    delimiter: str | None


def make_grid(rows: Iterable[tuple[int, Sequence[str]]], delimiter: str | None) -> Grid:
    kept, width, seen = [], 0, 0
    for number, cells in rows:
        seen += len(cells)
        tidy = [_tidy(cell) if cell else "" for cell in cells]
        while tidy and not tidy[-1]:
            tidy.pop()
        if tidy:
            kept.append(Row(number, tidy))
            width = max(width, len(tidy))
        check_cells(max(seen, width * len(kept)))
    for row in kept:
        row.cells.extend([""] * (width - len(row.cells)))
    return Grid(kept, delimiter)


def check_cells(count: int) -> None:
    check_limit(count, MAX_FILE_CELLS, "Cells in the file", "Read it with pandas.")


def _tidy(cell: str) -> str:
    cell = cell.translate(_INVISIBLE).strip()
    cell = _COLOURS.sub("", cell).translate(_FULL_WIDTH)
    guarded = _GUARDED.fullmatch(cell)
    return (guarded[1] or guarded[2] or "") if guarded else cell
