"""Recognise a mixture, whose components sum to a constant."""

import numpy as np

from .._typing import FloatArray
from ._ranges import count_levels

# Thirds are written as 0.33, so a sum may vary by this share of the widest component.
_ROUNDING = 0.04


def find_components(columns: dict[str, FloatArray]) -> tuple[list[str], float] | None:
    """Return the components and their sum. Other columns may stand beside them."""
    amounts = {name: x for name, x in columns.items() if x.min() >= -1e-9 * x.max()}
    if not 2 <= len(amounts) < min(map(len, amounts.values()), default=0):
        return None
    table = np.column_stack(list(amounts.values()))
    # The components load on the direction in which the standardised runs vary least.
    units = (table - table.mean(axis=0)) / np.ptp(table, axis=0)
    order = np.argsort(-np.abs(np.linalg.eigh(units.T @ units)[1][:, 0]))
    ranges, sums = np.ptp(table, axis=0)[order], table[:, order].cumsum(axis=1)
    allowed = np.minimum(
        _ROUNDING * np.maximum.accumulate(ranges), np.minimum.accumulate(ranges) / 2
    )
    for last in np.flatnonzero(np.ptp(sums, axis=0) <= allowed)[::-1]:
        chosen = np.sort(order[: last + 1])
        # Indicators of one many-level factor sum to 1 too, but have no blends.
        if count_levels(table.T[chosen]).max() > 2:
            total = float(f"{np.median(sums[:, last]):.6g}")
            return np.array(list(amounts))[chosen].tolist(), total
    return None
