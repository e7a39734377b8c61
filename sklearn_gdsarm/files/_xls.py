"""Measure the sheets of an .xls workbook before it is opened.

calamine sets memory aside for every cell up to the last one of every sheet, and
aborts the process if there is none. One stray cell can stand for 17 million.
"""

import math
import struct
from collections.abc import Iterator

import numpy as np

from .._limits import MAX_FILE_CELLS, check_limit

# Enough for a stray last cell on one sheet that is not read, at 32 bytes a cell.
_MOST_CELLS = 20_000_000
# Records of the BIFF format: a sheet's start and stated size, and those of cells.
_START = 0x809
_DIMENSIONS = 0x200
_SEVERAL_NUMBERS = 0xBD
_PASSWORD = 0x2F
_SHEET = 0x85
_CELLS = {0x06, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E, _SEVERAL_NUMBERS}
# Of the compound file that holds them: streams below this size are in small sectors.
_SMALL_STREAM = 4096
_SMALL_SECTOR = 64
_ENTRY = 128


def check_xls_size(data: bytes, sheet: str | int | None) -> None:
    """Refuse a sheet that is going to be read and is too large, or all together."""
    what = "Cells in the file, up to the last of each sheet"
    remedy = "Delete stray cells far from the tables, or save the one sheet as CSV."
    sizes = {0: (0, 0)}
    start = 0
    listed = []
    for at, kind, record in _records(_workbook_stream(data)):
        rows = columns = 0
        if kind == _PASSWORD:  # what follows is encrypted
            raise ValueError("it is encrypted")
        if kind == _SHEET:
            listed.append(record)
        elif kind == _START:
            start = at
            sizes[at] = (0, 0)
        elif kind == _DIMENSIONS and len(record) >= 12:
            # This takes in empty cells with a border. It is reserved, but not filled.
            _, height, _, width = struct.unpack_from("<IIHH", record)
            check_limit(height * width, _MOST_CELLS, what, remedy)
        elif kind in _CELLS:
            rows, columns = (place + 1 for place in struct.unpack_from("<HH", record))
            if kind == _SEVERAL_NUMBERS:
                columns = int.from_bytes(record[-2:], "little") + 1
        sizes[start] = max(sizes[start][0], rows), max(sizes[start][1], columns)
    check_limit(sum(map(math.prod, sizes.values())), _MOST_CELLS, what, remedy)
    for record in _to_be_read(listed, sheet):
        size = sizes.get(int.from_bytes(record[:4], "little"), (0,))
        check_limit(math.prod(size), MAX_FILE_CELLS, what, remedy)


def _to_be_read(listed: list[bytes], sheet: str | int | None) -> list[bytes]:
    """A record has its sheet's start, whether it is hidden, its kind and title."""
    pages = [record for record in listed if not record[5]]
    if sheet is None:
        return [record for record in pages if not record[4]]
    titled = [
        record
        for record in pages
        if record[8:].decode("utf-16-le" if record[7] else "latin-1", "ignore") == sheet
    ]
    return titled or [record for i, record in enumerate(pages) if str(i) == str(sheet)]


def _records(stream: bytes) -> Iterator[tuple[int, int, bytes]]:
    at = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        yield at, kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_stream(data: bytes) -> bytes:
    size = 1 << struct.unpack_from("<H", data, 30)[0]
    directory, _, _, small_table, _, more = struct.unpack_from("<6i", data, 48)
    body = data[size:]
    tables = _numbers(data[76:512])
    while more >= 0 and len(tables) * size < len(body):
        *listed, more = _numbers(body[more * size : (more + 1) * size])
        tables += listed
    table = _numbers(
        b"".join(body[i * size : (i + 1) * size] for i in tables if i >= 0)
    )
    entries = _chain(body, size, table, directory)
    for at in range(0, len(entries), _ENTRY):
        name = entries[at : at + 64].decode("utf-16-le", "ignore").partition("\0")[0]
        start, length = struct.unpack_from("<iI", entries, at + 116)
        if name.lower() not in ("workbook", "book"):
            continue
        if length >= _SMALL_STREAM:
            return _chain(body, size, table, start)[:length]
        small = _chain(body, size, table, struct.unpack_from("<i", entries, 116)[0])
        links = _numbers(_chain(body, size, table, small_table))
        return _chain(small, _SMALL_SECTOR, links, start)[:length]
    return b""


def _chain(body: bytes, size: int, links: list[int], at: int) -> bytes:
    """Join the sectors of a stream. A damaged chain ends where it would loop."""
    sectors: dict[int, bytes] = {}
    while at >= 0 and at not in sectors:
        sectors[at] = body[at * size : (at + 1) * size]
        at = links[at]
    return b"".join(sectors.values())


def _numbers(data: bytes) -> list[int]:
    return np.frombuffer(data, "<i4").tolist()
