"""Read the cells of one column as numbers or as text, and refuse the rest."""

import math
import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._messages import Message, Piece, Remedy, RunNumber
from .._typing import FloatArray

# Leaves room for the sums and differences that coding and least squares take.
_LARGEST = 1e300
_FILL = "Fill it in, or drop that row."
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*(e[+-]?\d+)?|\.\d+(e[+-]?\d+)?|inf(inity)?)")
# "None" is a level as often as not, and "Na" is sodium; only "NA" is missing.
_MISSING = {"", "nan", "n/a", "#n/a", "<na>", "null"}
_DASHES = str.maketrans("\N{MINUS SIGN}\N{EN DASH}", "--")
# Normalising would join a power, an index or a fraction to the digits before it.
_JOINTS = {"^": "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "_": "₀-₉", " ": "¼-¾⅐-⅞"}


def cell_key(cell: object) -> float | str:
    """Reduce a cell to a number or to normalised text. Missing is NaN."""
    if isinstance(cell, bytes):
        cell = cell.decode()
    if isinstance(cell, str):
        return _text_key(cell)
    if isinstance(cell, Real | Decimal | np.bool_):
        return float(cell)
    if is_missing(cell):
        return math.nan
    if type(cell).__name__ == "Interval":  # of `pandas.cut`, once it is in an array
        return _text_key(str(cell))
    raise TypeError(type(cell).__name__)


def is_missing(cell: object) -> bool:
    """Tell whether a cell is None, NaN, or one of pandas' marks for a gap."""
    is_nan = isinstance(cell, float | np.floating) and math.isnan(cell)
    return is_nan or cell is None or type(cell).__name__ in ("NAType", "NaTType")


@lru_cache(maxsize=1024)  # a column repeats its few levels thousands of times
def _text_key(cell: str) -> float | str:
    text = " ".join(_normalise(cell).split())
    key = text.casefold().translate(_DASHES)
    if key in _MISSING or text == "NA":
        return math.nan
    return float(key) if _NUMBER.fullmatch(key) else key


def read_cells(values: NDArray[Any], where: str) -> NDArray[Any]:
    """Do as `read_keys`, and refuse a missing or infinite value."""
    keys = read_keys(values, where)
    if keys.dtype != object:
        return _finite(keys, where)
    _finite(np.array([0.0 if isinstance(key, str) else key for key in keys]), where)
    return keys


def read_keys(values: NDArray[Any], where: str) -> NDArray[Any]:
    """Return floats if no cell is text, else each cell's key as an object.

    `where` names the column in errors.
    """
    if values.ndim != 1:
        raise ValueError(f"{where} has shape {values.shape}. Give one value per run.")
    if values.dtype.kind == "c":
        raise ValueError(f"Complex data not supported: {where}. Use real numbers.")
    if values.dtype.kind in "mM":
        raise TypeError(
            f"{where} holds dates or durations. Drop it, or convert it to numbers."
        )
    if is_plain(values):
        return values.astype(np.float64)

    keys = []
    for row, cell in enumerate(values.tolist()):
        try:
            keys.append(cell_key(cell))
        except (TypeError, OverflowError, UnicodeDecodeError):
            raise TypeError(
                Message(
                    f"{where} holds a {type(cell).__name__} that cannot be read in ",
                    RunNumber(row),
                    ": each argument must be a string or a real number. Convert the "
                    "column or drop it.",
                )
            ) from None
    has_text = any(isinstance(key, str) for key in keys)
    return np.array(keys, dtype=object if has_text else np.float64)


def read_numbers(values: NDArray[Any], where: str, remedy: str) -> FloatArray:
    """Read a column in which text is an error."""
    cells = read_cells(values, where)
    if cells.dtype == object:
        row = next(i for i, key in enumerate(cells) if isinstance(key, str))
        raise bad_cell(where, f"the text {str(values[row])!r}", row, remedy)
    return cells


def read_together(columns: list[NDArray[Any]], wheres: list[str]) -> FloatArray:
    """Read columns of plain numbers, as `read_cells` does, into a row each."""
    numbers = np.array(columns, dtype=np.float64)
    for i in np.flatnonzero(~(np.abs(numbers).max(axis=1) <= _LARGEST)):
        _finite(numbers[i], wheres[i])
    return numbers


def is_plain(values: NDArray[Any]) -> bool:
    """Tell whether a column is numbers that need no reading cell by cell."""
    return values.ndim == 1 and values.dtype.kind in "biuf"


def rounding_noise(values: NDArray[Any], numbers: FloatArray) -> float:
    """Return the largest difference that storing `values` can have made by itself."""
    return float(rounding_noises([values], numbers[None])[0])


def rounding_noises(columns: list[NDArray[Any]], numbers: FloatArray) -> FloatArray:
    """Do so for several columns, of which `numbers` has a row each."""
    single = [values.dtype == np.float32 for values in columns]
    eps = float(np.finfo(np.float32).eps), float(np.finfo(np.float64).eps)
    ulps = np.where(single, 2 * eps[0], 16 * eps[1])
    return np.maximum(ulps * np.abs(numbers).max(axis=1), 1 / _LARGEST)


def bad_cell(where: str, what: str, row: int, *remedy: Piece) -> ValueError:
    return ValueError(Message(f"{where} has {what} in ", RunNumber(row), ". ", *remedy))


def _normalise(text: str) -> str:
    if text.isascii():
        return text
    for joint, marks in _JOINTS.items():
        text = re.sub(rf"(?<=\d)(?=[{marks}])", joint, text)
    return unicodedata.normalize("NFKC", text)


def _finite(numbers: FloatArray, where: str) -> FloatArray:
    usable = np.abs(numbers) <= _LARGEST
    if usable.all():
        return numbers
    row = int(usable.argmin())
    value = numbers[row]
    if np.isfinite(value):
        raise bad_cell(where, f"the huge value {value:g}", row, "Use larger units.")
    if np.isinf(value):
        raise bad_cell(where, "an infinite value (inf)", row, _FILL)
    imputer = Remedy(" In a Pipeline, a SimpleImputer can fill the gaps of X first.")
    raise bad_cell(where, "a missing value (NaN)", row, _FILL, imputer)
