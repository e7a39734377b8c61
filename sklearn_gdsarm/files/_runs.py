"""Tell the runs from the other rows below a header."""

import re
from collections import Counter
from collections.abc import Iterator

from .._validation import quoted, warn
from ._grid import Row
from ._numbers import is_blank, is_numeral
from ._totals import find_totals

_SUMMARY = re.compile(
    r"(grand |sub)?total|sum|mean|average|avg|median|sd|std\.? ?dev\.?"
)
_EXCLUDED = re.compile(r"excl(\.|uded?|u|uido|uso)?|ausgeschlossen", re.IGNORECASE)
_INCLUDED = re.compile(r"incl(\.|uded?|u|uido|uso)?", re.IGNORECASE)
_YES, _NO = ("x", "y", "yes", "true", "1"), ("n", "no", "false", "0")
_ROWS_SEARCHED = 200


def find_runs(
    header: Row, body: list[Row], numeric: list[int], measured: bool
) -> list[Row]:
    """Return the runs, and name the rest in warnings."""
    units = [row for row in body[:2] if _is_units(row, body, numeric)]
    again = [row for row in body if row.cells == header.cells]
    runs = without(body, again, "a repeated header")
    runs = without(runs, list(_remarks(runs, numeric)), "a remark or a total")
    runs = without(runs, units, "units")
    runs = without(
        runs, _second_table(header, runs, numeric), "a table of something else"
    )
    totals, doubts = find_totals(runs) if measured else ([], [])
    runs = without(runs, totals, "a sum, mean or effect of the runs")
    if doubts:
        warn(
            f"Took {name_rows(doubts)} of the file as a run, though it could be a "
            "summary of the others. If it is one, delete it."
        )
    return without(runs, list(_excluded(header, runs)), "marked as excluded")


def without(rows: list[Row], some: list[Row], reason: str) -> list[Row]:
    """Leave some rows out, with a warning."""
    numbers = {row.number for row in some}
    if found := [row for row in rows if row.number in numbers]:
        warn(f"Left out {name_rows(found)} of the file: {reason}.")
    return [row for row in rows if row.number not in numbers]


def name_rows(rows: list[Row]) -> str:
    numbers = quoted((row.number for row in rows), 20)
    return f"{'rows' if len(rows) > 1 else 'row'} {numbers}"


def count_kinds(row: Row, columns: list[int]) -> tuple[int, int]:
    """Count the row's texts and its numbers in these columns."""
    cells = [row.cells[j] for j in columns if not is_blank(row.cells[j])]
    numbers = sum(map(is_numeral, cells))
    return len(cells) - numbers, numbers


def _second_table(header: Row, runs: list[Row], numeric: list[int]) -> list[Row]:
    """Its header has words where the runs have numbers, and numbers below them.

    Return its rows, and refuse it if it could hold further runs.
    """
    for i in range(1, len(runs) - 1):
        row, (texts, numbers) = runs[i], count_kinds(runs[i], numeric)
        apart = row.number > runs[i - 1].number + 1
        is_header = texts > max(numbers, 1) and (apart or not numbers)
        if not (is_header and count_kinds(runs[i + 1], numeric)[1]):
            continue
        names = {cell.casefold() for cell in header.cells if cell}
        renamed = sum(cell.casefold() in names for cell in row.cells) <= len(names) / 2
        reshaped = set(map(_shape, runs[:i])).isdisjoint(map(_shape, runs[i + 1 :]))
        if renamed and reshaped and i > len(runs) / 3:
            return runs[i:]
        raise ValueError(
            f"A second table starts in row {row.number} of the file. Keep one "
            "table of runs on a sheet: move this one to another, or join the two "
            "under one header, with a column that tells them apart."
        )
    return []


def _shape(row: Row) -> tuple[bool, ...]:
    return tuple(map(is_numeral, row.cells))


def _is_units(row: Row, body: list[Row], numeric: list[int]) -> bool:
    """Tell units from a run with a typing error, whose other cells recur below it."""
    texts, numbers = count_kinds(row, numeric)
    recurring = sum(
        bool(cell) and any(other.cells[j] == cell for other in body[2:_ROWS_SEARCHED])
        for j, cell in enumerate(row.cells)
    )
    return texts > numbers and texts > recurring


def _remarks(body: list[Row], numeric: list[int]) -> Iterator[Row]:
    firsts = [next((j, c) for j, c in enumerate(row.cells) if c) for row in body]
    counts = Counter(firsts)
    for row, (j, first) in zip(body, firsts, strict=True):
        if sum(map(bool, row.cells)) == 1:
            if not is_numeral(first):
                yield row
        elif (first.startswith("# ") and j in numeric) or (
            _SUMMARY.fullmatch(first.casefold().rstrip(":"))
            and (counts[j, first] == 1 or j in numeric)
        ):
            yield row


def _excluded(header: Row, runs: list[Row]) -> Iterator[Row]:
    """A factor can be "included" or "excluded" too, but then in half of the runs."""
    for j, name in enumerate(header.cells):
        marks: tuple[str, ...] = ()
        if _EXCLUDED.fullmatch(name):
            marks = _YES
        elif _INCLUDED.fullmatch(name):
            marks = _NO
        marked = [
            row
            for row in runs
            if _EXCLUDED.fullmatch(row.cells[j]) or row.cells[j].casefold() in marks
        ]
        if len(marked) <= len(runs) / 3 or "excl" in name.casefold():
            yield from marked
