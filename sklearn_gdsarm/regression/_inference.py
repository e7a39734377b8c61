"""The least-squares fit of the final model, in coded units."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from .._typing import FloatArray
from ..tables._response import Response


@dataclass(frozen=True)
class Regression:
    """Arrays hold the intercept first. An exact fit has no t or p, so NaN there."""

    coef: FloatArray
    std_error: FloatArray
    t: FloatArray
    p_value: FloatArray
    r2: float
    adjusted_r2: float
    df_resid: int
    exact: bool


def regress(columns: FloatArray, response: Response) -> Regression:
    """Fit an intercept and these independent columns to the response."""
    n_runs, k = columns.shape
    q, r = np.linalg.qr(np.column_stack([np.ones(n_runs), columns]))
    inverse, along = np.linalg.inv(r), response.unit @ q
    rss = float(np.sum((response.unit - q @ along) ** 2))
    exact = rss <= response.rss_floor
    rss = 0.0 if exact else min(rss, 1.0)
    df = n_runs - 1 - k
    unexplained = rss if k else 1.0  # the mean explains nothing, even of a constant y

    coef = inverse @ along * response.norm
    coef[0] += response.mean
    std_error = np.sqrt((inverse**2).sum(axis=1) * rss / df) * response.norm
    t = np.full(k + 1, np.nan) if exact else coef / std_error
    return Regression(
        coef=coef,
        std_error=std_error,
        t=t,
        p_value=2 * stdtr(df, -np.abs(t)),
        r2=1 - unexplained,
        adjusted_r2=1 - unexplained * (n_runs - 1) / df,
        df_resid=df,
        exact=exact,
    )
