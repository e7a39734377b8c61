"""The largest work that is taken on; docs/input.md lists the same numbers."""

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


class LimitError(ValueError):
    """Work is past a limit."""


def check_limit(size: int, limit: int, what: Piece, remedy: Piece) -> None:
    """Refuse a size past its limit."""
    if size > limit:
        raise LimitError(
            Message(what, f": {size:,} is above the limit of {limit:,}. ", remedy)
        )


def check_lp_size(n_runs: int, n_columns: int, n_deltas: int, remedy: Piece) -> None:
    """Refuse a Dantzig path that is too large to solve or to hold."""
    check_limit(n_columns, MAX_LP_COLUMNS, "Columns in one LP", remedy)
    cells = min(n_runs, n_columns) * n_columns
    check_limit(cells, MAX_LP_CELLS, "LP size, min(runs, columns) x columns", remedy)
    check_limit(
        int(n_deltas) * n_columns,
        MAX_LP_CELLS,
        "Path size, ndelta x columns",
        "Use fewer deltas.",
    )
