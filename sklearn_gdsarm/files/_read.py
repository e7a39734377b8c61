"""Read an experiment from the file that a lab or its software saved."""

import os
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._limits import MAX_FILE_BYTES, check_limit
from .._typing import FloatArray
from .._validation import check_list, check_option, quoted, refuse, warn
from ..tables._bookkeeping import is_block_name, is_bookkeeping, is_order
from ..tables._coding import MOST_DESIGNED_LEVELS
from ._columns import Column, Decimals
from ._delimited import read_delimited
from ._grid import Grid
from ._layout import Layout, find_layout, name_rows
from ._numbers import is_blank, is_number, parse_number, proven_marks
from ._workbook import is_workbook, read_workbook


@dataclass(frozen=True)
class Sheet:
    """An experiment, and how its file was written."""

    X: dict[str, NDArray[Any]]
    y: FloatArray
    response: str
    ignored: dict[str, list[str]]
    delimiter: str | None
    decimal: str


def read_experiment(
    path: str | os.PathLike[str],
    response: str | None = None,
    *,
    ignore: Collection[str] = (),
    keep: Collection[str] = (),
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> tuple[dict[str, NDArray[Any]], FloatArray]:
    """Read the factors and the response from a CSV file or an Excel workbook.

    Titles, units, notes, bookkeeping columns such as RunOrder, and runs without a
    response are left out, each with a warning. Whatever is ambiguous is an error
    that names the row of the file. The limit is 20 MB, unpacked too.

    Parameters
    ----------
    path : str or path
        Delimited text, or .xlsx, which needs openpyxl (the ``excel`` extra).
    response : str, default=None
        The name of its column. None takes the last column of measured numbers.
    ignore : list of str, default=()
        Columns to leave out, such as other responses.
    keep : list of str, default=()
        Columns to keep as they are, though they look like bookkeeping or notes.
    sheet : str or int, default=None
        The workbook's sheet. None takes the only one that holds a table.
    encoding : str, default=None
        None recognises UTF-8 and UTF-16, and otherwise guesses Windows-1252.
    decimal : {".", ","}, default=None
        The decimal mark. None works it out from the numbers.

    Returns
    -------
    X : dict of str to ndarray
        A column of numbers or of text for each factor. Every estimator takes it, and
        so does ``pandas.DataFrame``.
    y : ndarray of shape (n_runs,)
        The response.
    """
    found = read_sheet(path, response, ignore, keep, sheet, encoding, decimal)
    return found.X, found.y


def read_sheet(
    path: Any,
    response: str | None,
    ignore: Collection[str],
    keep: Collection[str],
    sheet: str | int | None,
    encoding: str | None,
    decimal: str | None,
) -> Sheet:
    check_option("decimal", decimal, (None, ".", ","))
    if not isinstance(response, str | None):
        raise refuse("response", response, "the name of a column", False)
    grid = _read_grid(path, sheet, encoding)
    layout = find_layout(grid, response)
    ignored, kept = (
        {_find(layout, name) for name in check_list(argument, names, "column names")}
        for argument, names in (("ignore", ignore), ("keep", keep))
    )
    offered = [j for j in range(len(layout.header.cells)) if j not in ignored]
    _refuse_stray_cells(layout, offered)
    if response is None:
        target = _guess_response(layout, [j for j in offered if j not in kept])
    else:
        target = _find(layout, response)
    layout = _drop_unanswered(layout, target)

    factors = _choose_factors(layout, [j for j in offered if j != target], kept)
    columns = {j: _column(layout, j) for j in factors}
    answers = _column(layout, target).without_unit()
    numeric = [answers, *(column for column in columns.values() if column.is_numeric)]
    proven = proven_marks(cell for column in numeric for cell in column.cells)
    decimals = Decimals(decimal, proven, grid.delimiter)
    return Sheet(
        {c.name: c.values(decimals, trusted=j in kept) for j, c in columns.items()},
        answers.numbers(decimals),
        answers.name,
        {layout.header.cells[j]: layout.cells(j) for j in sorted(ignored - {target})},
        grid.delimiter,
        decimal or ("," if proven == {","} else "."),
    )


def _read_grid(path: Any, sheet: str | int | None, encoding: str | None) -> Grid:
    if not isinstance(path, str | os.PathLike):
        raise refuse("path", path, "the path of a file", False)
    size, remedy = Path(path).stat().st_size, "Read it with pandas."
    check_limit(size, MAX_FILE_BYTES, "Bytes in the file", remedy)
    with open(path, "rb") as file:
        data = file.read(MAX_FILE_BYTES + 1)  # a pipe has no size
    check_limit(len(data), MAX_FILE_BYTES, "Bytes in the file", remedy)
    if is_workbook(data):
        return read_workbook(data, sheet)
    if sheet is not None:
        warn(f"The file is no workbook, so sheet={sheet!r} has no effect.")
    return read_delimited(data, encoding)


def _column(layout: Layout, j: int) -> Column:
    rows = [row.number for row in layout.runs]
    return Column(layout.header.cells[j], layout.cells(j), rows)


def _find(layout: Layout, name: object) -> int:
    """Find a column by its name, or else regardless of case or a prefix like "A:"."""
    names, wanted = layout.header.cells, " ".join(str(name).split())
    loose = {wanted.casefold(), wanted.partition(":")[2].casefold()} - {""}
    found = [j for j, other in enumerate(names) if other and other == wanted]
    found = found or [j for j, other in enumerate(names) if other.casefold() in loose]
    if len(found) != 1:
        raise ValueError(
            f"No column {name!r} in the header, row {layout.header.number}: it has "
            f"{quoted(filter(None, names), 40)}."
        )
    return found[0]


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


def _is_bookkeeping(column: Column) -> bool:
    distinct = len(set(column.cells)) == len(column.cells)
    numbering = distinct and all(c.isdigit() or not is_number(c) for c in column.cells)
    lone_block = is_block_name(column.name) and len(set(column.cells)) == 1
    return not column.name or lone_block or is_bookkeeping(column.name, numbering)


def _guess_response(layout: Layout, offered: list[int]) -> int:
    names = layout.header.cells
    if marked := [j for j in layout.responses if j in offered]:
        if len(marked) > 1:
            listed = quoted(names[j] for j in marked)
            raise ValueError(f"The file has several responses: {listed}. Name one.")
        return marked[0]
    sizes = {}
    for j in offered:
        column = _column(layout, j).without_unit()
        numbers = [n for c in column.cells if (n := parse_number(c, ".")) is not None]
        counts_runs = len(numbers) == len(column.cells) and is_order(np.array(numbers))
        if column.is_numeric and not (
            _is_bookkeeping(column) or is_block_name(column.name) or counts_runs
        ):
            sizes[j] = len(set(column.cells))
    most = min(MOST_DESIGNED_LEVELS, len(layout.runs) / 2)
    measured = [j for j, size in sizes.items() if size > most]
    last = max((j for j in offered if names[j]), default=None)
    if not measured and last not in sizes:
        raise ValueError(
            f"No column under the header, row {layout.header.number}, holds measured "
            f"numbers. Fill the response in, or name it: "
            f"{quoted(filter(None, names), 40)}."
        )
    target = (measured or list(sizes))[-1]
    if target != last:
        warn(f"Took {names[target]!r} as the response. Name another if that is wrong.")
    return target


def _drop_unanswered(layout: Layout, target: int) -> Layout:
    name = layout.header.cells[target]
    blank = [row for row in layout.runs if is_blank(row.cells[target])]
    if len(blank) == len(layout.runs):
        raise ValueError(
            f"The response {name!r} is blank in every row from {blank[0].number} on. "
            "If it holds formulas, open the workbook in a spreadsheet and save it."
        )
    if blank:
        warn(f"Left out {name_rows(blank)} of the file: {name!r} is blank or missing.")
    return replace(
        layout, runs=[r for r in layout.runs if not is_blank(r.cells[target])]
    )


def _choose_factors(layout: Layout, offered: list[int], kept: set[int]) -> list[int]:
    factors: list[int] = []
    left_out: dict[str, list[str]] = {}
    for j in offered:
        column = _column(layout, j)
        reasons = {
            "empty": not any(column.cells),
            "bookkeeping": _is_bookkeeping(column),
            "other responses": j in layout.responses,
            "notes or identifiers": column.is_note,
        }
        if j in kept or not any(reasons.values()):
            factors.append(j)
        elif column.name or not reasons["empty"]:
            reason = next(reason for reason, applies in reasons.items() if applies)
            left_out.setdefault(reason, []).append(column.name or f"column {j + 1}")
    for reason, names in left_out.items():
        warn(
            f"Left out as {reason}: {quoted(names, 40)}. "
            "To keep one, use keep=, or --keep."
        )
    if not factors:
        raise ValueError(
            f"The header, row {layout.header.number}, names no factor beside the "
            "response."
        )
    return factors
