"""Merged, hidden and error cells, from a workbook's XML.

openpyxl gives these only if it loads the whole workbook, which fails where a drawing
is missing, and calamine does not say what is hidden, and reads an error as 0.
"""

import re
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import IO
from xml.etree.ElementTree import iterparse
from zipfile import ZipFile

from ._grid import CellFormats, Span, check_cells

_TRUE = ("1", "true")
# How a computed cell shows an error, where the file does not mark it as one.
_ERROR = re.compile(r"#\D.*|Err:\d+")


def xlsx_formats(archive: ZipFile) -> dict[str, CellFormats]:
    targets = {
        attributes["Id"]: attributes["Target"]
        for tag, attributes in _tags(archive.open("xl/_rels/workbook.xml.rels"))
        if tag == "Relationship"
    }
    parts = {
        attributes["name"]: str(PurePosixPath("/xl", targets[attributes["id"]]))[1:]
        for tag, attributes in _tags(archive.open("xl/workbook.xml"))
        if tag == "sheet" and attributes.get("id") in targets
    }
    present = set(parts.values()) & set(archive.namelist())
    formats_by_sheet = {
        part: _xlsx_sheet_formats(archive.open(part)) for part in present
    }
    return {
        title: formats_by_sheet[part]
        for title, part in parts.items()
        if part in formats_by_sheet
    }


def _xlsx_sheet_formats(part: IO[bytes]) -> CellFormats:
    from openpyxl.utils import range_boundaries

    formats = CellFormats()
    number = 0
    for tag, attributes in _tags(part):
        hidden = attributes.get("hidden") in _TRUE
        if tag == "row":
            number = int(float(attributes.get("r", number + 1)))
            if hidden:
                formats.hidden_rows.append(range(number, number + 1))
        elif tag == "col" and hidden:
            first = int(attributes["min"])
            last = int(attributes["max"])
            formats.hidden_columns.append(range(first - 1, last))
        elif tag == "mergeCell":
            left, top, right, bottom = range_boundaries(attributes["ref"])
            formats.merged.append(Span(range(top, bottom + 1), range(left - 1, right)))
    return formats


def ods_formats(archive: ZipFile) -> dict[str, CellFormats]:
    """Also count the cells, of which one tag can stand for millions."""
    formats_by_sheet: dict[str, CellFormats] = {}
    formats = CellFormats()
    rows = range(1, 1)
    columns = range(0)
    cells = range(0)
    height = width = earlier = 0
    is_computed = is_marked = False
    for tag, attributes in _tags(archive.open("content.xml")):
        hidden = attributes.get("visibility") in ("collapse", "filter")
        if tag == "table":
            formats = formats_by_sheet[attributes.get("name", "")] = CellFormats()
            rows = range(1, 1)
            columns = range(0)
            height, width, earlier = 0, 0, earlier + height * width
        elif tag == "table-column":
            columns = _following(columns, attributes.get("number-columns-repeated"))
            if hidden:
                formats.hidden_columns.append(columns)
        elif tag == "table-row":
            rows = _following(rows, attributes.get("number-rows-repeated"))
            if hidden:
                formats.hidden_rows.append(rows)
            cells = range(0)
        elif tag == "p" and is_computed:
            if is_marked or _ERROR.fullmatch(attributes["text"]):
                formats.errors.append((Span(rows, cells), attributes["text"]))
        elif tag in ("table-cell", "covered-table-cell"):
            is_marked = attributes.get("value-type") == "error"
            is_computed = is_marked or "formula" in attributes
            cells = _following(cells, attributes.get("number-columns-repeated"))
            if is_computed or any("value" in name for name in attributes):
                height = rows.stop - 1
                width = max(width, cells.stop)
                check_cells(earlier + height * width)
            if any(name.endswith("spanned") for name in attributes):
                down = _following(
                    range(rows.start), attributes.get("number-rows-spanned")
                )
                across = _following(
                    range(cells.start), attributes.get("number-columns-spanned")
                )
                formats.merged.append(Span(down, across))
    return formats_by_sheet


def _following(last: range, repeats: str | None) -> range:
    return range(last.stop, last.stop + max(int(repeats or 1), 1))


def _tags(part: IO[bytes]) -> Iterator[tuple[str, dict[str, str]]]:
    """Yield each opening tag with its attributes, all without their namespaces.

    A paragraph comes when it closes, with its "text". What is in a comment is skipped.
    """
    in_comment = False
    with part:
        for event, element in iterparse(part, ("start", "end")):
            tag = element.tag.rpartition("}")[2]
            if tag == "annotation":
                in_comment = event == "start"
            if event == "start" and tag != "p" and not in_comment:
                yield tag, _without_namespaces(element.attrib)
            if event == "end":
                if tag == "p" and not in_comment:
                    yield tag, {"text": "".join(element.itertext())}
                if tag != "span":  # its paragraph is yet to be read
                    element.clear()


def _without_namespaces(attributes: dict[str, str]) -> dict[str, str]:
    """An error has two value types, in either order, and "error" is the one to keep."""
    pairs = sorted(attributes.items(), key=lambda pair: pair[1] == "error")
    return {name.rpartition("}")[2]: value for name, value in pairs}
