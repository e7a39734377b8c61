"""Find a mixture among the factors of a fit."""

import numpy as np

from ..tables._coding import decode, is_numeric
from ..tables._mixture import find_components
from ._effects import Effects
from ._runs import Runs


def find_mixture(runs: Runs, effects: Effects) -> tuple[list[str], float] | None:
    """Return the components and their sum, in their own units."""
    if (np.abs(runs.coded) == 1).all():
        return None
    columns = {}
    for i, j in enumerate(effects.owner):
        if is_numeric(rule := runs.coding[effects.factors[j]]):
            columns[effects.factors[j]] = np.array(decode(rule, runs.coded[:, i]))
    return find_components(columns)
