"""Tables of runs that have not been done."""

from typing import Any

import numpy as np

from .._validation import quoted
from ..tables._coding import Coding, is_used
from ..tables._frames import as_rows
from ..tables._table import Table, read_table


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
