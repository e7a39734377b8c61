"""Learn how each column maps to coded units, and apply that map."""

from collections import Counter
from collections.abc import Collection
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import NDArray

from .._typing import FloatArray
from .._validation import quoted, warn
from ._cells import bad_cell, cell_key, read_cells, read_numbers, rounding_noise
from ._levels import is_quantity, order_levels
from ._table import Table

# Values closer than this share of a column's range are one level.
_SAME_LEVEL = 1e-6
_FEWEST_RUNS_FOR_IDENTIFIER = 6
_FARTHEST_CODED = 1e100


class Coding(TypedDict):
    """`low` is coded -1 and `high` +1. A plain dict, so that it pickles as one."""

    kind: Literal["levels", "text", "continuous", "constant", "identifier"]
    low: Any
    high: Any


def is_used(coding: Coding) -> bool:
    return coding["kind"] not in ("constant", "identifier")


def is_numeric(coding: Coding) -> bool:
    return coding["kind"] in ("levels", "continuous")


def distinct_levels(column: FloatArray) -> FloatArray:
    """Return the rising values of a coded column, without those due to rounding."""
    values = np.unique(column)
    return values[np.diff(values, prepend=-np.inf) > _SAME_LEVEL * np.ptp(values)]


def column_levels(rule: Coding) -> list[str | None]:
    """For each coded column of a factor, name the level that it marks, if any."""
    return [None]


def learn_coding(table: Table) -> dict[str, Coding]:
    """Find the coding of every column."""
    return {
        name: _learn_column(table.column(j), table.category_order(j), _where(name))
        for j, name in enumerate(table.names)
    }


def apply_coding(coding: dict[str, Coding], table: Table) -> FloatArray:
    """Return the table in coded units. A column that was left out is all zero."""
    coded = np.zeros((table.n_runs, len(coding)), order="F")
    for j, (name, rule) in enumerate(coding.items()):
        coded[:, j] = code_column(rule, table.column(j), name)
    return coded


def code_column(rule: Coding, values: NDArray[Any], name: str) -> FloatArray:
    if rule["kind"] == "text":
        return _code_text(rule, values, _where(name))
    if is_used(rule):
        return _code_numbers(rule, values, _where(name))
    return np.zeros(len(read_cells(values, _where(name))))


def warn_of_odd_columns(
    coding: dict[str, Coding], table: Table, intended: Collection[int] = ()
) -> None:
    """Say which columns were left out, and which look like run numbers."""
    kinds = {name: rule["kind"] for name, rule in coding.items()}
    if constant := [name for name in kinds if kinds[name] == "constant"]:
        warn(f"Left out because constant in these runs: {quoted(constant, 50)}.")
    if labels := [name for name in kinds if kinds[name] == "identifier"]:
        warn(
            f"Left out as an identifier, with a different text in every run: "
            f"{quoted(labels)}. Drop it from X to silence this warning."
        )

    many = [j for j, kind in enumerate(kinds.values()) if kind == "continuous"]
    levelled = sum(kind in ("levels", "text") for kind in kinds.values())
    if levelled >= len(many) and all(_counts_runs(table.column(j)) for j in many):
        suspects = [table.names[j] for j in many if j not in intended]
        if suspects:
            warn(
                f"Looks like a run number or an identifier: {quoted(suspects)}. It is "
                "analysed as a continuous factor; drop it from X if it is not one."
            )


def _where(name: str) -> str:
    return f"Column {name!r}"


def _counts_runs(values: NDArray[Any]) -> bool:
    numbers = read_cells(values, "")
    distinct = len(np.unique(numbers)) == len(numbers) >= _FEWEST_RUNS_FOR_IDENTIFIER
    return distinct and bool((numbers == np.round(numbers)).all())


def _learn_column(values: NDArray[Any], order: list[Any], where: str) -> Coding:
    cells = read_cells(values, where)
    ranks = [cell_key(category) for category in order]
    if cells.dtype == object:
        return _learn_text(values, cells.tolist(), ranks, where)

    rule = _learn_numbers(cells, rounding_noise(values, cells))
    if rule["kind"] == "levels":
        low, high = rule["low"], rule["high"]
        if low in ranks and high in ranks and ranks.index(low) > ranks.index(high):
            low, high = high, low
        if values.dtype == bool:
            low, high = bool(low), bool(high)
        return Coding(kind="levels", low=low, high=high)
    return rule


def _learn_numbers(numbers: FloatArray, noise: float) -> Coding:
    low, high = float(numbers.min()), float(numbers.max())
    if high - low <= noise:
        return Coding(kind="constant", low=low, high=low)
    tolerance = max(_SAME_LEVEL * (high - low), noise)
    middle = numbers[(numbers > low + tolerance) & (numbers < high - tolerance)]
    if not middle.size or np.ptp(middle) <= tolerance:
        return Coding(kind="levels", low=low, high=high)
    # On the unit interval, squares neither overflow nor vanish.
    unit = (numbers - low) / (high - low)
    mean = low + float(unit.mean()) * (high - low)
    deviation = max(float(unit.std()) * (high - low), noise / 2)
    return Coding(kind="continuous", low=mean - deviation, high=mean + deviation)


def _learn_text(
    values: NDArray[Any], keys: list[float | str], ranks: list[float | str], where: str
) -> Coding:
    spellings: dict[float | str, Counter[str]] = {}
    for key, cell in zip(keys, values.tolist(), strict=True):
        text = cell.decode() if isinstance(cell, bytes) else str(cell)
        text = text if isinstance(key, str) else repr(key)
        spellings.setdefault(key, Counter())[text.strip()] += 1
    label = {
        key: max(sorted(seen), key=seen.__getitem__) for key, seen in spellings.items()
    }

    if len(label) <= 2:
        levels = sorted(label, key=ranks.index) if ranks else order_levels(list(label))
        low, high = label[levels[0]], label[levels[-1]]
        return Coding(
            kind="text" if len(label) == 2 else "constant", low=low, high=high
        )
    n_text = sum(isinstance(key, str) for key in keys)
    if n_text < len(keys) / 2:
        read_numbers(values, where, "The rest are mostly numbers: correct that cell.")
    # Readings such as "12,5" or "7 mg" can all differ too, and are no identifiers.
    if len(label) == len(keys) >= _FEWEST_RUNS_FOR_IDENTIFIER and not any(
        map(is_quantity, label)
    ):
        return Coding(kind="identifier", low=None, high=None)
    raise ValueError(
        f"{where} is text with {len(label)} levels ({quoted(sorted(label.values()))}), "
        "but a text factor must have two. Correct any typing error, give the levels "
        "as plain numbers, or one-hot encode the column (OneHotEncoder or "
        "pandas.get_dummies)."
    )


def _code_text(rule: Coding, values: NDArray[Any], where: str) -> FloatArray:
    code = {cell_key(rule["low"]): -1.0, cell_key(rule["high"]): 1.0}
    keys = read_cells(values, where).tolist()
    for row, key in enumerate(keys):
        if key not in code:
            remedy = f"Use {rule['low']!r} or {rule['high']!r}."
            what = f"the level {str(values[row])!r}, unseen in fit,"
            raise bad_cell(where, what, row, remedy)
    return np.array([code[key] for key in keys])


def _code_numbers(rule: Coding, values: NDArray[Any], where: str) -> FloatArray:
    numbers = read_numbers(values, where, "It was numeric in fit: give a number.")
    low, high = float(rule["low"]), float(rule["high"])
    with np.errstate(over="ignore"):
        coded = (numbers - low) / ((high - low) / 2) - 1
    row = int(np.abs(coded).argmax())
    if abs(coded[row]) > _FARTHEST_CODED:
        what = f"the value {numbers[row]:g}, far outside those seen in fit,"
        raise bad_cell(where, what, row, "Check its units.")
    if rule["kind"] == "continuous":
        return coded
    # Exact levels make every way of recording a design give identical numbers.
    nearest = np.round(coded)
    return np.where(np.abs(coded - nearest) <= 4 * _SAME_LEVEL, nearest, coded)
