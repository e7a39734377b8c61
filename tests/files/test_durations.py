"""Durations are numbers, in every kind of file."""

import datetime
from itertools import product

import openpyxl
import pytest
import xlwt
from odf import opendocument, table, text

from .helpers import read

HOURS = [2, 10, 36]
ROWS = [
    (datetime.timedelta(hours=hours), b, datetime.timedelta(seconds=40.5 + 7 * i))
    for i, (hours, b, _) in enumerate(product(HOURS, [1, 2], [0, 1]))
]
HEADER = "cure", "b", "yield"


def write_xlsx(path):
    book = openpyxl.Workbook()
    for row in HEADER, *ROWS:
        book.active.append(row)
    book.save(path)


def write_xls(path):
    book = xlwt.Workbook()
    page = book.add_sheet("runs")
    style = xlwt.easyxf(num_format_str="[h]:mm:ss.0")
    for i, row in enumerate([HEADER, *ROWS]):
        for j, cell in enumerate(row):
            if isinstance(cell, datetime.timedelta):
                page.write(i, j, cell / datetime.timedelta(days=1), style)
            else:
                page.write(i, j, cell)
    book.save(path)


def clock(duration, pattern):
    minutes, seconds = divmod(duration.total_seconds(), 60)
    return pattern.format(*divmod(int(minutes), 60), seconds)


def write_ods(path):
    book = opendocument.OpenDocumentSpreadsheet()
    page = table.Table(name="runs")
    for row in HEADER, *ROWS:
        page.addElement(line := table.TableRow())
        for cell in row:
            kind = {"valuetype": "string"}
            if isinstance(cell, datetime.timedelta):
                written = clock(cell, "PT{:02}H{:02}M{:04.1f}S")
                kind = {"valuetype": "time", "timevalue": written}
            line.addElement(element := table.TableCell(**kind))
            element.addElement(text.P(text=str(cell)))
    book.spreadsheet.addElement(page)
    book.save(path)


def write_csv(path):
    lines = [
        f"{clock(cure, '{}:{:02}:{:02.0f}')},{b},{clock(y, '{}:{:02}:{:04.1f}')}"
        for cure, b, y in ROWS
    ]
    path.write_text("\n".join([",".join(HEADER), *lines]))


@pytest.mark.parametrize("write", [write_xlsx, write_xls, write_ods, write_csv])
@pytest.mark.parametrize("named", [["yield"], []])
def test_a_factor_and_a_response(tmp_path, write, named):
    write(tmp_path / "runs")
    columns, told = read(tmp_path / "runs", *named)
    assert columns["cure"] == [hours for hours in HOURS for _ in range(4)]
    assert columns["yield"] == pytest.approx([40.5 + 7 * i for i in range(12)])
    assert "'cure' as numbers of hours" in told
    assert "'yield' as numbers of seconds" in told


def test_the_time_of_day_of_each_run_is_no_factor(saved):
    runs = enumerate(product([1, 2], repeat=3))
    lines = [f"{a},{b},{c},{9 + i * 3 % 8}:15:00,{i**2}.5" for i, (a, b, c) in runs]
    columns, _ = read(saved("\n".join(["a,b,c,started,yield", *lines])), "yield")
    assert list(columns) == ["a", "b", "c", "yield"]
