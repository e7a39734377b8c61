"""The runs as they are plotted against the levels of their factors."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.linear_model import LinearRegression

from .._typing import FloatArray, IntArray
from .._validation import check_list
from ..design._error_model import ErrorModel
from ..design._levels import coded_levels, design_levels
from ..results._access import any_result, code_like_fit, match_runs
from ..tables._coding import decode, distinct_levels, is_numeric, is_used
from ..tables._response import read_response
from ..tables._table import find_column

CURVE_STEPS = 41


@dataclass(frozen=True)
class FactorAxis:
    """Where each run stands, and each level; low is -1 and high +1."""

    runs: FloatArray
    places: FloatArray
    levels: list[Any]


class PlottedRuns:
    """Any runs, adjusted for their blocks. Those of the fit go without its outliers."""

    def __init__(self, estimator: Any, X: Any, y: Any) -> None:
        runs, self._effects = code_like_fit(estimator, X)
        response, result = read_response(y, len(runs.coded)), any_result(estimator)
        self._levels = design_levels(runs)
        if result and (matched := match_runs(result, runs, response)):
            without = ErrorModel(outliers=matched.left_out)
            runs, response = runs.observed(response, without)
        self._runs, self.names = runs, list(runs.coding)
        self.y = response.mean + response.norm * runs.blocks.remove(response.unit)
        self.label = str(getattr(y, "name", None) or "Response")
        if runs.blocks.df:
            self.label += ", adjusted for blocks"

    def axis(self, name: str, most: int) -> FactorAxis:
        """Lay a factor out. A number with over `most` levels gets low and high only."""
        rule = self._runs.coding[name]
        if not is_used(rule):
            raise ValueError(
                f"{name!r} is no factor: it is a block, or was left out in fit."
            )
        columns = self._effects.mains_of([self.names.index(name)])
        coded = self._runs.coded[:, columns]
        if rule["kind"] == "labels":
            evenly = np.linspace(-1, 1, len(columns))
            return FactorAxis(evenly[coded.argmax(axis=1)], evenly, rule["levels"])
        ends = self._levels.get(name, (rule["low"], rule["high"]))
        low, high = coded_levels(self._runs.coding, self._levels)[:, columns[0]]
        column = (2 * coded[:, 0] - low - high) / (high - low)
        column = np.where(np.abs(np.abs(column) - 1) < 1e-5, np.sign(column), column)
        places = distinct_levels(column)
        if not is_numeric(rule) or not 2 < len(places) <= most:
            return FactorAxis(column, np.array([-1.0, 1.0]), list(ends))
        nearest = np.abs(column[:, None] - places).argmin(axis=1)
        own = np.array([coded[nearest == i, 0][0] for i in range(len(places))])
        # Undoing the coding leaves rounding error, which would show at a level of 0.
        noise = 1e-9 * abs(ends[1] - ends[0])
        levels = [x if abs(x) > noise else 0.0 for x in decode(rule, own)]
        return FactorAxis(places[nearest], places, levels)

    def curve(self, name: str, own: IntArray) -> tuple[FactorAxis, FloatArray]:
        """Fit y to some effects of one number, and give that fit along its range."""
        effects = self._effects
        column = effects.columns[own[0], 0]
        values = self._runs.coded[:, column]
        knots = effects.knots[own[effects.is_bend[own]]]
        steps = np.linspace(values.min(), values.max(), CURVE_STEPS)
        steps = np.union1d(steps, knots.clip(values.min(), values.max()))
        coded = np.zeros((len(steps), len(effects.owner)))
        coded[:, column] = steps
        fit = LinearRegression().fit(effects.build(self._runs.coded, own), self.y)
        low, high = coded_levels(self._runs.coding, self._levels)[:, column]
        runs, places = ((2 * x - low - high) / (high - low) for x in (values, steps))
        axis = FactorAxis(runs, places, decode(self._runs.coding[name], steps))
        return axis, fit.predict(effects.build(coded, own))


def find_pair(factors: Any, names: list[str]) -> list[str]:
    """Name the two columns that a `factors` argument means."""
    items = check_list("factors", factors, "two column names or indices")
    pair = [names[find_column("factors", item, names)] for item in items]
    if len(pair) != 2 or pair[0] == pair[1]:
        raise ValueError(f"factors must be two different columns; got {factors!r}.")
    return pair
