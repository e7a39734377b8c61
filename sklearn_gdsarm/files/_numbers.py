"""Numbers as people write them, with either decimal mark."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from .._typing import FloatArray
from ..tables._cells import cell_key

_DASHES = "\N{MINUS SIGN}\N{EN DASH}"
_SPACES = r"\s'\N{RIGHT SINGLE QUOTATION MARK}"
_PATTERNS = {
    mark: re.compile(
        rf"[$€£]? ?(?P<sign>[-+{_DASHES}]?)[$€£]?(?=[{mark}]?\d)"
        rf"(?P<whole>[1-9]\d{{0,2}}(?:[{other}{_SPACES}]\d{{3}})+|\d*)"
        rf"(?:[{mark}](?P<part>\d*))?(?P<power>[eE][-+]?\d+)?\s?[%$€£]?"
    )
    for mark, other in (".,", ",.")
}
# Minitab writes * for a missing value, and JMP a dot.
_BLANKS = {"*", ".", "•", "?", "-", "--", "\N{EM DASH}", *_DASHES}


class Stored(str):
    """A number that a workbook holds as one, so that its point is surely decimal."""


class Duration(str):
    """A time that a workbook holds as a duration, so that it is no time of day."""


class Failed(str):
    """The text of a cell that a workbook marks as an error, in whatever language."""


def is_blank(cell: str) -> bool:
    """Tell whether a cell of a numeric column stands for no value."""
    key = cell_key(cell)
    return cell in _BLANKS or (isinstance(key, float) and math.isnan(key))


def parse_number(cell: str, mark: str) -> float | None:
    """Read a cell whose decimal mark is `mark`; the other may group thousands."""
    if isinstance(cell, Stored):
        return float(cell)
    if not (match := _PATTERNS[mark].fullmatch(cell)):
        return None
    whole = re.sub(r"\D", "", match["whole"])
    number = float(f"0{whole}.{match['part'] or 0}{match['power'] or ''}")
    return -number if match["sign"] not in "+" else number


def is_numeral(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in _PATTERNS.values())


def proven_marks(cells: Iterable[str]) -> set[str]:
    """Return the decimal marks without which some cell would be no number."""
    marks = set()
    for cell, stored in {(cell, isinstance(cell, Stored)) for cell in cells}:
        fitting = [
            mark for mark, pattern in _PATTERNS.items() if pattern.fullmatch(cell)
        ]
        if stored and "." in cell:
            marks.add(".")
        elif len(fitting) == 1:
            marks.add(fitting[0])
    return marks


def rough_numbers(cells: list[str]) -> FloatArray:
    """Read a column well enough to judge it: NaN for whatever is no number."""
    with suppress(ValueError):  # the usual case, in one step
        return _tame(np.array(cells, dtype=float))
    mark = "," if proven_marks(cells) == {","} else "."
    other = "." if mark == "," else ","
    known = {}
    for cell in set(cells):
        number = parse_number(cell, mark)
        known[cell] = parse_number(cell, other) if number is None else number
    return _tame(np.array([known[cell] for cell in cells], dtype=float))


def _tame(numbers: FloatArray) -> FloatArray:
    return np.where(np.abs(numbers) < 1e100, numbers, np.nan)
