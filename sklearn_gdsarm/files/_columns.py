"""Turn the cells of one column into numbers or levels, with errors by file row."""

import math
import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._limits import MAX_FACTORS
from .._typing import FloatArray
from .._validation import option
from ..tables._cells import cell_key
from ..tables._labels import find_typing_error, is_mostly_lone
from ._numbers import Stored, is_blank, is_number, parse_number, proven_marks

_NOTE = re.compile(r"(note|comment|remark)s?", re.IGNORECASE)
_UNIT = re.compile(r"(?<=\d)\s?[^\d\s.,]\D*$")


@dataclass(frozen=True)
class Decimals:
    """What is known of the decimal mark: from the user, or from the whole file."""

    given: str | None
    proven: set[str]
    delimiter: str | None


@dataclass(frozen=True)
class Column:
    name: str
    cells: list[str]
    rows: list[int]

    @cached_property
    def is_numeric(self) -> bool:
        filled = [cell for cell in self.cells if not is_blank(cell)]
        # In a column of "-", "0" and "+", the dash is a level and no gap.
        return sum(map(is_number, filled)) > len(filled) / 2 and "+" not in filled

    @property
    def is_note(self) -> bool:
        if self.is_numeric or _NOTE.fullmatch(self.name):
            return not self.is_numeric
        keys = [cell_key(cell) for cell in self.cells]
        sparse = self.cells.count("") > len(keys) / 2
        return sparse or (is_mostly_lone(keys) and not self.without_unit().is_numeric)

    def without_unit(self) -> "Column":
        """Drop a unit that follows every number, as in "42 kg"."""
        units = {
            m[0].strip() if (m := _UNIT.search(c)) else ""
            for c in self.cells
            if not is_blank(c)
        }
        cells = [c if isinstance(c, Stored) else _UNIT.sub("", c) for c in self.cells]
        return Column(self.name, cells, self.rows) if len(units) == 1 else self

    def values(self, decimals: Decimals, trusted: bool) -> NDArray[Any]:
        """Read a factor. The levels of a `trusted` one are taken as they are."""
        if self.is_numeric and (not trusted or all(map(is_number, self.cells))):
            return self.numbers(decimals)
        for i, cell in enumerate(self.cells):
            if (key := cell_key(cell)) != key:
                raise self._error(i, "is missing", "Fill it in, or delete that run.")
        levels = np.array(self.cells, dtype=object)
        checked = not trusted and 2 < len(set(map(cell_key, self.cells))) <= MAX_FACTORS
        if (
            checked
            and not is_mostly_lone(map(cell_key, self.cells))
            and (slip := find_typing_error(levels, self.name))
        ):
            remedy = (
                f"{slip[1]} Correct it, or name the column in keep and categorical."
            )
            raise self._error(
                slip[0], f"is {self.cells[slip[0]]!r}, met only once", remedy
            )
        return levels

    def numbers(self, decimals: Decimals) -> FloatArray:
        mark, numbers = self._mark(decimals), []
        for i, cell in enumerate(self.cells):
            if is_blank(cell):
                raise self._error(i, "is missing", "Fill it in, or delete that run.")
            number = parse_number(cell, mark)
            if number is None or not math.isfinite(number):
                cause = f" with the decimal mark {mark!r}" if is_number(cell) else ""
                raise self._error(
                    i, f"is {cell!r}, which is no number{cause}", "Correct it."
                )
            numbers.append(number)
        return np.array(numbers)

    def _mark(self, decimals: Decimals) -> str:
        own = proven_marks(self.cells)
        if decimals.given:
            return "." if own == {"."} else decimals.given
        if len(own) == 2:  # the minority is then reported, with its row
            return max(own, key=lambda mark: (sum(mark in c for c in self.cells), mark))
        if len(proven := own or decimals.proven) == 1:
            return next(iter(proven))
        # Only cells such as 1,250 and 1.250 are left. The latter is taken at face
        # value, unless semicolons and a 750 beside it suggest thousands.
        hundreds = any(re.fullmatch(r"-?\d{3}", cell) for cell in self.cells)
        doubt = ",." if proven or (decimals.delimiter == ";" and hundreds) else ","
        for i, cell in enumerate(self.cells):
            typed = is_number(cell) and not isinstance(cell, Stored)
            if typed and any(mark in cell for mark in doubt):
                what = f"is {cell!r}, whose mark may be decimal or may group thousands"
                raise self._error(
                    i, what, f"Name the decimal mark ({option('decimal')})."
                )
        return "."

    def _error(self, i: int, what: str, remedy: str) -> ValueError:
        return ValueError(
            f"In row {self.rows[i]} of the file, {self.name!r} {what}. {remedy}"
        )
