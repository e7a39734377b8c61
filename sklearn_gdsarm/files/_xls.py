"""Measure the sheets of an .xls workbook before it is opened.

calamine sets memory aside for every cell up to the last one of every sheet, and
aborts the process if there is none. One stray cell can stand for 17 million.
"""

import struct
from collections.abc import Iterator

import numpy as np

from .._limits import check_limit

# Enough for one sheet with a stray last cell, at 32 bytes a cell.
_MOST_CELLS = 20_000_000
# Records of the BIFF format: a sheet's start and stated size, and those of cells.
_START, _DIMENSIONS, _SEVERAL_NUMBERS = 0x809, 0x200, 0xBD
_CELLS = {0x06, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E, _SEVERAL_NUMBERS}
# Of the compound file that holds them: streams below this size are in small sectors.
_SMALL_STREAM, _SMALL_SECTOR, _ENTRY = 4096, 64, 128


def check_xls_size(data: bytes) -> None:
    sizes = [(0, 0)]
    for kind, record in _records(_workbook_stream(data)):
        rows = columns = 0
        if kind == _START:
            sizes.append((0, 0))
        elif kind == _DIMENSIONS and len(record) >= 12:
            _, rows, _, columns = struct.unpack_from("<IIHH", record)
        elif kind in _CELLS:
            rows, columns = (place + 1 for place in struct.unpack_from("<HH", record))
            if kind == _SEVERAL_NUMBERS:
                columns = int.from_bytes(record[-2:], "little") + 1
        sizes[-1] = max(sizes[-1][0], rows), max(sizes[-1][1], columns)
    check_limit(
        sum(rows * columns for rows, columns in sizes),
        _MOST_CELLS,
        "Cells in the file, up to the last of each sheet",
        "Delete stray cells far from the tables, or save the one sheet as CSV.",
    )


def _records(stream: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_stream(data: bytes) -> bytes:
    size = 1 << struct.unpack_from("<H", data, 30)[0]
    directory, _, _, small_table, _, more = struct.unpack_from("<6i", data, 48)
    body, tables = data[size:], _numbers(data[76:512])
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
