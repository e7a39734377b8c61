"""Warnings about columns that are probably not what the analysis takes them for."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

import numpy as np

from .._limits import MAX_FACTORS
from .._messages import ByMode, Message, Piece
from .._validation import quoted, warn
from .._warnings import DataWarning
from ..tables._cells import read_cells
from ..tables._coding import Coding, is_numeric, is_used
from ..tables._labels import level_numbers
from ..tables._response import Response
from ..tables._table import Table
from ..tables._warnings import warn_of_unused_columns
from ._profile import Profile, profile_numbers
from ._roles import assign_roles

_MOST_CLASSES = 20

_SUSPICIONS: dict[str, Piece] = {
    "identifier": ByMode(
        "a run number or an identifier", "a row number or an identifier"
    ),
    "measurement": "a second response",
    "replicate": "a replicate of the response",
    "computed": "a column computed from others",
    "coded copy": "another factor in other units",
    "dummy": "a dummy",
}


class RoleWarning(DataWarning):
    """A column of X is probably no factor.

    It looks like a run number, a second response or a copy of another column. `fit`
    analyses it all the same.

    See Also
    --------
    read_experiment : Leaves such columns out.

    Examples
    --------
    >>> import warnings
    >>> from sklearn_gdsarm import RoleWarning
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", RoleWarning)  # every column is meant
    """


def warn_of_odd_columns(
    coding: dict[str, Coding],
    table: Table,
    response: Response | None = None,
    intended: Collection[int] = (),
    products: bool = False,
    observed: bool = False,
) -> None:
    """Say which columns were left out, and which look like no factors.

    `products` says that columns of interactions are to be expected, and `observed`
    that the rows are no designed experiment.
    """
    warn_of_unused_columns(coding)
    if not table.named and all(rule["kind"] == "levels" for rule in coding.values()):
        return  # a plain coded design, which a study fits thousands of times

    columns = _profiles(coding, table)
    responses = []
    # In a table, a column that explains y is the feature that was sought.
    if response and not observed:
        responses = [profile_numbers(response.name, response.values)]
    kept = [columns[j] for j in intended if j in columns]
    roles = assign_roles(
        [*columns.values(), *responses], responses, kept, in_file=False
    )
    suspects = defaultdict(list)
    for column, role in roles.items():
        suspicion = _SUSPICIONS.get(str(role.other if role.is_analysed else role.kind))
        if column.is_order and suspicion:
            suspicion = _SUSPICIONS["identifier"]
        # Only in a design does a name such as "Runs" mark bookkeeping by itself.
        quantity = (column.distinct % 1).any() or (observed and column.counts.max() > 1)
        is_feature = role.kind == "identifier" and quantity and not column.is_order
        expected = role.kind == "computed" and (
            role.other or (products and role.formula)
        )
        if suspicion and not (expected or is_feature):
            suspects[suspicion].append(column.name)
    for suspicion, names in suspects.items():
        warn(
            Message(
                "Looks like ",
                suspicion,
                f": {quoted(names)}. It is analysed as a factor, and can displace the "
                "real ones. Drop it from X, unless it ",
                ByMode("was set or known before each run.", "is a real feature."),
            ),
            RoleWarning,
        )


def warn_of_class_labels(response: Response) -> None:
    """This is for tables: in an experiment such numbers are scores or counts."""
    values = np.unique(response.values).tolist() if response.is_integer else []
    if not 3 <= len(values) <= _MOST_CLASSES or values[0] not in (0, 1):
        return
    if (np.diff(values) == 1).all():
        warn(
            f"y looks like the labels of {len(values)} classes, but is analysed as "
            "numbers, so their order matters. For classes, use OneVsRestSelector. For "
            "numbers, give y as floats."
        )


def _profiles(coding: dict[str, Coding], table: Table) -> dict[int, Profile]:
    """Describe the factors, unless they are too many for a sheet."""
    if len(coding) > MAX_FACTORS:
        return {}
    return {
        j: _profile(name, rule, table.column(j))
        for j, (name, rule) in enumerate(coding.items())
        if is_used(rule)
    }


def _profile(name: str, rule: Coding, values: Any) -> Profile:
    if is_numeric(rule):
        return profile_numbers(name, read_cells(values, ""))
    levels = rule.get("levels", [rule["low"], rule["high"]])
    return Profile(name, level_numbers(levels, values, ""))
