"""The settings of a selector that decide how much work its fit is."""

from dataclasses import dataclass

from ..design._shares import count_interactions, count_repetitions
from ..design._size import Size
from ..results._findings import Method

# The paper's share of the interactions, and ours for designs beyond two levels.
_SHARE = 0.2
_WIDER_SHARE = 0.4
# On a table the repetitions only propose, and more of them change next to nothing.
_TABLE_REPETITIONS = 50


@dataclass(frozen=True)
class Workload:
    """The fields are the selectors' arguments, but `workers` counts processes.

    The defaults describe GDS: one repetition, which holds every interaction. Model
    averaging solves no LP and has no shortlist.
    """

    method: Method
    mode: str
    interactions: bool = True
    shortlist: int | str | None = None
    min_factors: int = 0
    solver: str = "cvxpy"
    ndelta: int = 10
    nrep: int | float | str = 1
    nint: int | float | str = 1.0
    nrounds: int = 1
    workers: int = 1

    def count_repetitions(self, size: Size) -> int:
        """Count those of one round."""
        if not isinstance(self.nrep, str):
            return count_repetitions(self.nrep, size.n_pairs)
        papers = count_repetitions(1.0, size.n_pairs)
        return min(papers, _TABLE_REPETITIONS) if self.mode == "table" else papers

    def count_paths(self, size: Size) -> int:
        return self.count_repetitions(size) * self.nrounds

    def count_interactions(self, size: Size) -> int:
        """Count those in one LP."""
        share = _SHARE if size.two_level else _WIDER_SHARE
        nint = share if isinstance(self.nint, str) else self.nint
        return count_interactions(nint, size.n_pairs) if self.interactions else 0

    def count_lp_columns(self, size: Size) -> int:
        return size.n_single + self.count_interactions(size)
