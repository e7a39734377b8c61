"""The least-squares fit of the final model, in coded units."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import stdtr

from .._typing import FloatArray, IntArray
from ..design._blocks import Blocks
from ..design._error_model import ErrorModel
from ..design._plots import Plots
from ..design._runs import Runs
from ..tables._response import Response

_LARGEST_RATIO = 1e6


@dataclass(frozen=True)
class Regression:
    """Arrays hold the intercept first. An exact fit has no t or p, so NaN there.

    Nor has an effect whose stratum has no residual df, and it has no standard error.

    `shifts` has one entry for each level of each block, and R² counts the blocks in.
    `ratio` is the variance between plots over that within them.
    """

    coef: FloatArray
    std_error: FloatArray
    t: FloatArray
    p_value: FloatArray
    r2: float
    adjusted_r2: float
    df_resid: int
    exact: bool
    n_runs: int
    shifts: FloatArray
    ratio: float = 0.0

    def fitted(self, columns: FloatArray, blocks: Blocks) -> FloatArray:
        shift = blocks.columns @ (blocks.to_shifts.T @ self.shifts)
        return self.coef[0] + columns @ self.coef[1:] + shift


def regress(
    columns: FloatArray,
    response: Response,
    blocks: Blocks,
    plots: Plots | None = None,
    weighted: bool = False,
) -> Regression:
    """Fit an intercept, the blocks and these independent columns to the response.

    With `plots` the standard errors allow for them, at the REML estimate of their
    ratio; `weighted` makes the coefficients those of generalised least squares.
    """
    n_runs, shown, y = len(columns), 1 + columns.shape[1], response.unit
    X = np.column_stack([np.ones(n_runs), columns, blocks.columns])
    df = n_runs - X.shape[1]
    estimator = _left_inverse(X)
    noise = float(np.sum((y - X @ (estimator @ y)) ** 2))
    exact = noise <= response.rss_floor
    ratio, own_df, between = 0.0, np.full(X.shape[1], df), 0.0
    if plots is not None and not exact:
        ratio, own_df = _reml_ratio(X, y, plots), _stratum_df(X, plots)
        noise = _restricted_fit(X, y, plots, ratio)[0]
        if weighted:
            estimator = plots.whiten(_left_inverse(plots.whiten(X, ratio)).T, ratio).T
        between = ratio * (plots.sums(estimator.T) ** 2).sum(axis=0)

    coef = estimator @ y
    rss = 0.0 if exact else min(float(np.sum((y - X @ coef) ** 2)), 1.0)
    unexplained = rss if X.shape[1] > 1 else 1.0  # the mean explains nothing
    coef *= response.norm
    coef[0] += response.mean
    variances = ((estimator**2).sum(axis=1) + between) * noise * (not exact) / df
    std_error = np.sqrt(variances) * response.norm
    if not exact:
        std_error[own_df < 1] = np.nan
    t = np.full(len(coef), np.nan) if exact else coef / std_error
    return Regression(
        coef=coef[:shown],
        std_error=std_error[:shown],
        t=t[:shown],
        p_value=2 * stdtr(own_df, -np.abs(t))[:shown],
        r2=1 - unexplained,
        adjusted_r2=1 - unexplained * (n_runs - 1) / df,
        df_resid=df,
        exact=exact,
        n_runs=n_runs,
        shifts=blocks.to_shifts @ coef[shown:],
        ratio=ratio,
    )


def regress_under(
    build: Callable[[FloatArray], FloatArray],
    response: Response,
    runs: Runs,
    error_model: ErrorModel,
) -> Regression:
    """Fit on the error model's scale, and without outliers if the fit can spare them.

    `build` makes the model's columns from coded runs.
    """
    kept, y = runs.observed(response, error_model)
    columns = build(kept.coded)
    if error_model.outliers:
        X = np.column_stack([np.ones(len(columns)), columns, kept.blocks.columns])
        if not np.linalg.matrix_rank(X) == X.shape[1] < len(X):
            return regress_under(
                build, response, runs, replace(error_model, outliers=())
            )
    plots, weighted = kept.plots_under(error_model), runs.whole_plots is not None
    return regress(columns, error_model.response(y), kept.blocks, plots, weighted)


def _left_inverse(X: FloatArray) -> FloatArray:
    q, r = np.linalg.qr(X)
    return np.linalg.inv(r) @ q.T


def _restricted_fit(
    X: FloatArray, y: FloatArray, plots: Plots, ratio: float
) -> tuple[float, float]:
    """Return the whitened RSS, and minus twice the log restricted likelihood."""
    r = np.linalg.qr(plots.whiten(np.column_stack([X, y]), ratio), mode="r")
    squares = np.maximum(np.diagonal(r) ** 2, 1e-300)
    df, logs = len(X) - X.shape[1], np.log(squares)
    return squares[-1], plots.log_det(ratio) + logs[:-1].sum() + df * logs[-1]


def _reml_ratio(X: FloatArray, y: FloatArray, plots: Plots) -> float:
    def deviance(log_total: float) -> float:
        return _restricted_fit(X, y, plots, np.expm1(log_total))[1]

    bounds = 0, np.log1p(_LARGEST_RATIO)
    best = minimize_scalar(deviance, bounds=bounds, options={"xatol": 1e-9})
    return float(np.expm1(best.x)) if best.fun < deviance(0) - 1e-9 else 0.0


def _stratum_df(X: FloatArray, plots: Plots) -> IntArray:
    """Give each column the residual df between the plots, or within them."""
    whole = plots.are_whole(X)
    varying = plots.within(X[:, ~whole])
    rank = np.linalg.matrix_rank(varying) if varying.size else 0
    between = len(plots.sizes) - (X.shape[1] - rank)
    return np.where(whole, between, len(X) - len(plots.sizes) - rank)
