"""Tables of runs that have not been done."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._validation import quoted
from ..design._plots import setting_keys
from ..results._access import TrainingData
from ..tables._coding import Coding, is_used
from ..tables._frames import as_rows
from ..tables._table import Table, read_table

_MOST_BLENDS = 5000


def read_new_runs(argument: str, runs: Any, coding: dict[str, Coding]) -> Table:
    """Line runs up with the columns of X. With names, they need only the factors."""
    given = read_table(as_rows(runs, list(coding)))
    factors = [name for name, rule in coding.items() if is_used(rule)]
    names = given.names if given.named else list(coding)
    if len(names) != len(given.names) or not set(factors) <= set(names):
        raise ValueError(
            f"{argument} must have the columns of X, {quoted(factors)}; it has "
            f"{quoted(given.names)}."
        )
    unknown = np.full(given.n_runs, "(not given)", dtype=object)
    return read_table(
        {
            name: given.column(names.index(name))
            if name in names and (name in factors or rule["kind"] == "block")
            else unknown
            for name, rule in coding.items()
        }
    )


def blends(table: Table, data: TrainingData) -> dict[str, NDArray[Any]] | None:
    """List the runs of a mixture, and the even blends of two. They keep its sum."""
    if not (mixture := data.result.mixture):
        return None
    rows = np.unique(setting_keys(data.runs.coded), return_index=True)[1]
    partners = rows[:: 1 + len(rows) ** 2 // _MOST_BLENDS]
    first = np.concatenate([rows, np.repeat(rows, len(partners))])
    second = np.concatenate([rows, np.tile(partners, len(rows))])
    runs = {}
    for j, name in enumerate(data.result.coding):
        values = table.column(j)
        runs[name] = values[first]
        if name in mixture.components:
            amounts = values.astype(float)
            runs[name] = ((amounts[first] + amounts[second]) / 2).round(10)
    return runs
