"""Power and error, as a study reports them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._typing import BoolArray, FloatArray
from .._validation import import_extra
from ..inspection._tables import ReportTable

_MEASURES = ("power", "power_se", "error", "error_se")


@dataclass(frozen=True, repr=False, eq=False)
class StudyResult:
    """The result of `screening_study`. It prints as a table.

    Attributes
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
        The mean share of the unimportant factors that were selected. NaN in a
        scenario that has none.
    error_se : ndarray of shape (n_selectors, n_scenarios)
        Its standard error.
    """

    selectors: list[str]
    scenarios: list[str]
    n_responses: int
    power: FloatArray
    power_se: FloatArray
    error: FloatArray
    error_se: FloatArray

    def to_frame(self) -> Any:
        """Return a pandas DataFrame with a row for each selector and scenario."""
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
        rows = [
            row[:2] + ["-" if np.isnan(value) else f"{value:.3f}" for value in row[2:]]
            for row in self._rows()
        ]
        header = ["Selector", "Scenario", "Power", "SE", "Error", "SE"]
        return ReportTable(
            f"{self.n_responses} responses a scenario", header, rows, (0, 1)
        )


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
