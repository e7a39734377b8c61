"""Counts that are given as shares."""

import math
from typing import Any

from .._limits import MAX_REPETITIONS
from .._validation import is_integer, is_number, refuse


def check_nint(nint: Any, default: str | None) -> None:
    if nint is default or (isinstance(nint, str) and nint == default):
        return
    if not (nint >= 0 if is_integer(nint) else is_number(nint) and 0 < nint <= 1):
        expected = f"{default!r}, a count of at least 0 or a share in (0, 1]"
        raise refuse("nint", nint, expected, is_number(nint))


def check_nrep(nrep: Any) -> None:
    if isinstance(nrep, str) and nrep == "auto":
        return
    most = math.inf if is_integer(nrep) else MAX_REPETITIONS
    if not (is_number(nrep) and 0 < nrep <= most):
        expected = (
            "'auto', a count of at least 1, or as a float a multiple of the pairs, of "
            f"at most {MAX_REPETITIONS:,}"
        )
        raise refuse("nrep", nrep, expected, is_number(nrep))


def count_repetitions(nrep: float, n_pairs: int) -> int:
    return int(nrep) if is_integer(nrep) else max(ceil_share(nrep, n_pairs), 1)


def count_interactions(nint: float, n_pairs: int) -> int:
    """Turn `nint`, a count or a share, into a count that is at most `n_pairs`."""
    return min(int(nint), n_pairs) if is_integer(nint) else ceil_share(nint, n_pairs)


def ceil_share(share: float, total: int) -> int:
    """Round up, but not for floating-point error: 0.07 * 100 is 7, not 8."""
    return math.ceil(float(share) * total * (1 - 1e-12))
