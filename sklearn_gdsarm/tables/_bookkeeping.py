"""Columns that design software adds to keep track of the runs."""

import re

import numpy as np

from .._typing import FloatArray

_ALWAYS = re.compile(
    r"(std|standard|run|random|randomi[sz]ed)ord(er)?|std|runs?|run(no|nr|num|number|id)"
    r"|runno(stdrp|instdorder|stdorder)|cent(er|re)(pt|point)s?|ctpt|(pt|point)type"
    r"|pattern|(space|build)type|exp(no|name)|inclexcl"
)
# These can be factors too (NO is a gas, ID a diameter), unless no value repeats.
_IF_DISTINCT = re.compile(r"(unnamed)?\d*|x|v1|id|no|nr|name|index|order|row|obs|trial")
_FEWEST_IN_AN_ORDER = 6


def is_bookkeeping(name: str, distinct: bool = False) -> bool:
    """Judge a column by its name, and by whether it numbers every run differently."""
    key = re.sub(r"[\W_]", "", name.casefold())
    return bool(_ALWAYS.fullmatch(key) or (distinct and _IF_DISTINCT.fullmatch(key)))


def is_block_name(name: str) -> bool:
    return name.casefold() in ("block", "blocks")


def is_order(numbers: FloatArray) -> bool:
    """Recognise 1, 2, 3, ... in any order, also over replicates or as 7.1, 7.2."""
    whole = np.floor(numbers)
    tenths = ((numbers - whole) * 10).round(4)
    levels, counts = np.unique(whole, return_counts=True)
    # A few runs may have been lost.
    if len(levels) < _FEWEST_IN_AN_ORDER or np.ptp(levels) >= 1.25 * len(levels):
        return False
    if tenths.any():
        replicate = np.isin(tenths, np.arange(counts.max()) + 1).all()
        return bool(replicate and len(np.unique(numbers)) == len(numbers))
    return bool(counts.max() == 1 or (levels[0] in (0, 1) and np.ptp(counts) <= 1))
