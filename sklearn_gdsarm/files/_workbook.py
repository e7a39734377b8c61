"""Workbooks: .xlsx through openpyxl, and .xls and .ods through calamine."""

import datetime
import io
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any
from zipfile import ZipFile

from .._limits import MAX_FILE_BYTES, LimitError, check_limit
from .._messages import Argument, Message
from .._validation import import_extra, is_integer, quoted, refuse, warn
from ..tables._labels import format_date
from ._durations import write_duration
from ._formats import ods_formats, xlsx_formats
from ._grid import CellFormats, Grid, Span, check_cells, make_grid
from ._numbers import Failed, Stored
from ._xls import check_xls_size

_ARCHIVE = b"PK\x03\x04"
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class _Page:
    title: str
    visible: bool
    read: Callable[[], Grid]


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ARCHIVE, _OLD_EXCEL))


def read_workbook(data: bytes, sheet: str | int | None) -> Grid:
    with _open(data, sheet) as pages:
        if sheet is not None:
            return _find_sheet(pages, sheet).read()
        grids = {page.title: page.read() for page in pages if page.visible}
    tables = [title for title, grid in grids.items() if _holds_a_table(grid)]
    if len(tables) > 1:
        raise ValueError(
            Message(
                f"The workbook has tables on several sheets: {quoted(tables)}. "
                "Name one (",
                Argument("sheet"),
                ").",
            )
        )
    if not tables:
        return max(
            grids.values(), key=lambda grid: len(grid.rows), default=Grid([], None)
        )
    if others := [t for t, grid in grids.items() if grid.rows and t != tables[0]]:
        warn(f"Read the sheet {tables[0]!r}, and left out {quoted(others)}.")
    return grids[tables[0]]


def _open(data: bytes, sheet: str | int | None) -> Any:
    if data.startswith(_OLD_EXCEL):
        with _damage_explained():
            check_xls_size(data, sheet)
        return _calamine_pages(data, None)
    with _damage_explained():
        archive = ZipFile(io.BytesIO(data))
    # zipfile never yields more than the size that an entry declares.
    size = sum(part.file_size for part in archive.infolist())
    remedy = "Save the one sheet as CSV."
    check_limit(size, MAX_FILE_BYTES, "Bytes in the unpacked workbook", remedy)
    if "xl/workbook.xml" in archive.namelist():
        return _xlsx_pages(data, archive)
    if "content.xml" in archive.namelist():
        return _calamine_pages(data, archive)
    raise ValueError(
        "The file is an archive but no .xlsx or .ods workbook. Save it as one, or as "
        "CSV."
    )


@contextmanager
def _xlsx_pages(data: bytes, archive: ZipFile) -> Iterator[list[_Page]]:
    openpyxl = import_extra("openpyxl", "excel", "Reading an .xlsx workbook")
    with _damage_explained():
        formats_by_sheet = xlsx_formats(archive)
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)

    def read(page: Any) -> Grid:
        page.reset_dimensions()  # some programs declare a wrong size
        return _grid(page.iter_rows(values_only=True), formats_by_sheet.get(page.title))

    with closing(book):
        yield [
            _Page(page.title, page.sheet_state == "visible", partial(read, page))
            for page in book.worksheets
        ]


@contextmanager
def _calamine_pages(data: bytes, ods: ZipFile | None) -> Iterator[list[_Page]]:
    purpose = f"Reading an {'.ods' if ods else '.xls'} workbook"
    calamine = import_extra("python_calamine", "excel", purpose)
    with _damage_explained():
        formats_by_sheet = ods_formats(ods) if ods else {}
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))

    def read(title: str) -> Grid:
        with _damage_explained():
            page = book.get_sheet_by_name(title)
        bottom, right = page.end or (0, 0)
        check_cells((bottom + 1) * (right + 1))
        merged = [
            Span(range(top + 1, bottom + 2), range(left, right + 1))
            for (top, left), (bottom, right) in page.merged_cell_ranges or []
        ]
        rows = page.to_python(skip_empty_area=False)
        formats = formats_by_sheet.get(title, CellFormats(merged))
        for span, error in formats.errors:
            rows += [[] for _ in range(span.rows.stop - 1 - len(rows))]
            for row in rows[span.rows.start - 1 : span.rows.stop - 1]:
                row += [""] * (span.columns.stop - len(row))
                row[span.columns.start : span.columns.stop] = [Failed(error)] * len(
                    span.columns
                )
        return _grid(rows, formats)

    with closing(book):
        shown = calamine.SheetVisibleEnum.Visible
        yield [
            _Page(page.name, page.visible == shown, partial(read, page.name))
            for page in book.sheets_metadata
            if page.typ == calamine.SheetTypeEnum.WorkSheet
        ]


@contextmanager
def _damage_explained() -> Iterator[None]:
    """The libraries raise errors of many kinds, and warn of styles that they drop."""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            yield
    except (LimitError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise ValueError(
            f"The workbook is damaged or has a password ({error}). Save it again as a "
            "plain .xlsx or .xls workbook, or as CSV."
        ) from error


def _find_sheet(pages: list[_Page], sheet: str | int) -> _Page:
    """A title comes first, so that the sheet called "1" can be named."""
    titles = [page.title for page in pages]
    if sheet in titles:
        return pages[titles.index(str(sheet))]
    numbered = (is_integer(sheet) or isinstance(sheet, str)) and str(sheet).isdecimal()
    if numbered and int(sheet) < len(pages):
        return pages[int(sheet)]
    raise refuse("sheet", sheet, f"one of {quoted(titles)}, or a position from 0", True)


def _grid(rows: Iterable[Iterable[object]], formats: CellFormats | None) -> Grid:
    texts = ([_as_text(value) for value in values] for values in rows)
    with _damage_explained():
        return make_grid(enumerate(texts, start=1), None, formats)


def _as_text(value: object) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Stored(repr(value).removesuffix(".0"))
    if isinstance(value, datetime.date | datetime.time):
        return format_date(value)
    if duration := write_duration(value):
        return duration
    if isinstance(value, str):
        return value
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
