"""Which factors have a square among the effects."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._numerics import chunks
from .._typing import FloatArray
from .._validation import check_option
from ..tables._coding import MOST_DESIGNED_LEVELS, Coding, column_levels, is_numeric
from ..tables._ranges import count_levels


def check_curvature(curvature: Any) -> None:
    check_option("curvature", curvature, ("auto", True, False))


def curved_factors(
    coding: Mapping[str, Coding], coded: FloatArray, curvature: str | bool
) -> list[str]:
    """Name the numeric factors with enough levels, and for "auto" not too many."""
    if not curvature or (np.abs(coded) == 1).all():
        return []
    most = MOST_DESIGNED_LEVELS if curvature == "auto" else np.inf
    names = [name for name, rule in coding.items() for _ in column_levels(rule)]
    pieces = chunks(len(names), len(coded))
    counts = np.concatenate([count_levels(coded.T[piece]) for piece in pieces])
    return [
        name
        for name, count in zip(names, counts.tolist(), strict=True)
        if is_numeric(coding[name]) and 3 <= count <= most
    ]
