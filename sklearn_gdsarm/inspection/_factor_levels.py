"""A factor's levels along an axis, and the response that is plotted against them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._typing import FloatArray
from ..design._effects import list_effects
from ..design._runs import Runs
from ..tables._coding import distinct_levels, is_numeric, is_used
from ..tables._response import read_response


@dataclass(frozen=True)
class FactorAxis:
    """Where each run stands, and each level; low is -1 and high +1."""

    runs: FloatArray
    places: FloatArray
    levels: list[Any]


def factor_axis(runs: Runs, name: str, most: int) -> FactorAxis:
    """Lay a factor out. Numbers with more than `most` levels get low and high only."""
    rule, effects = runs.coding[name], list_effects(runs.coding)
    if not is_used(rule):
        raise ValueError(
            f"{name!r} is no factor: it is a block, or was left out in fit."
        )
    coded = runs.coded[:, effects.mains_of([effects.factors.index(name)])]
    if rule["kind"] == "labels":
        evenly = np.linspace(-1, 1, coded.shape[1])
        return FactorAxis(evenly[coded.argmax(axis=1)], evenly, rule["levels"])
    low, high, column = rule["low"], rule["high"], coded[:, 0]
    places = distinct_levels(column)
    if not is_numeric(rule) or not 2 < len(places) <= most:
        return FactorAxis(column, np.array([-1.0, 1.0]), [low, high])
    nearest = np.abs(column[:, None] - places).argmin(axis=1)
    steps = (places + 1) / 2 * (high - low)
    # Undoing the coding leaves rounding error, which would show at a level of 0.
    levels = np.where(np.abs(low + steps) > 1e-9 * abs(high - low), low + steps, 0.0)
    return FactorAxis(places[nearest], places, levels.tolist())


def within_blocks(runs: Runs, y: Any) -> tuple[FloatArray, str]:
    """Return the response without the differences between blocks, and its name."""
    response = read_response(y, len(runs.coded))
    values = response.mean + response.norm * runs.blocks.remove(response.unit)
    name = str(getattr(y, "name", None) or "Response")
    return values, f"{name}, adjusted for blocks" if runs.blocks.df else name
