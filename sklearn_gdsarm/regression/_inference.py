"""The least-squares fit of the final model, in coded units."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from .._typing import FloatArray
from ..design._blocks import Blocks
from ..tables._response import Response


@dataclass(frozen=True)
class Regression:
    """Arrays hold the intercept first. An exact fit has no t or p, so NaN there.

    `shifts` has one entry for each level of each block, and R² counts the blocks in.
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


def regress(columns: FloatArray, response: Response, blocks: Blocks) -> Regression:
    """Fit an intercept, the blocks and these independent columns to the response."""
    n_runs, shown = len(columns), 1 + columns.shape[1]
    k = columns.shape[1] + blocks.df
    q, r = np.linalg.qr(np.column_stack([np.ones(n_runs), columns, blocks.columns]))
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
        coef=coef[:shown],
        std_error=std_error[:shown],
        t=t[:shown],
        p_value=2 * stdtr(df, -np.abs(t[:shown])),
        r2=1 - unexplained,
        adjusted_r2=1 - unexplained * (n_runs - 1) / df,
        df_resid=df,
        exact=exact,
        n_runs=n_runs,
        shifts=blocks.to_shifts @ coef[shown:],
    )
