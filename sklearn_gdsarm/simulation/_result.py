"""Power and error, as a study reports them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._report import ReportTable
from .._typing import BoolArray, FloatArray, IntArray
from .._validation import import_extra

_MEASURES = ("power", "power_se", "error", "error_se")


@dataclass(frozen=True, repr=False, eq=False)
class StudyResult:
    """The result of `screening_study`. It prints as a table.

    With a `param_grid`, each cell counts as a selector, and the table ranks them.

    Parameters
    ----------
    selectors : list of str
        The names of the arrays' rows.
    scenarios : list of str
        The names of their columns.
    n_responses : int
        The number of responses in each scenario.
    power : ndarray of shape (n_selectors, n_scenarios)
        The mean share of the important factors that were selected. NaN in a
        scenario that has none, such as pure noise.
    power_se : ndarray of shape (n_selectors, n_scenarios)
        Its standard error.
    error : ndarray of shape (n_selectors, n_scenarios)
        The false-positive rate: the mean share of the unimportant factors that were
        selected. NaN in a scenario that has none.
    error_se : ndarray of shape (n_selectors, n_scenarios)
        Its standard error.
    score_se : ndarray of shape (n_selectors,)
        The standard error of `score`.
    gap_se : ndarray of shape (n_selectors,)
        The standard error of the difference from the best score. It is smaller than
        `score_se` suggests, because all selectors saw the same responses.
    params : list of dict or None
        With a `param_grid`, the parameters of each row.

    See Also
    --------
    screening_study : Run the study.

    Examples
    --------
    >>> from sklearn_gdsarm import GDSSelector
    >>> from sklearn_gdsarm.simulation import make_screening, screening_study
    >>> design = make_screening(12, 8, random_state=0)[0]
    >>> screening_study(GDSSelector(), design, n_responses=2).selectors
    ['GDSSelector']
    """

    selectors: list[str]
    scenarios: list[str]
    n_responses: int
    power: FloatArray
    power_se: FloatArray
    error: FloatArray
    error_se: FloatArray
    score_se: FloatArray | None = None
    gap_se: FloatArray | None = None
    params: list[dict[str, Any]] | None = None

    @property
    def rank(self) -> IntArray:
        """Each row's place by `score`; 1 is the best, and ties share a place."""
        score = self.score.round(12)
        return 1 + (score[:, None] < score).sum(axis=1)

    @property
    def score(self) -> FloatArray:
        """Each row's power minus error, averaged over scenarios; NaN counts as 0."""
        return (np.nan_to_num(self.power) - np.nan_to_num(self.error)).mean(axis=1)

    @property
    def best_params(self) -> dict[str, Any] | None:
        """The first cell of the `param_grid` with the best score; None without one."""
        return dict(self.params[self.rank.argmin()]) if self.params else None

    def to_frame(self) -> Any:
        """Return the figures as a pandas DataFrame.

        Returns
        -------
        DataFrame
            With a row for each selector and scenario.
        """
        pandas = import_extra("pandas", "pandas", "to_frame")
        return pandas.DataFrame(
            self._rows(), columns=["selector", "scenario", *_MEASURES]
        )

    def __repr__(self) -> str:
        return self._table().text()

    def _repr_html_(self) -> str:
        return self._table().html()

    def _rows(self) -> list[list[Any]]:
        return [
            [selector, scenario, *(getattr(self, key)[i, j] for key in _MEASURES)]
            for i, selector in enumerate(self.selectors)
            for j, scenario in enumerate(self.scenarios)
        ]

    def _table(self) -> ReportTable:
        title = f"{self.n_responses} responses a scenario"
        if self.params is None:
            rows = [row[:2] + _figures(row[2:]) for row in self._rows()]
            header = ["Selector", "Scenario", "Power", "SE", "Error", "SE"]
            return ReportTable(title, header, rows, (0, 1))
        means = (
            np.ma.masked_invalid(x).mean(axis=1).filled(np.nan)
            for x in (self.power, self.error)
        )
        columns: list[Any] = [
            *means,
            self.score,
            self.score_se,
            self.score.max() - self.score,
            self.gap_se,
        ]
        rows = [
            [str(self.rank[i]), self.selectors[i], *_figures([c[i] for c in columns])]
            for i in np.argsort(self.rank, kind="stable")
        ]
        header = ["Rank", "Parameters", "Power", "Error", "Score", "SE", "Gap", "SE"]
        return ReportTable(title, header, rows, (1,))


def _figures(values: list[float]) -> list[str]:
    return ["-" if np.isnan(value) else f"{value:.3f}" for value in values]


def score_errors(power: FloatArray, error: FloatArray) -> tuple[FloatArray, FloatArray]:
    """From (scenario, response, selector), return `score_se` and `gap_se`."""
    scores = np.nan_to_num(power) - np.nan_to_num(error)
    gaps = scores - scores[..., [scores.mean(axis=(0, 1)).argmax()]]
    score_se, gap_se = (
        np.sqrt((mean_and_se(x)[1] ** 2).sum(axis=1)) / len(x) for x in (scores, gaps)
    )
    return score_se, gap_se


def share_selected(selected: BoolArray, among: BoolArray) -> FloatArray:
    """Return the share of the factors `among` that each selector (a row) took."""
    if not among.any():
        return np.full(len(selected), np.nan)
    return selected[:, among].mean(axis=1)


def mean_and_se(shares: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Average (scenario, response, selector) over the responses that have a value."""
    values = np.ma.masked_invalid(shares)
    count = values.count(axis=1)
    se = np.ma.sqrt(values.var(axis=1) / np.ma.masked_less(count - 1, 1))
    return values.mean(axis=1).filled(np.nan).T, se.filled(np.nan).T
