"""Find the table in a grid: its header, its runs, and the rows that are neither."""

import re
from collections import Counter
from dataclasses import dataclass

from .._validation import quoted, warn
from ._grid import Grid, Row
from ._numbers import is_blank, is_number

# The row that Design-Expert or Minitab puts above the names.
_ROLE = re.compile(r"(factor|response|component) \d+", re.IGNORECASE)
_POSITION = re.compile(r"C\d+(-[TD])?")
_LETTER = re.compile(r"([A-Za-z]|R\d+): ?(?=\S)")
_SUMMARY = re.compile(
    r"(grand |sub)?total|sum|mean|average|avg|median|sd|std\.? ?dev\.?"
)
_DEEPEST_HEADER = 200


@dataclass(frozen=True)
class Layout:
    """`responses` are the columns that the file itself marks as such."""

    header: Row
    runs: list[Row]
    responses: list[int]

    def cells(self, j: int) -> list[str]:
        return [row.cells[j] for row in self.runs]


def find_layout(grid: Grid, response: str | None) -> Layout:
    rows = grid.rows
    if not rows:
        raise ValueError("The file holds no table: it is empty.")
    if len(rows[0].cells) < 2:
        raise ValueError(
            f"Row {rows[0].number} and the rest of the file have one column. Separate "
            "the factors and the response by commas, semicolons or tabs."
        )
    numeric = [j for j in range(len(rows[0].cells)) if _is_numeric(rows, j)]
    at = _find_header(rows, numeric, response)
    header, above, body = rows[at], rows[:at], rows[at + 1 :]
    roles = above[-1].cells if above and _is_role_row(above[-1]) else []
    _leave_out(above, "above the header")

    units = [row for row in body[:2] if _is_units(row, body, numeric)]
    again = [row for row in body if row.cells == header.cells]
    remarks = [row for row in body if _is_remark(row, body, numeric)]
    left_out: set[int] = set()
    for some, reason in (
        (again, "a repeated header"),
        (remarks, "a remark or a total"),
        (units, "units"),
    ):
        _leave_out([row for row in some if row.number not in left_out], reason)
        left_out |= {row.number for row in some}
    runs = [row for row in body if row.number not in left_out]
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
    if twice := [n for n, count in Counter(filter(None, names)).items() if count > 1]:
        raise ValueError(
            f"Row {header.number}, the header, has {quoted(twice)} more than once. "
            "Columns must be named differently."
        )
    responses = [
        j for j, role in enumerate(roles) if role.lower().startswith("response")
    ]
    return Layout(Row(header.number, names), runs, responses)


def name_rows(rows: list[Row]) -> str:
    return f"row{'s' * (len(rows) > 1)} {quoted((row.number for row in rows), 20)}"


def _leave_out(rows: list[Row], reason: str) -> None:
    if rows:
        warn(f"Left out {name_rows(rows)} of the file: {reason}.")


def _is_numeric(rows: list[Row], j: int) -> bool:
    """Judge a column by its lower half, which no title reaches."""
    cells = [row.cells[j] for row in rows if row.cells[j]]
    lower = [cell for cell in cells[len(cells) // 2 :][:1000] if not is_blank(cell)]
    return sum(map(is_number, lower)) > len(lower) / 2


def _count_kinds(row: Row, columns: list[int]) -> tuple[int, int]:
    """Count the row's texts and its numbers in these columns."""
    cells = [row.cells[j] for j in columns if not is_blank(row.cells[j])]
    numbers = sum(map(is_number, cells))
    return len(cells) - numbers, numbers


def _is_role_row(row: Row) -> bool:
    return sum(bool(_ROLE.fullmatch(cell)) for cell in row.cells) > 1


def _find_header(rows: list[Row], numeric: list[int], response: str | None) -> int:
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
        texts, numbers = _count_kinds(row, numeric)
        marks = _is_role_row(row) or all(
            map(_POSITION.fullmatch, filter(None, row.cells))
        )
        above_names = (
            marks and i + 1 < len(rows) and _count_kinds(rows[i + 1], numeric)[0] > 1
        )
        # Names may be numbers too, but then nothing as full stands above them.
        named = texts > numbers or (i == first_full and (texts or not numeric))
        if named and not above_names:
            size = sum(bool(row.cells[j]) for j in filled or range(len(row.cells)))
            scores[i] = (size >= usual / 2 and response in row.cells, size)
    best = max(scores, key=scores.__getitem__, default=None)
    runs_above = sum(
        _count_kinds(row, numeric) == (0, len(numeric))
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


def _is_units(row: Row, body: list[Row], numeric: list[int]) -> bool:
    """Tell units from a run with a typing error, whose other cells recur below it."""
    texts, numbers = _count_kinds(row, numeric)
    recurring = sum(
        bool(cell) and any(other.cells[j] == cell for other in body[2:_DEEPEST_HEADER])
        for j, cell in enumerate(row.cells)
    )
    return texts > numbers and texts > recurring


def _is_remark(row: Row, body: list[Row], numeric: list[int]) -> bool:
    j, first = next((j, cell) for j, cell in enumerate(row.cells) if cell)
    if sum(map(bool, row.cells)) == 1:
        return not is_number(first)
    if first.startswith("# ") and j in numeric:
        return True
    # "Average" can be a level too, but then it recurs.
    return bool(_SUMMARY.fullmatch(first.casefold().rstrip(":"))) and (
        sum(other.cells[j] == first for other in body) == 1
    )
