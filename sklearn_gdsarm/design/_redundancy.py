"""Products that say nothing which their parents do not.

Two flags that are never set together have a product that is just their weighted sum,
centred or not. It fits as well as both, and looks like the simpler model.
"""

import numpy as np

from .._typing import BoolArray, FloatArray
from ._aliases import SAME_COLUMN
from ._effects import Effects

# A product must have this share of its variance to itself.
_LEAST_OWN_SHARE = 0.05


def repeats_its_parents(effects: Effects, coded: FloatArray) -> BoolArray:
    """Mark the products and squares that their main effects all but determine.

    The effects must have their centres. For a and b of mean 0 and variance 1, with
    correlation c, the regression of a * b on a and b needs only four moments.
    """
    part = effects.multiplied(coded)
    deviations = part.std(axis=0)
    part /= np.where(deviations > 0, deviations, np.inf)
    squares = part**2
    c = effects.product_sums(part, part) / len(part)
    variance = effects.product_sums(squares, squares) / len(part) - c**2
    with_a = effects.product_sums(squares, part) / len(part)
    with_rest_of_b = effects.product_sums(part, squares) / len(part) - c * with_a
    rest_of_b = np.where(1 - c**2 > SAME_COLUMN, 1 - c**2, np.inf)
    own = variance - with_a**2 - with_rest_of_b**2 / rest_of_b
    repeats = np.zeros(len(effects), dtype=bool)
    repeats[effects.is_product] = own <= _LEAST_OWN_SHARE * variance + SAME_COLUMN**2
    return repeats
