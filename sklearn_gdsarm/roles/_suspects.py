"""Warnings about columns that are probably not what the analysis takes them for."""

from collections import Counter, defaultdict
from collections.abc import Collection
from typing import Any

import numpy as np

from .._validation import quoted, warn
from ..tables._cells import read_cells
from ..tables._coding import Coding, is_numeric, is_used
from ..tables._frames import frame_library
from ..tables._labels import level_numbers
from ..tables._response import Response
from ..tables._table import Table
from ._profile import Profile, profile_numbers
from ._roles import assign_roles

_SUSPICIONS = {
    "identifier": "a run number or an identifier",
    "measurement": "a second response",
    "replicate": "a replicate of the response",
    "computed": "a column computed from others",
    "twin": "another factor in other units",
    "dummy": "a dummy",
}


class RoleWarning(UserWarning):
    """A column of X is probably no factor."""


def warn_of_odd_columns(
    coding: dict[str, Coding],
    table: Table,
    response: Response | None = None,
    intended: Collection[int] = (),
    products: bool = False,
) -> None:
    """Say which columns were left out, and which look like no factors.

    `products` says that columns of interactions are to be expected.
    """
    kinds = {name: rule["kind"] for name, rule in coding.items()}
    if constant := [name for name in kinds if kinds[name] == "constant"]:
        warn(f"Left out because constant in these runs: {quoted(constant, 50)}.")
    if labels := [name for name in kinds if kinds[name] == "identifier"]:
        warn(
            f"Left out as an identifier or a note, since most of its texts occur "
            f"once: {quoted(labels)}. Drop it from X, or name it in categorical=."
        )
    if not table.named and set(kinds.values()) == {"levels"}:
        return  # a plain coded design, which a study fits thousands of times

    columns = {
        j: _profile(name, rule, table.column(j))
        for j, (name, rule) in enumerate(coding.items())
        if is_used(rule)
    }
    responses = [profile_numbers(response.name, response.values)] if response else []
    kept = [columns[j] for j in intended if j in columns]
    roles = assign_roles([*columns.values(), *responses], responses, kept, placed=False)
    suspects = defaultdict(list)
    for column, role in roles.items():
        suspicion = _SUSPICIONS.get(role.suspected or role.kind)
        fractions = (column.distinct % 1).any() and not column.is_order
        expected = role.formula if products else None
        if suspicion and not (expected or (role.kind == "identifier" and fractions)):
            suspects[suspicion].append(column.name)
    for suspicion, names in suspects.items():
        warn(
            f"Looks like {suspicion}: {quoted(names)}. It is analysed as a factor, and "
            "can displace the real ones. Drop it from X, unless it was set or known "
            "before each run.",
            RoleWarning,
        )


def _profile(name: str, rule: Coding, values: Any) -> Profile:
    if is_numeric(rule):
        return profile_numbers(name, read_cells(values, ""))
    levels = rule.get("levels", [rule["low"], rule["high"]])
    return Profile(name, level_numbers(levels, values, ""))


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
                f"force fits one straight line through the "
                f"{len(levels)} levels of {name!r}. If they only number days, plates "
                f"or batches, use block={name!r}, which gives each its own mean."
            )
