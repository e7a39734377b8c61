import io
import re
import sys
import zipfile

import matplotlib.pyplot as plt
import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text
from openpyxl.drawing.image import Image

from sklearn_gdsarm.files._read import read_grid
from sklearn_gdsarm.files._sheet import make_sheet

from .helpers import EXPECTED, HEADER, read

TABLE = [HEADER, *map(list, zip(*EXPECTED.values(), strict=True))]


def as_bytes(save):
    data = io.BytesIO()
    save(data)
    return data.getvalue()


def xlsx(sheets, merged=(), hidden_rows=(), hidden_columns=(), image=None):
    """`merged` holds (top, bottom, left, right); everything counts from 0."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        page = book.create_sheet(title)
        for row in rows:
            page.append(row)
    for top, bottom, left, right in merged:
        page.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    for i in hidden_rows:
        page.row_dimensions[i + 1].hidden = True
    for j in hidden_columns:
        page.column_dimensions["ABCDEFGH"[j]].hidden = True
    if image:
        page.add_image(image, "H2")
    return as_bytes(book.save)


def xls(sheets, merged=()):
    book = xlwt.Workbook()
    for title, rows in sheets.items():
        page = book.add_sheet(title, cell_overwrite_ok=True)
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                page.write(i, j, cell)
    for span in merged:
        page.merge(*span)
    return as_bytes(book.save)


def ods(sheets, merged=(), hidden_rows=(), hidden_columns=(), repeats=1):
    book = opendocument.OpenDocumentSpreadsheet()
    spans = {
        (top, left): {
            "numberrowsspanned": bottom - top + 1,
            "numbercolumnsspanned": right - left + 1,
        }
        for top, bottom, left, right in merged
    }
    for title, rows in sheets.items():
        book.spreadsheet.addElement(page := table.Table(name=title))
        for j in range(8):
            shown = "collapse" if j in hidden_columns else "visible"
            page.addElement(table.TableColumn(visibility=shown))
        for i, row in enumerate(rows):
            shown = "collapse" if i in hidden_rows else "visible"
            line = table.TableRow(visibility=shown, numberrowsrepeated=repeats)
            page.addElement(line)
            for j, value in enumerate(row or [None]):
                kind = {"valuetype": "float", "value": value}
                if isinstance(value, str | None):
                    kind = {"valuetype": "string"} if value else {}
                line.addElement(
                    cell := table.TableCell(**kind, **spans.get((i, j), {}))
                )
                if value is not None:
                    cell.addElement(text.P(text=str(value)))
    return as_bytes(book.write)


FORMATS = pytest.mark.parametrize("workbook", [xlsx, xls, ods])


@FORMATS
def test_the_sheet_is_found_or_named(saved, workbook):
    shifted = [["Curing trial"], [], *([None, None, *row] for row in TABLE)]
    path = saved(workbook({"cover": [["Read me"]], "runs": shifted}))
    assert read(path)[0] == EXPECTED
    path = saved(workbook({"old": TABLE[:6], "new": TABLE}))
    assert read(path, sheet="new") == read(path, sheet=1) == (EXPECTED, "")
    assert read(path, sheet="1") == (EXPECTED, "")
    with pytest.raises(ValueError, match="several sheets: 'old', 'new'"):
        read(path)
    with pytest.raises(ValueError, match="sheet must be one of 'old', 'new'"):
        read(path, sheet="newer")


@FORMATS
def test_stored_numbers_are_exact_and_keep_their_looks(saved, workbook):
    levels = [1.234, -0.6, "none"] * 2
    rows = [["lot", "y"], *([level, 1.234 + i] for i, level in enumerate(levels))]
    columns, _ = read(saved(workbook({"runs": rows})), keep="lot")
    assert columns["lot"] == ["1.234", "-0.6", "none"] * 2
    assert columns["yield"] == [1.234 + i for i in range(6)]


@pytest.mark.parametrize(
    ("workbook", "library"), [(xlsx, "openpyxl"), (xls, "python_calamine")]
)
def test_a_workbook_without_its_library(saved, monkeypatch, workbook, library):
    path = saved(workbook({"runs": [HEADER]}))
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(ImportError, match=r"\[excel\]"):
        read(path)


@FORMATS
def test_merged_cells_name_their_columns_and_fill_their_rows(saved, workbook):
    runs = [
        [heat if stir == "no" else None, stir, y, y + 1]
        for heat, stir, y in zip(
            [1, 1, 2, 2] * 2, ["no", "yes"] * 4, [2, 7, 4, 9] * 2, strict=True
        )
    ]
    rows = [["heat", "stir", "Yield", None], [None, None, 1, 2], *runs]
    merged = [(0, 1, 0, 0), (0, 1, 1, 1), (0, 0, 2, 3)]
    merged += [(i, i + 1, 0, 0) for i in range(2, 10, 2)]
    columns, _ = read(saved(workbook({"runs": rows}, merged)), "Yield")
    assert columns["heat"] == [1, 1, 2, 2] * 2
    assert columns["yield"] == [2.5, 7.5, 4.5, 9.5] * 2


@pytest.mark.parametrize("workbook", [xlsx, ods])
def test_hidden_cells_are_named_and_never_the_response(saved, workbook):
    rows = [[*row, "old" if i == 0 else i**2 / 7] for i, row in enumerate(TABLE)]
    path = saved(workbook({"runs": rows}, hidden_rows=[3], hidden_columns=[4]))
    columns, told = read(path)
    assert columns == EXPECTED
    assert "row 4 of the file, though hidden" in told
    assert "'old', though hidden" in told


def test_a_table_of_effects_beside_the_runs(saved):
    side = [["heat", "yield"], [150, 41.5], [180, 49.25]]
    rows = [[*row, None, *(side[i] if i < 3 else [])] for i, row in enumerate(TABLE)]
    assert read(saved(xlsx({"runs": rows})))[0] == EXPECTED


def test_a_workbook_whose_drawings_are_missing(saved):
    plt.imsave(logo := io.BytesIO(), [[0, 1]])
    whole = xlsx({"runs": TABLE}, image=Image(logo))
    with (
        zipfile.ZipFile(io.BytesIO(whole)) as source,
        zipfile.ZipFile(path := saved(b""), "w") as stripped,
    ):
        for name in source.namelist():
            if not name.startswith(("xl/drawings", "xl/media")):
                stripped.writestr(name, source.read(name))
    assert read(path) == (EXPECTED, "")


def test_cells_that_stand_for_millions_are_refused(saved):
    with pytest.raises(ValueError, match=r"^Cells in the file"):
        read(saved(ods({"runs": TABLE}, repeats=1_000_000)))
    with pytest.raises(ValueError, match=r"^Cells in the file"):
        read(saved(xls({"runs": [*TABLE, *[[]] * 10_000, [None] * 255 + [1]]})))


@pytest.mark.parametrize("shown", ["#DIV/0!", "#N/A", "#NV", "#¡VALOR!", "Err:502"])
def test_an_error_in_an_ods_cell_is_never_a_number(saved, shown):
    with (
        zipfile.ZipFile(io.BytesIO(ods({"runs": TABLE}))) as source,
        zipfile.ZipFile(path := saved(b""), "w") as changed,
    ):
        error = (
            '<table:table-cell table:formula="of:=1/0" office:value-type="float" '
            f'office:value="0"><text:p>{shown}</text:p></table:table-cell>'
        )
        cell = rb'<table:table-cell[^>]*"47.9"[^>]*?(/>|>.*?</table:table-cell>)'
        for name in source.namelist():
            changed.writestr(name, re.sub(cell, error.encode(), source.read(name)))
    if shown == "#N/A":  # a missing response, as in every other format
        columns, told = read(path)
        assert columns["yield"] == [y for y in EXPECTED["yield"] if y != 47.9]
        assert "row 3 " in told
    else:
        with pytest.raises(ValueError, match=rf"row 3 .* '{shown}'"):
            read(path)


def test_one_far_cell_of_an_xls_is_refused_before_it_is_opened(saved, monkeypatch):
    path = saved(xls({"runs": [*TABLE, *[[]] * 65_000, [None] * 255 + [1]]}))
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    for sheet in (None, "runs", 0):
        with pytest.raises(ValueError, match="up to the last of each sheet"):
            read(path, sheet=sheet)


def test_an_xls_with_a_password_says_so(saved):
    """The record that tells of encryption takes the place of the code page."""
    code_page, encryption = b"\x42\x00\x02\x00", b"\x2f\x00\x02\x00"
    with pytest.raises(ValueError, match="password"):
        read(saved(xls({"runs": TABLE}).replace(code_page, encryption, 1)))


def test_stray_cells_on_other_sheets_of_an_xls_are_refused_before_it_is_opened(saved):
    stray = [*[[]] * 65_535, [None] * 255 + [1]]
    with pytest.raises(ValueError, match="up to the last of each sheet"):
        read(saved(xls({"runs": TABLE, "a": stray, "b": stray})), sheet="runs")


def test_a_merged_response_counts_once_beside_another(saved):
    rows = [["a", "b", "y", "z"]]
    for i in range(8):
        rows += [[i % 2, i // 4, i**2, i], [i % 2, i // 4, None, i + 0.5]]
    path = saved(xlsx({"runs": rows}, [(i, i + 1, 2, 2) for i in range(1, 17, 2)]))
    with pytest.warns(UserWarning, match="'y' is blank"):
        sheet = make_sheet(read_grid(path, None, None), ["y", "z"])
    assert [len(outcome.y) for outcome in sheet.outcomes] == [8, 16]


def test_no_delimiter_is_blamed_in_a_workbook(saved):
    with pytest.raises(ValueError, match="a column of its own"):
        read(saved(xlsx({"runs": [["y"], [1], [2], [3]]})))
    rows = [["a", "b", None], *([i % 2, i // 4, i**2] for i in range(8))]
    with pytest.raises(ValueError, match="Column 3 looks like the response"):
        read(saved(xlsx({"runs": rows})))
