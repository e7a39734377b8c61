"""Which factors have a square among the effects."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._typing import FloatArray
from .._validation import check_option
from ..tables._coding import MOST_DESIGNED_LEVELS, Coding, distinct_levels, is_numeric
from ._effects import list_effects


def check_curvature(curvature: Any) -> None:
    check_option("curvature", curvature, ("auto", True, False))


def curved_factors(
    coding: Mapping[str, Coding], coded: FloatArray, curvature: str | bool
) -> list[str]:
    """Name the numeric factors with enough levels, and for "auto" not too many."""
    if not curvature or (np.abs(coded) == 1).all():
        return []
    most = MOST_DESIGNED_LEVELS if curvature == "auto" else np.inf
    effects = list_effects(coding)
    names = [effects.factors[j] for j in effects.owner]
    return [
        name
        for name, column in zip(names, coded.T, strict=True)
        if is_numeric(coding[name]) and 3 <= len(distinct_levels(column)) <= most
    ]
