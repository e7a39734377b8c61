"""Tables that stand beside the runs, beyond an empty column."""

from collections.abc import Collection
from dataclasses import replace
from itertools import dropwhile, groupby, takewhile
from operator import not_

from .._validation import quoted, warn
from ._grid import Row
from ._numbers import is_numeral

# Columns that end more rows than this from the last run are another table.
_MOST_TOTALS = 2


def without_longer_tables(rows: list[Row], wanted: Collection[str]) -> list[Row]:
    """Blank the tables that go on below the runs, which would hide their header.

    The runs are under a `wanted` name, or else under the row with the most words.
    """
    filled = _filled(rows, len(rows[0].cells))

    def claim(columns: list[int]) -> tuple[bool, int]:
        parts = [[row.cells[j] for j in columns] for row in rows]
        named = any(cell in wanted for cells in parts for cell in cells)
        return named, max(sum(map(_is_word, cells)) for cells in parts)

    stretches = _stretches(filled)
    if len(stretches) < 2 or len(main := max(stretches, key=claim)) < 2:
        return rows
    last = max(_rows_of(main, filled))
    longer = [
        columns
        for columns in stretches
        if sum(number > last for number in _rows_of(columns, filled)) > _MOST_TOTALS
    ]
    kept = _blanked(rows, {j for columns in longer for j in columns})
    return [row for row in kept if any(row.cells)]


def clear_side_tables(
    header: Row, body: list[Row], workbook: bool, wanted: Collection[str]
) -> tuple[Row, list[Row]]:
    """Blank the columns beyond an empty one that do not go on row for row."""
    names = header.cells
    filled = _filled(body, len(names))
    stretches = _stretches(filled)

    def claim(columns: list[int]) -> tuple[bool, bool, int]:
        named = [j for j in columns if names[j]]
        settings = any(has_levels(body, j) for j in named)
        answered = any(names[j] in wanted for j in named)
        return settings, settings and answered, sum(len(filled[j]) for j in named)

    main = max(stretches, key=claim, default=[])
    runs = _rows_of(main, filled)
    beside: set[int] = set()
    for columns in stretches:
        unnamed = [j for j in columns if not names[j]]
        own = _rows_of(columns, filled)
        short = max(len(filled[j]) for j in columns) < len(runs) / 2
        longer = len(own - runs) > _MOST_TOTALS
        # The last runs may yet lack their response, but never their settings.
        may_be_response = not wanted and columns > main
        ends_early = sum(number > max(own) for number in runs) > _MOST_TOTALS
        if columns is main:
            # A full one may yet be the response, whose name was forgotten.
            sparse = [j for j in unnamed if len(filled[j]) <= len(runs) / 2]
            beside.update(j for j in sparse if workbook and j > main[0])
        elif (
            short
            or longer
            or (ends_early and not may_be_response)
            or len(unnamed) > len(columns) / 2
            or _lists_columns([row.cells[columns[0]] for row in body], names)
        ):
            beside.update(j for j in columns if names[j] not in wanted)
        else:
            beside.update(unnamed)
    if not beside:
        return header, body
    warn(
        f"Left out {'columns' if len(beside) > 1 else 'column'} "
        f"{quoted((header.cells[j] or j + 1 for j in sorted(beside)), 20)} of the "
        "file: beside the table of runs."
    )
    header, *body = _blanked([header, *body], beside)
    return header, [row for row in body if any(row.cells)]


def has_levels(body: list[Row], j: int) -> bool:
    """Tell whether a column starts with a few values that recur, as a factor does."""
    cells = dropwhile(not_, (row.cells[j] for row in body))
    first = list(takewhile(bool, cells))
    return 2 <= len(set(first)) <= len(first) / 2


def _lists_columns(cells: list[str], names: list[str]) -> bool:
    """Tell whether these cells name a column each, as in a table of levels."""
    listed = [cell.casefold() for cell in cells if cell]
    known = {name.casefold() for name in names if _is_word(name)}
    return len(known.intersection(listed)) > max(len(listed) / 2, 1)


def _is_word(cell: str) -> bool:
    return bool(cell) and not is_numeral(cell)


def _filled(rows: list[Row], width: int) -> list[set[int]]:
    """For each column, give the numbers of the rows in which it holds anything."""
    return [{row.number for row in rows if row.cells[j]} for j in range(width)]


def _stretches(filled: list[set[int]]) -> list[list[int]]:
    groups = groupby(range(len(filled)), lambda j: bool(filled[j]))
    return [list(columns) for used, columns in groups if used]


def _rows_of(columns: list[int], filled: list[set[int]]) -> set[int]:
    return set().union(*(filled[j] for j in columns))


def _blanked(rows: list[Row], columns: set[int]) -> list[Row]:
    return [
        replace(row, cells=["" if j in columns else c for j, c in enumerate(row.cells)])
        for row in rows
    ]
