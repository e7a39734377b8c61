"""Turn the cells of one column into numbers or levels, with errors by file row."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._limits import MAX_FACTORS
from .._messages import Argument, Message, Remedy
from .._typing import FloatArray
from .._validation import warn
from ..roles._names import NOTE, says
from ..roles._profile import Profile, profile_numbers
from ..tables._cells import cell_key
from ..tables._labels import (
    find_typing_error,
    is_mostly_lone,
    lookalikes,
    warn_of_lookalikes,
)
from ..tables._levels import find_steps
from ._durations import find_unit, in_unit
from ._numbers import (
    Duration,
    Failed,
    Stored,
    is_blank,
    is_numeral,
    parse_number,
    proven_marks,
    rough_numbers,
)

_UNIT = re.compile(r"(?<=\d)\s?[^\d\s.,]\D*$")
_ERROR_BAR = re.compile(r"(?<=[\d%])\s?((±|\+/?-)\s?[\d.,]+|\([\d.,]+\))")
_DATE = re.compile(r"\d{1,4}([-/.]\d{1,4}){2}(?P<clock>[ T,]+\d\d?:\d\d.*)?")
_FORMULA_ERROR = re.compile(r"#\S+[!?]|#N/?[VDB]|Err:\d+|#{3,}")
_LIMIT = re.compile(
    r"[<>≤≥].+|n\.?\s?d\.?|not detected|b?(lo[dq]|dl|ql)|trace|tntc", re.IGNORECASE
)
_DURATION = re.compile(r"\d+(:\d\d){1,2}([.,]\d+)?")
_FEW_GAPS = 2
_MEND_THE_FORMULA = "Mend the formula, or type the value."
_MANY_CLASSES = (
    "A response is numbers, or two classes such as pass and fail: score its classes "
    "with numbers, or merge them into two."
)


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
        filled = {c: n for c, n in Counter(self.cells).items() if not is_blank(c)}
        numbers = sum(n for cell, n in filled.items() if is_numeral(cell))
        # In a column of "-", "0" and "+", the dash is a level and no gap.
        return numbers > sum(filled.values()) / 2 and "+" not in filled

    @cached_property
    def _keys(self) -> list[float | str]:
        known = {cell: cell_key(cell) for cell in set(self.cells)}
        return [known[cell] for cell in self.cells]

    @cached_property
    def steps(self) -> FloatArray | None:
        """Read -, 0, + or low, mid, high as -1, 0, 1."""
        if self.is_numeric:
            return None
        words = ["0" if key == 0 else str(key) for key in self._keys]
        scale = find_steps(set(words))
        return None if scale is None else np.array([scale[word] for word in words])

    @cached_property
    def time_unit(self) -> str | None:
        """The unit that it is read in, if it holds times."""
        return find_unit(self.cells)

    def in_unit(self, unit: str | None) -> "Column":
        cells = [in_unit(cell, unit) for cell in self.cells] if unit else self.cells
        return Column(self.name, cells, self.rows)

    @cached_property
    def bare(self) -> "Column":
        """Drop error bars, and a unit that follows every number, as in "42 kg"."""
        if self.time_unit:
            return self.in_unit(self.time_unit)
        if self.is_numeric and all(map(is_numeral, {*self.cells} - {""})):
            return self
        cells = [_without(_ERROR_BAR, cell) for cell in self.cells]
        units = {
            m[0].strip() if (m := _UNIT.search(c)) else ""
            for c in cells
            if not is_blank(c)
        }
        if len(units) == 1:
            cells = [_without(_UNIT, cell) for cell in cells]
        return Column(self.name, cells, self.rows)

    def profile(self, is_response: bool = False, **marks: bool) -> Profile:
        if any(map(_is_formula_error, self.cells)):  # which say nothing of its role
            cells = ["" if _is_formula_error(cell) else cell for cell in self.cells]
            return Column(self.name, cells, self.rows).profile(has_errors=True, **marks)
        if self.steps is not None:
            return profile_numbers(self.name, self.steps, **marks)
        is_note = says(NOTE, self.name) or (self._is_clock and not is_response)
        if self.bare.is_numeric and (self.is_numeric or not is_note):
            return profile_numbers(self.name, rough_numbers(self.bare.cells), **marks)
        present = {key for key in self._keys if key == key}
        if present == {"-", "+"}:
            signs = [{"-": -1, "+": 1}.get(str(key), np.nan) for key in self._keys]
            return profile_numbers(self.name, np.array(signs, float), **marks)
        numbers = {key: i for i, key in enumerate(sorted(present, key=str))}
        levels = np.array([numbers.get(key, -1) for key in self._keys])
        sparse = self.cells.count("") > len(levels) / 2
        note = says(NOTE, self.name) or sparse or is_mostly_lone(self._keys)
        dates = [_DATE.fullmatch(cell) for cell in set(self.cells) - {""}]
        if all(dates):
            marks |= {"is_date": True, "is_clock": any(d and d["clock"] for d in dates)}
        return Profile(self.name, levels, None, note, **marks)

    @property
    def _is_clock(self) -> bool:
        """Tell whether it may be the time of day at which each run was done."""
        if not self.time_unit or any(isinstance(c, Duration) for c in self.cells):
            return False
        return self.time_unit == "hours" and is_mostly_lone(self._keys)

    def _tell_time_unit(self) -> None:
        if self.time_unit:
            warn(f"Read the durations of {self.name!r} as numbers of {self.time_unit}.")

    def measured(self, decimals: Decimals) -> NDArray[Any]:
        """Read a response of numbers or of two words, with NaN where it is blank."""
        self._tell_time_unit()
        words = {
            k for k, c in zip(self._keys, self.cells, strict=True) if not is_blank(c)
        }
        if len(words) == 2 and not any(map(is_numeral, self.bare.cells)):
            self._refuse_formula_errors()
            return np.array([np.nan if is_blank(c) else c for c in self.cells], object)
        if any(map(has_error_bar, self.cells)):
            warn(f"Read the values of {self.name!r}; their stated errors are unused.")
        cells = self.bare.cells
        filled = [i for i, cell in enumerate(cells) if not is_blank(cell)]
        part = Column(
            self.name, [cells[i] for i in filled], [self.rows[i] for i in filled]
        )
        numbers = np.full(len(cells), np.nan)
        numbers[filled] = part.numbers(decimals)
        return numbers

    def values(self, decimals: Decimals, trusted: bool) -> NDArray[Any]:
        """Read a factor. The levels of a `trusted` one are taken as they are."""
        self._refuse_formula_errors()
        if self.time_unit:
            self._tell_time_unit()
            return self.bare.numbers(decimals)
        levels = np.array(self.cells, dtype=object)
        if self.is_numeric and not trusted:
            warn_of_lookalikes(levels, f"The column {self.name!r}")
            return self.numbers(decimals)
        if all(map(is_numeral, self.cells)) and not lookalikes(levels):
            return self.numbers(decimals)
        for i, cell in enumerate(self.cells):
            if (key := cell_key(cell)) != key:
                raise self._missing(i)
        checked = not trusted and 2 < len(set(map(cell_key, self.cells))) <= MAX_FACTORS
        if (
            checked
            and not is_mostly_lone(map(cell_key, self.cells))
            and (slip := find_typing_error(levels, self.name))
        ):
            remedy = Message(
                f"{slip[1]} Correct it, or name the column in ",
                Remedy("keep= and "),
                Argument("categorical"),
                ".",
            )
            raise self._error(
                slip[0], f"is {self.cells[slip[0]]!r}, met only once", remedy
            )
        return levels

    def numbers(self, decimals: Decimals) -> FloatArray:
        mark = self._mark(decimals)
        numbers = []
        for i, cell in enumerate(self.cells):
            if is_blank(cell):
                raise self._missing(i)
            number = parse_number(cell, mark)
            if number is None and _LIMIT.fullmatch(cell):
                raise self._error(
                    i,
                    f"is {cell!r}, a detection limit and no number",
                    "Put a number in its place, such as half of a lower limit, and see "
                    "whether the answer depends on it. Do not delete the run: that it "
                    "was out of range is evidence.",
                )
            if number is None or not math.isfinite(number):
                cause = f" with the decimal mark {mark!r}" if is_numeral(cell) else ""
                remedy = self._remedy_for_text(cell)
                raise self._error(i, f"is {cell!r}, which is no number{cause}", remedy)
            numbers.append(number)
        self._check_percent()
        return np.array(numbers)

    def _missing(self, i: int) -> ValueError:
        n_missing = sum(key != key for key in self._keys)
        if n_missing <= max(_FEW_GAPS, len(self.cells) / 5):
            return self._error(i, "is missing", "Fill it in, or delete that run.")
        what = f"is missing, as it is in {n_missing} of the {len(self.cells)} runs"
        remedy = Message(
            "Fill them in, or leave the column out with ",
            Argument("ignore"),
            ". If the runs are of several studies, give each study a file of its own.",
        )
        return self._error(i, what, remedy)

    def _remedy_for_text(self, cell: str) -> str:
        if _is_formula_error(cell):
            return _MEND_THE_FORMULA
        if _DURATION.fullmatch(cell):
            return "Give each time as a plain number of seconds."
        if self.is_numeric:
            return "Correct it."
        if is_mostly_lone(self._keys):
            return "A response must be plain numbers, or two classes."
        return _MANY_CLASSES

    def _refuse_formula_errors(self) -> None:
        for i, cell in enumerate(self.cells):
            if _is_formula_error(cell):
                what = f"is {cell!r}, a formula's error"
                raise self._error(i, what, _MEND_THE_FORMULA)

    def _check_percent(self) -> None:
        """Beside 42%, a 0.43 or a 43 could be a share or a percentage."""
        signed = [cell.endswith("%") for cell in self.cells]
        if any(signed) and not all(signed):
            i = signed.index(sum(signed) <= len(signed) / 2)
            what = f"is {self.cells[i]!r}, but only some of its cells have a % sign"
            raise self._error(i, what, "Write them all alike, as numbers.")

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
            typed = is_numeral(cell) and not isinstance(cell, Stored)
            if typed and any(mark in cell for mark in doubt):
                what = f"is {cell!r}, whose mark may be decimal or may group thousands"
                raise self._error(
                    i,
                    what,
                    Message("Name the decimal mark (", Argument("decimal"), ")."),
                )
        return "."

    def _error(self, i: int, what: str, remedy: str) -> ValueError:
        return ValueError(
            Message(
                f"In row {self.rows[i]} of the file, {self.name!r} {what}. ", remedy
            )
        )


def _is_formula_error(cell: str) -> bool:
    if isinstance(cell, Failed):
        return True
    return cell[:1] in "#E" and _FORMULA_ERROR.fullmatch(cell) is not None


def has_error_bar(cell: str) -> bool:
    return _ERROR_BAR.search(cell) is not None


def _without(pattern: re.Pattern[str], cell: str) -> str:
    return cell if isinstance(cell, Stored | Failed) else pattern.sub("", cell)
