"""Warnings about columns that are probably not what the analysis takes them for."""

from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np

from .._typing import FloatArray
from .._validation import quoted, warn
from ._bookkeeping import is_bookkeeping, is_order
from ._cells import read_cells
from ._coding import MOST_DESIGNED_LEVELS, Coding, is_numeric, is_used
from ._frames import frame_library
from ._table import Table

_NEARLY_ALONE = 0.8


def warn_of_odd_columns(
    coding: dict[str, Coding], table: Table, intended: Collection[int] = ()
) -> None:
    """Say which columns were left out, and which look like run numbers."""
    kinds = {name: rule["kind"] for name, rule in coding.items()}
    if constant := [name for name in kinds if kinds[name] == "constant"]:
        warn(f"Left out because constant in these runs: {quoted(constant, 50)}.")
    if labels := [name for name in kinds if kinds[name] == "identifier"]:
        warn(
            f"Left out as an identifier or a note, since most of its texts occur "
            f"once: {quoted(labels)}. Drop it from X, or name it in categorical."
        )

    designed = _is_designed(coding)
    suspects = [
        name
        for j, (name, rule) in enumerate(coding.items())
        if is_numeric(rule)
        and j not in intended
        and _counts_runs(rule, table, j, designed)
    ]
    if suspects:
        warn(
            f"Looks like a run number or an identifier: {quoted(suspects)}. It is "
            "analysed as a factor, and can displace the real ones; drop it from X if "
            "it is not one."
        )


def warn_of_second_responses(
    coding: dict[str, Coding], table: Table, y: FloatArray, intended: Collection[int]
) -> None:
    """Point out a measured column that explains y, given centred and of length 1."""
    for j, (name, rule) in enumerate(coding.items() if _is_designed(coding) else ()):
        if rule["kind"] != "continuous" or j in intended:
            continue
        numbers = read_cells(table.column(j), "")
        if len(np.unique(numbers)) <= MOST_DESIGNED_LEVELS or is_order(numbers):
            continue
        unit = (numbers - numbers.min()) / np.ptp(numbers)
        share = (unit @ y) ** 2 / (unit.var() * len(unit))
        if share >= _NEARLY_ALONE:
            warn(
                f"Looks like a second response: {name!r} has many values and explains "
                f"{share:.0%} of y by itself. Drop it from X, or name it in force "
                "if it was known before each run."
            )


def warn_of_shuffled_index(X: Any, y: Any) -> None:
    """Rows are matched by position, where a user of pandas may expect labels."""
    if frame_library(X) != "pandas" or "pandas" not in (
        frame_library(y),
        frame_library(y, "Series"),
    ):
        return
    if not X.index.equals(y.index) and Counter(X.index) == Counter(y.index):
        warn(
            "X and y have the same index labels in a different order, and rows are "
            "matched by position. To match them by label, pass y.loc[X.index]."
        )


def _is_designed(coding: dict[str, Coding]) -> bool:
    """Tell whether at least half of the factors were set to a few levels."""
    kinds = [rule["kind"] for rule in coding.values() if is_used(rule)]
    return kinds.count("continuous") <= len(kinds) / 2


def _counts_runs(rule: Coding, table: Table, j: int, designed: bool) -> bool:
    named = is_bookkeeping(table.names[j])
    if rule["kind"] != "continuous" and not named:
        return False
    numbers = read_cells(table.column(j), "")
    distinct = len(np.unique(numbers)) == len(numbers) > MOST_DESIGNED_LEVELS
    whole = not (numbers % 1).any()
    return is_order(numbers) or (whole and (named or (designed and distinct)))


def warn_of_forced_blocks(
    coding: dict[str, Coding], table: Table, force: Collection[int]
) -> None:
    """Point to `block` where a forced column numbers its levels, as days do."""
    for j in force:
        name = table.names[j]
        if not is_numeric(coding[name]):
            continue
        levels = np.unique(read_cells(table.column(j), ""))
        numbered = (levels == levels.round()).all() and levels[0] >= 0
        if (
            numbered
            and 2 < len(levels) < table.n_runs
            and np.ptp(levels) < 2 * len(levels)
        ):
            warn(
                f"force fits one straight line through the {len(levels)} levels of "
                f"{name!r}. If they only number days, plates or batches, use "
                f"block={name!r}, which gives each its own mean."
            )
