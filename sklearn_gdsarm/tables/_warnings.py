"""Warnings about a table that is valid, but probably not what its user means."""

from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np

from .._messages import RUNS, Argument, Message, Name, Remedy
from .._validation import quoted, warn
from ._cells import read_cells
from ._coding import Coding, is_numeric
from ._frames import frame_library
from ._table import Table


def warn_of_unused_columns(coding: dict[str, Coding]) -> None:
    kinds = {name: rule["kind"] for name, rule in coding.items()}
    if constant := [name for name in kinds if kinds[name] == "constant"]:
        names = quoted(constant, 50)
        warn(Message("Left out because constant in these ", RUNS, f": {names}."))
    if labels := [name for name in kinds if kinds[name] == "identifier"]:
        warn(
            Message(
                "Left out as an identifier or a note, since most of its texts occur "
                f"once: {quoted(labels)}. ",
                Remedy("Drop it from X, or", "If it is a factor,"),
                " name it in ",
                Argument("categorical"),
                ".",
            )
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
                Message(
                    Name("force"),
                    f" fits one straight line through the {len(levels)} levels of "
                    f"{name!r}. If they only number days, plates or batches, use ",
                    Argument("block", name),
                    ", which gives each its own mean.",
                )
            )
