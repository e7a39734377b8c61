"""Warnings about columns that are probably not what the analysis takes them for."""

from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._validation import quoted, warn
from ._cells import read_cells
from ._coding import Coding, is_numeric
from ._table import Table

_FEWEST_RUNS_FOR_IDENTIFIER = 6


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

    many = [j for j, kind in enumerate(kinds.values()) if kind == "continuous"]
    levelled = sum(kind in ("levels", "text", "labels") for kind in kinds.values())
    if levelled >= len(many) and all(_counts_runs(table.column(j)) for j in many):
        suspects = [table.names[j] for j in many if j not in intended]
        if suspects:
            warn(
                f"Looks like a run number or an identifier: {quoted(suspects)}. It is "
                "analysed as a continuous factor; drop it from X if it is not one."
            )


def _counts_runs(values: NDArray[Any]) -> bool:
    numbers = read_cells(values, "")
    distinct = len(np.unique(numbers)) == len(numbers) >= _FEWEST_RUNS_FOR_IDENTIFIER
    return distinct and bool((numbers == np.round(numbers)).all())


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
