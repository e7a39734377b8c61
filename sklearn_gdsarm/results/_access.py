"""From a fitted estimator to its result, and to the runs that it was fitted to."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._typing import FloatArray, IntArray
from .._validation import quoted
from ..design._effects import Effects
from ..design._runs import Runs, code_runs
from ..tables._coding import Coding
from ..tables._response import Response, read_response
from ..tables._table import read_table
from ._fingerprint import Fingerprint
from ._result import FitResult

Value = TypeVar("Value")


class HasCoding:
    coding_: dict[str, Coding]
    curved_factors_: list[str]

    @abstractmethod
    def _list_effects(self) -> Effects:
        """Tabulate the effects of the table seen in `fit`."""


class HasResult(HasCoding):
    _result_: FitResult

    def _list_effects(self) -> Effects:
        return self._result_.effects


class HasDantzigPath(HasResult):
    deltas_: FloatArray
    delta_: float
    coef_path_: FloatArray
    path_effects_: list[str]


@dataclass(frozen=True)
class TrainingData:
    """The runs of a fit, and its result with the rows numbered as they are here."""

    result: FitResult
    runs: Runs
    response: Response

    @property
    def sound_rows(self) -> IntArray:
        """The rows whose settings can be believed."""
        slips = [found.run for found in self.result.slips]
        return np.delete(np.arange(len(self.runs.coded)), slips)


def require(estimator: Any, kind: type, name: str) -> None:
    check_is_fitted(estimator)
    if not isinstance(estimator, kind):
        raise TypeError(
            f"This needs a fitted {name} of sklearn_gdsarm; got "
            f"{type(estimator).__name__}. From a Pipeline, pass that step."
        )


def result_of(selector: Any) -> FitResult:
    require(selector, HasResult, "selector")
    return selector._result_


def from_this_release(name: str, value: Value | None) -> Value:
    """Return a part of a result that an old pickle lacks."""
    if value is None:
        raise AttributeError(
            f"This selector was fitted by a release without {name}. Fit it again."
        )
    return value


def any_result(estimator: Any) -> FitResult | None:
    """Return a selector's result, and nothing for the expander."""
    return result_of(estimator) if isinstance(estimator, HasResult) else None


def code_like_fit(estimator: Any, X: Any) -> tuple[Runs, Effects]:
    """Code X as the estimator coded its training table, and tabulate its effects."""
    require(estimator, HasCoding, "estimator")
    coding = estimator.coding_
    table = read_table(X)
    if len(table.names) != len(coding) or (table.named and table.names != list(coding)):
        raise ValueError(f"X must have the columns seen in fit: {quoted(coding)}.")
    return code_runs(coding, table), estimator._list_effects()


def training_data(selector: Any, X: Any, y: Any) -> TrainingData:
    """Code X and y, which must be the runs of the fit, in any order."""
    result = result_of(selector)
    runs = code_like_fit(selector, X)[0]
    response = read_response(y, len(runs.coded), result.classes)
    if matched := match_runs(result, runs, response):
        return TrainingData(matched, runs, response)
    raise ValueError(
        "X and y are not the runs that the selector was fitted to. Fit it to all "
        "the runs so far, and pass those."
    )


def match_runs(result: FitResult, runs: Runs, response: Response) -> FitResult | None:
    """Number the result's rows as in these runs, if they are those of the fit."""
    if result.fingerprint is None:
        return result if _fits_as_stored(result, runs, response) else None
    rows = result.fingerprint.find_in(Fingerprint.of(runs, response))
    return None if rows is None else result.renumbered(rows)


def _fits_as_stored(result: FitResult, runs: Runs, response: Response) -> bool:
    """Without a fingerprint, the mean, R² and any outlier's place must do."""
    error_model = result.stated.error_model
    stored = result.stated.regression
    y = response.values
    if len(y) != result.n_runs or (error_model.scale != "linear" and y.min() < 0):
        return False
    if not all(np.isclose(y[found.run], found.value) for found in result.outliers):
        return False
    z = error_model.response(response)
    fitted = stored.fitted(result.columns(runs.coded), runs.blocks)
    residual = z.unit - (fitted - z.mean) / z.norm
    return z.is_constant or abs(1 - float(residual @ residual) - stored.r2) <= 1e-4
