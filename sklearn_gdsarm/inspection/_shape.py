"""One sentence on the shape of a column that has bends."""

from collections.abc import Callable

import numpy as np

from .._numerics import shortest
from .._report import format_size, in_words
from .._typing import FloatArray
from ..design._levels import MOST_SET_LEVELS
from ..results._result import FitResult
from ..tables._coding import decode

_MOST_STRETCHES = 4
# A change below this share of the whole curve's height is none.
_LEVEL = 0.02


def describe_shape(
    name: str, result: FitResult, knots: list[float], predict: Callable[[float], float]
) -> str:
    """`knots`, and the values that `predict` takes, are in coded units."""
    usual = result.settings[name][0]
    if len(usual) > MOST_SET_LEVELS:  # the outer parts hold any wild values
        usual = usual[1:-1]
    places = np.unique([*usual, *knots])
    heights = np.array([predict(place) for place in places])
    corners = _corners(places, heights)
    values = decode(result.coding[name], places[corners])
    first, *ends = (shortest(value, min(np.diff(values)) / 50) for value in values)
    level = _LEVEL * np.ptp(heights)
    stretches = []
    for change, end in zip(np.diff(heights[corners]), ends, strict=True):
        words = f"{'rises' if change > 0 else 'falls'} by {format_size(abs(change))}"
        stretches.append(f"{words if abs(change) > level else 'is level'} until {end}")
    return f"{name} has a curve: from {first}, {result.subject} {in_words(stretches)}."


def _corners(places: FloatArray, heights: FloatArray) -> list[int]:
    """Choose a few places, between which straight lines follow the curve."""
    corners = [0, len(places) - 1]
    while len(corners) <= _MOST_STRETCHES:
        gaps = np.abs(heights - np.interp(places, places[corners], heights[corners]))
        if gaps.max() <= _LEVEL * np.ptp(heights):
            break
        corners = sorted([*corners, int(gaps.argmax())])
    return corners
