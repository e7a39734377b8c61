"""Excel workbooks, through openpyxl."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from .._limits import MAX_FILE_BYTES, check_limit
from .._validation import import_extra, is_integer, quoted, refuse, warn
from ..tables._labels import format_date
from ._grid import Grid, make_grid


def read_workbook(data: bytes, sheet: str | int | None) -> Grid:
    with _damage_explained():
        parts = zipfile.ZipFile(io.BytesIO(data)).infolist()
    # zipfile never yields more than the size that an entry declares.
    size, remedy = sum(part.file_size for part in parts), "Save the one sheet as CSV."
    check_limit(size, MAX_FILE_BYTES, "Bytes in the unpacked workbook", remedy)
    if not any(part.filename == "xl/workbook.xml" for part in parts):
        raise ValueError(
            "The file is an archive but no .xlsx workbook. Save it as one, or as CSV."
        )
    openpyxl = import_extra("openpyxl", "excel", "Reading a workbook")
    with _damage_explained():
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    with closing(book):
        if sheet is not None:
            return make_grid(_rows(_find_sheet(book, sheet)), None)
        visible = [page for page in book.worksheets if page.sheet_state == "visible"]
        grids = {page.title: make_grid(_rows(page), None) for page in visible}
    tables = [title for title, grid in grids.items() if _holds_a_table(grid)]
    if len(tables) > 1:
        raise ValueError(
            f"The workbook has tables on several sheets: {quoted(tables)}. Name one "
            "(sheet=, or --sheet)."
        )
    if not tables:
        return max(
            grids.values(), key=lambda grid: len(grid.rows), default=Grid([], None)
        )
    if others := [t for t, grid in grids.items() if grid.rows and t != tables[0]]:
        warn(f"Read the sheet {tables[0]!r}, and left out {quoted(others)}.")
    return grids[tables[0]]


@contextmanager
def _damage_explained() -> Iterator[None]:
    """openpyxl raises errors of many kinds, and warns of styles that it drops."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except Exception as error:
        raise ValueError(
            f"The workbook is damaged ({error}). Save it again."
        ) from error


def _find_sheet(book: Any, sheet: str | int) -> Any:
    for position, page in enumerate(book.worksheets):
        if sheet == (position if is_integer(sheet) else page.title):
            return page
    titles = quoted(page.title for page in book.worksheets)
    raise refuse("sheet", sheet, f"one of {titles}, or a position from 0", True)


def _rows(page: Any) -> Iterator[tuple[int, list[str]]]:
    page.reset_dimensions()  # some programs declare a wrong size
    with _damage_explained():
        for number, values in enumerate(page.iter_rows(values_only=True), start=1):
            if values:
                yield number, [_as_text(value) for value in values]


def _as_text(value: object) -> str:
    if isinstance(value, float):
        # With an exponent, no reading of the marks can take 1.234 for 1,234.
        return f"{value:.16e}"
    if isinstance(value, datetime.date | datetime.time):
        return format_date(value)
    return "" if value is None else str(value)


def _holds_a_table(grid: Grid) -> bool:
    """Tell a sheet of runs from a cover or a page of notes."""
    numeric = [
        row
        for row in grid.rows
        if sum(map(bool, row.cells)) > 1
        and any(c.lstrip("-")[:1].isdigit() for c in row.cells)
    ]
    return len(numeric) >= 4
