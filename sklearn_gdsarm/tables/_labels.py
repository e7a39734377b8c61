"""Columns whose values are only labels: their levels, and what is no level at all."""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._messages import Argument, Message
from .._typing import IntArray
from .._validation import quoted, warn
from ._cells import bad_cell, cell_key, read_cells
from ._levels import order_levels

Key = float | str

_MOST_LABELS = 50
_FEW_LONE = 10

# What people and spreadsheets write where a value is lacking.
_PLACEHOLDER = re.compile(r"[?.*]+|n\.a\.?|#[a-z/0]+[!?]")


def label_key(cell: object) -> Key:
    """Reduce a cell to its level. Numbers that differ by rounding are one level."""
    key = cell_key(cell)
    return key if isinstance(key, str) else float(f"{key:.15g}")


def label_keys(values: NDArray[Any], where: str) -> list[Key]:
    """Reduce cells to levels. Labels such as "3.1" and "3.10" stay apart, as text."""
    keys = [label_key(key) for key in read_cells(values, where).tolist()]
    if not (shared := {label_key(some[0]) for some in lookalikes(values)}):
        return keys
    cells = zip(keys, values.tolist(), strict=True)
    return [_spelling(cell) or key if key in shared else key for key, cell in cells]


def lookalikes(values: NDArray[Any]) -> list[list[str]]:
    """Group the different texts, or long whole numbers, that read as one number."""
    if values.dtype.kind not in "OUiu":
        return []
    groups = defaultdict(set)
    for cell in set(values.tolist()):
        if (spelling := _spelling(cell)) and isinstance(key := label_key(cell), float):
            groups[key].add(spelling)
    return sorted(sorted(some) for some in groups.values() if len(some) > 1)


def warn_of_lookalikes(values: NDArray[Any], where: str) -> None:
    """Among many measurements a dropped zero is no cause; among a few levels it is."""
    few = values.dtype.kind in "OU" and len(set(values.tolist())) <= _MOST_LABELS
    if few and (groups := lookalikes(values)):
        counts = Counter(map(_spelling, values.tolist()))
        if min(counts[spelling] for spelling in groups[0]) > 1:
            warn(
                Message(
                    f"{where} has {quoted(groups[0])}, which are read as one number. "
                    "If they are different labels, name it in ",
                    Argument("categorical"),
                    ".",
                )
            )


def _spelling(cell: object) -> str | None:
    """Write a label but for what never tells two apart: case, a plus, a final .0."""
    if not isinstance(cell, str | int) or isinstance(cell, bool):
        return None
    text = str(cell).strip().casefold().replace("\N{MINUS SIGN}", "-")
    return re.sub(r"^\+(?=\d)|^-(?=0\.?0*$)|(?<=\d)\.0*$", "", text)


def format_label(level: object) -> str:
    return f"{level:.15g}" if isinstance(level, float) else str(level)


def format_date(moment: datetime.date | datetime.time) -> str:
    return moment.isoformat().removesuffix("T00:00:00")


def dates_as_text(values: NDArray[Any]) -> NDArray[Any]:
    """Write any dates in ISO form, so that they can be labels."""
    if values.dtype.kind == "M":
        values = values.astype("datetime64[us]").astype(object)
    if values.dtype != object:
        return values
    written = values.copy()
    for row, cell in enumerate(values):
        if isinstance(cell, datetime.date | datetime.time):
            written[row] = format_date(cell)
    return written


def new_label(values: NDArray[Any]) -> NDArray[Any]:
    """Return, as an array of one, a label of the same kind that is not among these."""
    if values.dtype.kind == "M":
        return values.max(keepdims=True) + np.timedelta64(1, "D")
    if all(isinstance(cell, datetime.date) for cell in values):
        return np.array([max(values) + datetime.timedelta(days=1)])
    keys = set(label_keys(dates_as_text(values), "block"))
    if numbers := [key for key in keys if isinstance(key, float)]:
        number = max(numbers) + 1
        if not isinstance(values[0], str):
            return np.array(
                [number if values.dtype.kind == "f" or number % 1 else int(number)]
            )
        return np.array([format_label(number)], dtype=object)
    names = ("follow-up", *(f"follow-up {i + 2}" for i in range(len(keys))))
    return np.array([next(name for name in names if name not in keys)], dtype=object)


def learn_levels(values: NDArray[Any], order: list[Any], where: str) -> list[Any]:
    """List the levels from low to high, each in its commonest spelling."""
    keys = label_keys(values, where)
    spellings: dict[Key, Counter[str]] = {}
    for key, cell in zip(keys, values.tolist(), strict=True):
        text = cell.decode() if isinstance(cell, bytes) else str(cell)
        text = text if isinstance(key, str) else repr(key)
        spellings.setdefault(key, Counter())[text.strip()] += 1
    ranks = label_keys(np.array(order, dtype=object), where)
    ranked = set(ranks) >= set(keys)
    levels = (
        sorted(spellings, key=ranks.index) if ranked else order_levels([*spellings])
    )
    if not any(isinstance(key, str) for key in levels):
        return levels if ranked else sorted(levels)
    return [
        max(sorted(spellings[key]), key=spellings[key].__getitem__) for key in levels
    ]


def level_numbers(levels: list[Any], values: NDArray[Any], where: str) -> IntArray:
    """Return the position of each run's level, or -1 if it is none of these."""
    # A number stands for a level only if no other level reads as the same.
    keys = [label_key(level) for level in levels]
    by_key = {key: i for i, key in enumerate(keys)}
    cells = map(label_key, read_cells(values, where).tolist())
    if len(by_key) == len(keys):
        return np.array([by_key.get(key, -1) for key in cells])
    spelt = {_spelling(level): i for i, level in enumerate(levels)}
    by_key = {key: i for key, i in by_key.items() if keys.count(key) == 1}
    pairs = zip(cells, values.tolist(), strict=True)
    return np.array([by_key.get(key, spelt.get(_spelling(c), -1)) for key, c in pairs])


def known_level_numbers(
    levels: list[Any], values: NDArray[Any], where: str
) -> IntArray:
    numbers = level_numbers(levels, values, where)
    if numbers.min() < 0:
        row = int(numbers.argmin())
        what = f"the level {str(values[row])!r}, unseen in fit,"
        raise bad_cell(
            where, what, row, f"Use {quoted(levels[:-1])} or {levels[-1]!r}."
        )
    return numbers


def is_mostly_lone(keys: Iterable[Key]) -> bool:
    """Tell whether most levels occur once, as in notes. Gaps do not count."""
    counts = Counter(key for key in keys if key == key)
    lone = list(counts.values()).count(1)
    # A few lone levels among hundreds of rows are only rare levels.
    return lone > max(len(counts) / 2, min(counts.total() / 100, _FEW_LONE))


def find_typing_error(values: NDArray[Any], where: str) -> tuple[int, str] | None:
    """Find a level that is met once and looks like a slip: its row, and a diagnosis."""
    keys = label_keys(values, where)
    counts = Counter(key for key in keys if isinstance(key, str))
    # A slip is a copy of a usual level. Two rare levels can just be alike.
    common = max(2, len(keys) / len(set(keys)) / 2)
    for lone in (key for key, count in counts.items() if count == 1):
        # A level near several others is one of a series, such as "type a" to "type d".
        near = [key for key in counts if key != lone and _is_slip(lone, key)]
        near = [key for key in near if _letters(key) == _letters(lone)] or near
        if len(near) == 1 and counts[near[0]] >= common:
            meant = f"for {str(values[keys.index(near[0])]).strip()!r}"
        elif _PLACEHOLDER.fullmatch(lone):
            meant = "or a missing value"
        else:
            continue
        return keys.index(lone), f"It is probably a typing error {meant}."
    return None


def _letters(text: str) -> str:
    return re.sub(r"[\s.,;:_'\"`]|(?<=\w)-(?=\w)", "", text)


def _is_slip(typed: str, meant: str) -> bool:
    """Tell whether two texts differ by punctuation, a cut-off end or one keystroke."""
    a = _letters(typed)
    b = _letters(meant)
    if re.findall(r"\d+", typed) != re.findall(r"\d+", meant):
        return False
    if a == b or (a.isalpha() and b.startswith(a)):
        return True
    if min(len(a), len(b)) < 2 or max(len(a), len(b)) < 3:
        return False
    while a and b and a[0] == b[0]:
        a = a[1:]
        b = b[1:]
    while a and b and a[-1] == b[-1]:
        a = a[:-1]
        b = b[:-1]
    return max(len(a), len(b)) == 1 or (len(a) == 2 and a == b[::-1])
