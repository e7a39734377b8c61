"""Find the table in a grid: its header, its runs, and what stands beside them."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from itertools import groupby

from .._validation import quoted, warn
from ._columns import Column
from ._grid import Grid, Row
from ._numbers import is_blank, is_number
from ._runs import count_kinds, find_runs, name_rows, without

# The row that Design-Expert or Minitab puts above the names.
_ROLE = re.compile(r"(factor|response|component) \d+", re.IGNORECASE)
_POSITION = re.compile(r"C\d+(-[TD])?")
_LETTER = re.compile(r"([A-Za-z]|R\d+): ?(?=\S)")
_DEEPEST_HEADER = 200


@dataclass(frozen=True)
class Layout:
    """The header, with tidied names, and the runs.

    Attributes
    ----------
    responses
        The columns that the file itself marks as such.
    hidden
        The columns that a workbook hides.
    groups
        The columns under each name that is merged over several.
    """

    header: Row
    runs: list[Row]
    responses: list[int]
    hidden: list[int]
    groups: dict[str, list[int]]

    def column(self, j: int) -> Column:
        cells = [row.cells[j] for row in self.runs]
        return Column(self.header.cells[j], cells, [row.number for row in self.runs])

    def find(self, name: object) -> int:
        """Find a column by its name, or regardless of case or a prefix like "A:"."""
        names, wanted = self.header.cells, " ".join(str(name).split())
        loose = {wanted.casefold(), wanted.partition(":")[2].casefold()} - {""}
        found = [j for j, other in enumerate(names) if other and other == wanted]
        found = found or [j for j, n in enumerate(names) if n.casefold() in loose]
        if len(found) != 1:
            raise ValueError(
                f"No column {name!r} in the header, row {self.header.number}: it has "
                f"{quoted(filter(None, names), 40)}."
            )
        return found[0]


def find_layout(grid: Grid, responses: Collection[str]) -> Layout:
    rows = grid.rows
    if not rows:
        raise ValueError("The file holds no table: it is empty.")
    if len(rows[0].cells) < 2:
        raise ValueError(
            f"Row {rows[0].number} and the rest of the file have one column. Separate "
            "the factors and the response by commas, semicolons or tabs."
        )
    numeric = [j for j in range(len(rows[0].cells)) if _is_numeric(rows, j)]
    at = _find_header(rows, numeric, responses)
    roles = rows[at - 1].cells if at and _is_role_row(rows[at - 1]) else []
    header, *body = without(rows, rows[:at], "above the header")
    header, body = _clear_side_tables(header, body, grid.delimiter is None)
    runs = find_runs(header, body, numeric)
    if not runs:
        raise ValueError(
            f"The file has no runs below its header in row {header.number}."
        )

    names = [" ".join(cell.split()) for cell in header.cells]
    letters = [match[0][0] for name in names if (match := _LETTER.match(name))]
    if roles or letters[:2] == ["A", "B"]:
        names = [
            name[m.end() :] if (m := _LETTER.match(name)) else name for name in names
        ]
    groups = _name_merged_columns(grid, at, names, runs)
    if twice := [n for n, count in Counter(filter(None, names)).items() if count > 1]:
        raise ValueError(
            f"Row {header.number}, the header, has {quoted(twice)} more than once. "
            "Columns must be named differently."
        )
    marked = [j for j, role in enumerate(roles) if role.lower().startswith("response")]
    hidden = _warn_of_hidden_cells(grid, names, runs)
    return Layout(Row(header.number, names), runs, marked, hidden, groups)


def _clear_side_tables(
    header: Row, body: list[Row], workbook: bool
) -> tuple[Row, list[Row]]:
    """Blank the columns beyond an empty one that do not go on row for row."""
    filled = [
        {row.number for row in body if row.cells[j]} for j in range(len(header.cells))
    ]
    stretches = [
        list(columns)
        for used, columns in groupby(range(len(filled)), lambda j: bool(filled[j]))
        if used
    ]
    main = max(stretches, key=lambda s: sum(len(filled[j]) for j in s), default=[])
    height = len(set().union(*(filled[j] for j in main)))
    beside = {
        j
        for columns in stretches
        for j in columns
        if (
            not header.cells[j] and workbook and j > main[0]
            if columns is main
            else not header.cells[j]
            or max(len(filled[k]) for k in columns) < height / 2
        )
    }
    # An unnamed column of a workbook may yet be its response.
    beside -= {j for j in main if len(filled[j]) > height / 2}
    if not beside:
        return header, body
    warn(
        f"Left out column{'s' * (len(beside) > 1)} "
        f"{quoted((header.cells[j] or j + 1 for j in sorted(beside)), 20)} of the "
        "file: beside the table of runs."
    )
    header, *body = (
        replace(row, cells=["" if j in beside else c for j, c in enumerate(row.cells)])
        for row in (header, *body)
    )
    return header, [row for row in body if any(row.cells)]


def _name_merged_columns(
    grid: Grid, at: int, names: list[str], runs: list[Row]
) -> dict[str, list[int]]:
    """Complete `names` from the cells that are merged across them or above them."""
    groups, counts = {}, Counter(names)
    tops = {row.number: row for row in grid.rows[max(at - 1, 0) : at + 1]}
    for span in grid.look.merged:
        if span.rows.start not in tops or span.columns.start >= len(names):
            continue
        name = " ".join(tops[span.rows.start].cells[span.columns.start].split())
        columns = range(span.columns.start, min(span.columns.stop, len(names)))
        used = [j for j in columns if any(row.cells[j] for row in runs)]
        if name and len(used) > 1:
            groups[name] = used
            for i, j in enumerate(used, start=1):
                if grid.rows[at].number in span.rows:
                    names[j] = f"{name} {i}"
                elif names[j] and counts[names[j]] > 1:
                    names[j] = f"{name} {names[j]}"
    return groups


def _warn_of_hidden_cells(grid: Grid, names: list[str], runs: list[Row]) -> list[int]:
    """Name what is read though the workbook does not show it. Return the columns."""
    look, last = grid.look, runs[-1].number
    numbers = {
        n for some in look.hidden_rows for n in some[: max(last - some[0] + 1, 0)]
    }
    if rows := [row for row in runs if row.number in numbers]:
        warn(
            f"Read {name_rows(rows)} of the file, though hidden in the workbook. "
            "Delete what is no run."
        )
    columns = [
        j
        for j, name in enumerate(names)
        if name and any(j in some for some in look.hidden_columns)
    ]
    if columns:
        hidden = quoted((names[j] for j in columns), 20)
        warn(f"Read {hidden}, though hidden in the workbook.")
    return columns


def _is_numeric(rows: list[Row], j: int) -> bool:
    """Judge a column by its lower half, which no title reaches."""
    cells = [row.cells[j] for row in rows if row.cells[j]]
    lower = [cell for cell in cells[len(cells) // 2 :][:1000] if not is_blank(cell)]
    return sum(map(is_number, lower)) > len(lower) / 2


def _is_role_row(row: Row) -> bool:
    return sum(bool(_ROLE.fullmatch(cell)) for cell in row.cells) > 1


def _find_header(
    rows: list[Row], numeric: list[int], responses: Collection[str]
) -> int:
    """Take the first of the fullest rows that have words above numbers."""
    top, scores = rows[:_DEEPEST_HEADER], {}
    filled = [
        j for j in range(len(top[0].cells)) if sum(bool(r.cells[j]) for r in top) > 2
    ]
    usual = Counter(sum(map(bool, row.cells)) for row in rows).most_common(1)[0][0]
    first_full = next(
        i for i, row in enumerate(rows) if sum(map(bool, row.cells)) >= usual
    )
    for i, row in enumerate(top):
        texts, numbers = count_kinds(row, numeric)
        marks = _is_role_row(row) or all(
            map(_POSITION.fullmatch, filter(None, row.cells))
        )
        above_names = (
            marks and i + 1 < len(rows) and count_kinds(rows[i + 1], numeric)[0] > 1
        )
        # Names may be numbers too, but then nothing as full stands above them.
        named = texts > numbers or (i == first_full and (texts or not numeric))
        if named and not above_names:
            size = sum(bool(row.cells[j]) for j in filled or range(len(row.cells)))
            answered = any(name in row.cells for name in responses)
            scores[i] = (size >= usual / 2 and answered, size)
    best = max(scores, key=scores.__getitem__, default=None)
    runs_above = sum(
        count_kinds(row, numeric) == (0, len(numeric))
        and sum(map(bool, row.cells)) >= usual
        for row in rows[: best or 0]
    )
    if (
        best is None
        or scores[best][1] < min(usual, len(filled)) / 2
        or (numeric and runs_above > 2)
    ):
        raise ValueError(
            f"The table seems to start in row {rows[first_full].number} without a "
            "header. Put a row of column names above the runs."
        )
    return best
