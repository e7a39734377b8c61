"""The largest work that is taken on; docs/input.md lists the same numbers."""

import math
import os
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from ._messages import Message, Piece

MAX_FACTORS = 500
MAX_WIDE_FACTORS = 50_000
MAX_LP_COLUMNS = 50_000
MAX_LP_CELLS = 30_000_000
MAX_CELLS = 200_000_000
MAX_REPETITIONS = 5_000_000
MAX_FILE_BYTES = 20_000_000
MAX_FILE_CELLS = 2_000_000
MAX_FILE_COLUMNS = 2_000
MAX_NEW_RUNS = 32
MAX_STUDY_FITS = 10_000_000


@cache
def memory_bytes() -> float:
    """Return the most memory that this process can have; inf if that is unknown."""
    bounds = [math.inf]
    with suppress(AttributeError, OSError, ValueError):  # Windows has no sysconf
        bounds.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    with suppress(OSError, ValueError):  # a container's limit, or "max"
        bounds.append(int(Path("/sys/fs/cgroup/memory.max").read_text()))
    with suppress(ImportError):
        import resource

        bounds.append(resource.getrlimit(resource.RLIMIT_AS)[0])
    return min(bound for bound in bounds if bound > 0)


class LimitError(ValueError):
    """Work is past a limit."""


class Limit(NamedTuple):
    """A size, the most that it may be, and what to say if it is more."""

    size: int
    most: int
    what: Piece
    remedy: Piece

    @property
    def is_passed(self) -> bool:
        return self.size > self.most


def check_limit(size: int, limit: int, what: Piece, remedy: Piece) -> None:
    """Refuse a size past its limit."""
    if size > limit:
        raise LimitError(
            Message(what, f": {size:,} is above the limit of {limit:,}. ", remedy)
        )


def check_limits(limits: Iterable[Limit]) -> None:
    for limit in limits:
        check_limit(*limit)


def lp_limits(n_runs: int, n_columns: int, n_deltas: int, remedy: Piece) -> list[Limit]:
    """List the limits past which a Dantzig path is too large to solve or to hold."""
    cells = min(n_runs, n_columns) * n_columns
    path = int(n_deltas) * n_columns
    return [
        Limit(n_columns, MAX_LP_COLUMNS, "Columns in one LP", remedy),
        Limit(cells, MAX_LP_CELLS, "LP size, min(runs, columns) x columns", remedy),
        Limit(path, MAX_LP_CELLS, "Path size, ndelta x columns", "Use fewer deltas."),
    ]
