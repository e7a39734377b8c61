"""Find the table in a grid: its header, its runs, and what stands beside them."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace

from .._validation import quoted, warn
from ._beside import clear_side_tables, has_levels, without_longer_tables
from ._columns import Column
from ._grid import Grid, Row
from ._numbers import is_blank, is_numeral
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
        names = self.header.cells
        wanted = " ".join(str(name).split())
        loose = {wanted.casefold(), wanted.partition(":")[2].casefold()} - {""}
        found = [j for j, other in enumerate(names) if other and other == wanted]
        found = found or [j for j, n in enumerate(names) if n.casefold() in loose]
        if len(found) > 1 and len({names[j] for j in found}) == 1:
            raise self._repeated([wanted])
        if len(found) != 1:
            raise ValueError(
                f"No column {name!r} in the header, row {self.header.number}: it has "
                f"{quoted(filter(None, names), 40)}."
            )
        return found[0]

    def with_distinct_names(self, needed: Collection[int]) -> "Layout":
        """Number the names that repeat, unless two needed columns share one."""
        names = list(self.header.cells)
        counts = Counter(names[j] for j in needed)
        if twice := [name for name, count in counts.items() if count > 1]:
            raise self._repeated(twice)
        for j, name in enumerate(self.header.cells):
            if name and j not in needed:
                counts[name] += 1
                names[j] = name if counts[name] == 1 else f"{name} ({counts[name]})"
        return replace(self, header=replace(self.header, cells=names))

    def _repeated(self, names: list[str]) -> ValueError:
        return ValueError(
            f"Row {self.header.number}, the header, has {quoted(names)} more than "
            "once. Columns must be named differently."
        )


def find_layout(
    grid: Grid, responses: Collection[str], measured: bool = True
) -> Layout:
    """Only a table that is `measured` has anything to sum up."""
    rows = grid.rows
    if not rows:
        raise ValueError("The file holds no table: it is empty.")
    if len(rows[0].cells) < 2:
        remedy = "Separate the factors and the response by commas, semicolons or tabs."
        if grid.delimiter is None:
            remedy = "Give each factor and the response a column of its own."
        raise ValueError(
            f"Row {rows[0].number} and the rest of the file have one column. {remedy}"
        )
    numeric = _numeric_columns(rows)
    own = without_longer_tables(rows, responses)
    first = own[_find_header(own, responses)]
    at = [row.number for row in rows].index(first.number)
    roles = rows[at - 1].cells if at and _is_role_row(rows[at - 1]) else []
    top, header, body = _join_header(rows, at, numeric)
    without(rows, top, "above the header")
    header, body = clear_side_tables(header, body, grid.delimiter is None, responses)
    numeric = [j for j in numeric if any(row.cells[j] for row in body)]
    runs = find_runs(header, body, numeric, measured)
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
    marked = [j for j, role in enumerate(roles) if role.lower().startswith("response")]
    hidden = _warn_of_hidden_cells(grid, names, runs)
    return Layout(replace(header, cells=names), runs, marked, hidden, groups)


def _join_header(
    rows: list[Row], at: int, numeric: list[int]
) -> tuple[list[Row], Row, list[Row]]:
    """Split the rows at the header. One that lacks names may share two rows."""
    for top in (at, at - 1):
        if 0 <= top < len(rows) - 2 and not _is_role_row(rows[top]):
            upper, lower, *body = rows[top:]
            used = [
                j
                for j in range(len(upper.cells))
                if sum(bool(r.cells[j]) for r in body) > len(body) / 2
            ]
            gaps = [j for j in used[1:] if not rows[at].cells[j]]
            names = _joined_names(upper.cells, lower.cells, used)
            worded = not count_kinds(upper, numeric)[1] + count_kinds(lower, numeric)[1]
            distinct = len({names[j] for j in used} - {""}) == len(used)
            if gaps and worded and distinct:
                return rows[:top], replace(lower, cells=names), body
    return rows[:at], rows[at], rows[at + 1 :]


def _joined_names(upper: list[str], lower: list[str], used: list[int]) -> list[str]:
    """A name with blanks to its right heads a group, whose columns are named below."""
    names = list(upper)
    group = ""
    for j in used:
        group = upper[j] or group
        in_group = not upper[j] or (j + 1 in used and not upper[j + 1])
        if lower[j] and in_group:
            repeated = lower.count(lower[j]) > 1
            names[j] = f"{group} {lower[j]}".strip() if repeated else lower[j]
    return names


def _name_merged_columns(
    grid: Grid, at: int, names: list[str], runs: list[Row]
) -> dict[str, list[int]]:
    """Complete `names` from the cells that are merged across them or above them."""
    groups = {}
    counts = Counter(names)
    tops = {row.number: row for row in grid.rows[max(at - 1, 0) : at + 1]}
    for span in grid.formats.merged:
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
    formats = grid.formats
    last = runs[-1].number
    numbers = {
        n for some in formats.hidden_rows for n in some[: max(last - some[0] + 1, 0)]
    }
    if rows := [row for row in runs if row.number in numbers]:
        warn(
            f"Read {name_rows(rows)} of the file, though hidden in the workbook. "
            "Delete what is no run."
        )
    columns = [
        j
        for j, name in enumerate(names)
        if name and any(j in some for some in formats.hidden_columns)
    ]
    if columns:
        hidden = quoted((names[j] for j in columns), 20)
        warn(f"Read {hidden}, though hidden in the workbook.")
    return columns


def _numeric_columns(rows: list[Row]) -> list[int]:
    return [j for j in range(len(rows[0].cells)) if _is_numeric(rows, j)]


def _is_numeric(rows: list[Row], j: int) -> bool:
    """Judge a column by its lower half, which no title reaches."""
    cells = [row.cells[j] for row in rows if row.cells[j]]
    lower = [cell for cell in cells[len(cells) // 2 :][:1000] if not is_blank(cell)]
    return sum(map(is_numeral, lower)) > len(lower) / 2


def _is_role_row(row: Row) -> bool:
    return sum(bool(_ROLE.fullmatch(cell)) for cell in row.cells) > 1


def _find_header(rows: list[Row], responses: Collection[str]) -> int:
    """Take the first of the fullest rows that have words above numbers."""
    numeric = _numeric_columns(rows)
    top = rows[:_DEEPEST_HEADER]
    scores = {}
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
            # A table of results below the runs can be the fuller, but holds no levels.
            below = rows[i + 1 : i + 1 + _DEEPEST_HEADER]
            factors = [j for j in filled if row.cells[j] and has_levels(below, j)]
            scores[i] = (size >= usual / 2 and answered, len(factors) > 2, size)
    best = max(scores, key=scores.__getitem__, default=None)
    runs_above = sum(
        count_kinds(row, numeric) == (0, len(numeric))
        and sum(map(bool, row.cells)) >= usual
        for row in rows[: best or 0]
    )
    if (
        best is None
        or scores[best][-1] < min(usual, len(filled)) / 2
        or (numeric and runs_above > 2)
    ):
        raise ValueError(
            f"The table seems to start in row {rows[first_full].number} without a "
            "header. Put a row of column names above the runs."
        )
    return best
