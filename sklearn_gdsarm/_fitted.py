"""Read a fitted estimator, and the runs that it was fitted to."""

from typing import Any

from sklearn.utils.validation import check_is_fitted

from ._record import record_of
from ._typing import FloatArray
from ._validation import quoted
from .design._effects import Effects, list_effects
from .design._runs import Runs, code_runs
from .design._view import View
from .regression._inference import Regression
from .tables._response import Response, read_response
from .tables._table import read_table


def require(estimator: Any, attribute: str, kind: str) -> None:
    """Check that the estimator is fitted, and of a kind that can be shown."""
    check_is_fitted(estimator)
    if not hasattr(estimator, attribute):
        raise TypeError(
            f"This Display needs a fitted {kind} of sklearn_gdsarm; got "
            f"{type(estimator).__name__}. From a Pipeline, pass that step."
        )


def code_like_fit(estimator: Any, X: Any) -> Runs:
    """Code X as the estimator coded its training table."""
    require(estimator, "coding_", "estimator")
    table, names = read_table(X), list(estimator.coding_)
    if len(table.names) != len(names) or (table.named and table.names != names):
        raise ValueError(f"X must have the columns seen in fit: {quoted(names)}.")
    return code_runs(estimator.coding_, table)


def effects_of(estimator: Any) -> Effects:
    return list_effects(estimator.coding_, estimator.curved_factors_)


def favoured_fit(selector: Any) -> tuple[View, Regression]:
    """Return the view that the runs favour, and the active effects' fit under it."""
    record = record_of(selector)
    return View(**record["favoured"]), Regression(**record["favoured_regression"])


def active_columns(selector: Any, runs: Runs) -> FloatArray:
    return effects_of(selector).build(runs.coded, record_of(selector)["active"])


def training_runs(selector: Any, X: Any, y: Any) -> tuple[Runs, Response]:
    """Code X and y, which must be the runs of the fit."""
    require(selector, "active_effects_", "selector")
    runs, record = code_like_fit(selector, X), record_of(selector)
    response = read_response(y, len(runs.coded))
    fit = Regression(**record["regression"])
    view = View(**record["stated"])
    if runs.units(view).max() + 1 == fit.n_runs and (
        view.scale == "linear" or response.values.min() >= 0
    ):
        kept, values = runs.observed(response, view)
        z = view.response(values)
        fitted = fit.fitted(active_columns(selector, kept), kept.blocks)
        residual = z.unit - (fitted - z.mean) / z.norm
        if (
            z.is_constant
            or abs(1 - min(float(residual @ residual), 1) - fit.r2) <= 1e-4
        ):
            return runs, response
    raise ValueError(
        "X and y are not the runs that the selector was fitted to. Fit it to all "
        "the runs so far, and pass those."
    )


def nameless_curvature(selector: Any) -> list[str]:
    """Name the active squares that stand for those of several factors."""
    effects = effects_of(selector)
    squares = {effects.names[i] for i in effects.is_square.nonzero()[0]}
    return [
        e for e, same in selector.aliases_.items() if e in squares and squares & {*same}
    ]
