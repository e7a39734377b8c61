"""Recognise a mixture, whose components sum to a constant."""

import numpy as np

from .._typing import FloatArray
from ..tables._coding import distinct_levels, is_numeric
from ._effects import Effects
from ._levels import decode
from ._runs import Runs

# Thirds are written as 0.33, so a sum may vary by this share of the widest component.
_ROUNDING = 0.04


def find_mixture(runs: Runs, effects: Effects) -> tuple[list[str], float] | None:
    """Return the components and their sum. Other factors may stand beside them."""
    if (np.abs(runs.coded) == 1).all():
        return None
    amounts = {}
    for i, j in enumerate(effects.owner):
        if is_numeric(rule := runs.coding[effects.factors[j]]):
            values = np.array(decode(rule, runs.coded[:, i]))
            if values.min() >= -1e-9 * values.max():
                amounts[effects.factors[j]] = values
    if not 2 <= len(amounts) < len(runs.coded):
        return None
    table = np.column_stack(list(amounts.values()))
    # The components load equally on the direction in which the runs vary least.
    centred = (table - table.mean(axis=0)) / np.abs(table).max()
    loadings = np.abs(np.linalg.eigh(centred.T @ centred)[1][:, 0])
    for chosen in (loadings >= 0, loadings > loadings.max() / 2):
        if _is_mixture(table[:, chosen]):
            total = float(f"{np.median(table[:, chosen].sum(axis=1)):.6g}")
            return np.array(list(amounts))[chosen].tolist(), total
    return None


def _is_mixture(components: FloatArray) -> bool:
    """Indicators of one many-level factor sum to 1 too, but have no blends."""
    ranges, drift = np.ptp(components, axis=0), np.ptp(components.sum(axis=1))
    blended = any(len(distinct_levels(column)) > 2 for column in components.T)
    return bool(blended and drift <= min(_ROUNDING * ranges.max(), ranges.min() / 2))
