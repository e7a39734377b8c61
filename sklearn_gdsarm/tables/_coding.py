"""Learn how each column maps to coded units, and apply that map."""

from collections import Counter
from collections.abc import Collection
from typing import Any, Literal, TypedDict

import numpy as np
from numpy.typing import NDArray

from .._limits import MAX_CELLS, MAX_FACTORS, MAX_WIDE_FACTORS, check_limit
from .._messages import Argument, Message, Remedy, message_of
from .._numerics import chunks
from .._typing import FloatArray, IntArray
from .._validation import quoted, warn
from ._cells import (
    bad_cell,
    is_plain,
    read_cells,
    read_keys,
    read_numbers,
    read_together,
    rounding_noises,
)
from ._labels import (
    dates_as_text,
    find_typing_error,
    format_label,
    is_mostly_lone,
    known_level_numbers,
    label_keys,
    learn_levels,
    level_numbers,
    lookalikes,
    warn_of_lookalikes,
)
from ._levels import is_quantity
from ._ranges import SAME_LEVEL, code_ranges, learn_ranges
from ._table import Table

_FARTHEST_CODED = 1e100
# A central composite design has five levels. More are a measurement, not a design.
MOST_DESIGNED_LEVELS = 5


class _Ends(TypedDict):
    kind: Literal[
        "levels",
        "continuous",
        "text",
        "labels",
        "block",
        "whole_plot",
        "constant",
        "identifier",
    ]
    low: Any
    high: Any


class Coding(_Ends, total=False):
    """`low` is coded -1 and `high` +1. A plain dict, so that it pickles as one.

    Labels and blocks have `levels` instead.
    """

    levels: list[Any]


def is_used(coding: Coding) -> bool:
    """Tell whether a column is a factor."""
    return coding["kind"] in ("levels", "continuous", "text", "labels")


def is_grouping(coding: Coding) -> bool:
    return coding["kind"] in ("block", "whole_plot")


def is_numeric(coding: Coding) -> bool:
    return coding["kind"] in ("levels", "continuous")


def distinct_levels(column: FloatArray) -> FloatArray:
    """Return the rising values of a coded column, without those due to rounding."""
    values = np.unique(column)
    return values[np.diff(values, prepend=-np.inf) > SAME_LEVEL * np.ptp(values)]


def column_levels(rule: Coding) -> list[str | None]:
    """For each coded column of a factor, name the level that it marks, if any."""
    if rule["kind"] == "labels":
        return [format_label(level) for level in rule["levels"]]
    return [] if is_grouping(rule) else [None]


def learn_coding(
    table: Table,
    categorical: Collection[int] = (),
    block: Collection[int] = (),
    whole_plot: int | None = None,
) -> dict[str, Coding]:
    """Find the coding of every column."""
    coding = {}
    plain = []
    for j, name in enumerate(table.names):
        values = table.column(j)
        order = table.category_order(j)
        where = _where(name)
        if j == whole_plot:
            coding[name] = Coding(kind="whole_plot", low=None, high=None)
        elif j in block:
            levels = learn_levels(dates_as_text(values), [], where)
            coding[name] = Coding(kind="block", low=None, high=None, levels=levels)
        elif j in categorical:
            coding[name] = _label_coding(learn_levels(values, order, where))
        elif table.is_categorical(j):
            coding[name] = _learn_categories(values, order, where)
        elif is_plain(values):
            plain.append(j)
        else:
            coding[name] = _learn_column(values, where)
    for piece in chunks(len(plain), table.n_runs):
        names = [table.names[j] for j in plain[piece]]
        columns = [table.column(j) for j in plain[piece]]
        numbers = read_together(columns, list(map(_where, names)))
        coding.update(zip(names, _learn_numbers(columns, numbers), strict=True))
    return {name: coding[name] for name in table.names}


def apply_coding(
    coding: dict[str, Coding],
    table: Table,
    needed: Collection[str] | None = None,
    means: FloatArray | None = None,
) -> FloatArray:
    """Return the factors in coded units. A column that was left out is all zero.

    So is one that is not `needed`. It is not read, so it may hold anything.

    A new level is an error, unless the `means` of the coded columns are given. It is
    then none of the known levels, and beside only two of those it has their mean.
    """
    check_width(coding, table.n_runs, MAX_WIDE_FACTORS)
    edges = np.cumsum([0, *(len(column_levels(rule)) for rule in coding.values())])
    coded = np.zeros((table.n_runs, edges[-1]), order="F")
    rules = list(coding.items())
    numeric = []
    unseen = []
    for j, (name, rule) in enumerate(rules):
        where = _where(name)
        if needed is not None and name not in needed:
            continue
        if is_numeric(rule):
            numeric.append(j)
        elif rule["kind"] in ("text", "labels"):
            values = table.column(j)
            levels = rule.get("levels", [rule["low"], rule["high"]])
            find = known_level_numbers if means is None else level_numbers
            numbers = find(levels, values, where)
            own = slice(edges[j], edges[j + 1])
            # Of two levels, only the second has a column.
            coded[:, own] = _mark(numbers, len(levels))[:, own.start - own.stop :]
            if means is not None and (is_new := numbers < 0).any():
                new = dict.fromkeys(map(format_label, values[is_new].tolist()))
                unseen.append(f"{quoted(new)} in the column {name!r}")
                if len(levels) == 2:
                    coded[is_new, own] = means[own]
        elif rule["kind"] == "constant":
            read_cells(table.column(j), where)
    for piece in chunks(len(numeric), table.n_runs):
        some = numeric[piece]
        columns = [table.column(j) for j in some]
        coded.T[edges[some]] = _code_numbers(dict(rules[j] for j in some), columns)
    if unseen:
        warn(f"Unseen in fit, so given no effect of its own: {'; '.join(unseen)}.")
    return coded


def decode(rule: Coding, coded: FloatArray) -> list[float]:
    """Return coded values of a numeric factor in its own units."""
    low = float(rule["low"])
    high = float(rule["high"])
    return (low + (coded + 1) / 2 * (high - low)).tolist()


def code_blocks(coding: dict[str, Coding], table: Table) -> FloatArray:
    """Return a coded column for each level of each block. A new level is all zero."""
    marks = [np.empty((table.n_runs, 0))]
    for j, (name, rule) in enumerate(coding.items()):
        if rule["kind"] == "block":
            values = dates_as_text(table.column(j))
            numbers = level_numbers(rule["levels"], values, _where(name))
            marks.append(
                _mark(numbers, len(rule["levels"])) / 2 * (numbers >= 0)[:, None]
            )
    return np.hstack(marks)


def number_plots(coding: dict[str, Coding], table: Table) -> IntArray | None:
    """Number the whole plot of each run, if a column names them."""
    for j, (name, rule) in enumerate(coding.items()):
        if rule["kind"] == "whole_plot":
            keys = label_keys(dates_as_text(table.column(j)), _where(name))
            numbers = {key: i for i, key in enumerate(dict.fromkeys(keys))}
            return np.array([numbers[key] for key in keys])
    return None


def _mark(numbers: IntArray, count: int) -> FloatArray:
    """Code each level against the rest: a step of 2, and 0 on average over levels."""
    return 2 * ((numbers[:, None] == np.arange(count)) - 1 / count)


def count_columns(coding: dict[str, Coding]) -> int:
    """Count the columns, with one for each level of a factor or a block."""
    return sum(map(_width, coding.values()))


def check_width(coding: dict[str, Coding], n_runs: int, most: int) -> None:
    widest = max(coding, key=lambda name: _width(coding[name]))
    levels = _width(coding[widest])
    remedy = f"{widest!r} has {levels:,} levels: merge some, or drop it."
    # A shortlist takes a factor with all its levels or not at all, so it cannot help.
    check_limit(levels, MAX_FACTORS, "Levels of one column", remedy)
    total = count_columns(coding)
    check_limit(total, most, "Columns, with one for each level", remedy)
    check_limit(n_runs * total, MAX_CELLS, "Runs x columns", remedy)


def _width(rule: Coding) -> int:
    return len(rule["levels"]) if "levels" in rule else 1


def _where(name: str) -> str:
    return f"Column {name!r}"


def _learn_column(values: NDArray[Any], where: str) -> Coding:
    keys = read_keys(values, where)
    if keys.dtype == object:
        return _learn_text(values, keys.tolist(), where)

    [rule] = _learn_numbers([values], read_cells(keys, where)[None])
    if rule["kind"] == "constant" and values.dtype.kind in "OU" and lookalikes(values):
        return _label_coding(learn_levels(values, [], where))
    warn_of_lookalikes(values, where)
    return rule


def _learn_numbers(columns: list[NDArray[Any]], numbers: FloatArray) -> list[Coding]:
    ranges = learn_ranges(numbers, rounding_noises(columns, numbers))
    rules = []
    for values, many, low, high in zip(
        columns, *(part.tolist() for part in ranges), strict=True
    ):
        if low == high:
            rules.append(Coding(kind="constant", low=low, high=low))
        elif values.dtype == bool:
            rules.append(Coding(kind="levels", low=False, high=True))
        else:
            rules.append(
                Coding(kind="continuous" if many else "levels", low=low, high=high)
            )
    return rules


def _learn_categories(values: NDArray[Any], order: list[Any], where: str) -> Coding:
    """The categories of a frame's column are labels, whatever they look like."""
    if order:
        return _label_coding(learn_levels(values, order, where))
    if _are_notes(read_keys(values, where).tolist()):
        return Coding(kind="identifier", low=None, high=None)
    return _learn_labels(values, where)


def _are_notes(keys: list[float | str]) -> bool:
    given = [key for key in keys if key == key]  # notes may have gaps
    few = len(set(given)) <= 2 and len(given) == len(keys)
    return not few and is_mostly_lone(keys)


def _learn_text(values: NDArray[Any], keys: list[float | str], where: str) -> Coding:
    counts = Counter(key for key in keys if key == key)
    n_text = sum(isinstance(key, str) for key in keys)
    if len(counts) > 2 and n_text < counts.total() / 2:
        otherwise = Remedy(
            " If the column is no quantity, as a ticket number is none, drop it, or "
            "name it in categorical."
        )
        remedy = Message("The rest are mostly numbers: correct that cell.", otherwise)
        read_numbers(values, where, remedy)
    if _are_notes(keys):
        # Readings such as "12,5" or "7 mg" can all differ too, and are no notes.
        if sum(map(is_quantity, counts)) <= len(counts) / 2:
            return Coding(kind="identifier", low=None, high=None)
        read_cells(values, where)
        raise ValueError(
            Message(
                f"{where} is text with {len(counts)} levels ({quoted(counts)}) "
                "that look like readings. Give them as plain numbers, or name the "
                "column in ",
                Argument("categorical"),
                ".",
            )
        )
    return _learn_labels(values, where)


def _learn_labels(values: NDArray[Any], where: str) -> Coding:
    levels = learn_levels(values, [], where)
    checked = 2 < len(levels) <= MAX_FACTORS
    if checked and (slip := find_typing_error(values, where)):
        row, diagnosis = slip
        what = f"the level {str(values[row])!r} only once,"
        remedy = f"{diagnosis} Correct it, or name the column in "
        slip_found = bad_cell(where, what, row, remedy, Argument("categorical"), ".")
        warn(message_of(slip_found))
    return _label_coding(levels)


def _label_coding(levels: list[Any]) -> Coding:
    if len(levels) > 2:
        return Coding(kind="labels", low=None, high=None, levels=levels)
    if len(levels) == 1:
        return Coding(kind="constant", low=levels[0], high=levels[0])
    return Coding(kind="text", low=levels[0], high=levels[1])


def _code_numbers(coding: dict[str, Coding], columns: list[NDArray[Any]]) -> FloatArray:
    """Return a row for each of these numeric factors."""
    wheres = list(map(_where, coding))
    remedy = "It was numeric in fit: give a number."
    plain = [
        values if is_plain(values) else read_numbers(values, where, remedy)
        for values, where in zip(columns, wheres, strict=True)
    ]
    numbers = read_together(plain, wheres)
    rules = coding.values()
    many = np.array([rule["kind"] == "continuous" for rule in rules])
    ends = np.array([(rule["low"], rule["high"]) for rule in rules], dtype=float)
    coded = code_ranges(numbers, many, *ends.T)
    i, row = divmod(int(np.abs(coded).argmax()), coded.shape[1])
    if abs(coded[i, row]) > _FARTHEST_CODED:
        what = f"the value {numbers[i, row]:g}, far outside those seen in fit,"
        raise bad_cell(wheres[i], what, row, "Check its units.")
    return coded
