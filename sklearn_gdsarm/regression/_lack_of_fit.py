"""Tests of whether the runs contradict a model; docs/reports.md gives the rules."""

from dataclasses import dataclass
from typing import TypeGuard

import numpy as np
from scipy.special import fdtrc

from .._numerics import log_choose
from .._typing import FloatArray, Model
from ..design._candidates import Candidates
from ..design._runs import Runs
from ..tables._response import Response
from ._exact import most_for_exact_fit
from ._forward import Forward
from ._pure_error import SumOfSquares
from ._stepwise import first_lowest

_SEARCH_LEVEL = 1e-3
_PURE_ERROR_LEVEL = 5e-3
_MOST_ADDED = 6
_FEWEST_DF = 3
# With many runs, a misfit can be significant and still too small to matter.
_LEAST_RATIO = 1.25
# So can one in precise runs: it must be this share of the response's sum of squares.
_LEAST_SHARE = 1e-3
_NO_ERROR = 1e-24


class LackOfFitWarning(UserWarning):
    """The runs plainly contradict the selected model.

    One run disagrees with the others; or effects that were left out are overwhelming,
    even after allowing for the search that found them; or the residual, or a factor
    that was not selected, is far above the scatter of repeated runs.
    The summary repeats the message.

    See Also
    --------
    anova : The tests of lack of fit, and of every term.

    Examples
    --------
    >>> import warnings
    >>> from sklearn_gdsarm import LackOfFitWarning
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", LackOfFitWarning)  # such a fit now fails
    """


@dataclass(frozen=True)
class FTest:
    """`ratio` is the residual standard deviation over the test's estimate of noise.

    `gain` is the share of the total sum of squares that the misfit makes up.
    """

    statistic: float
    p_value: float
    ratio: float
    gain: float

    @property
    def matters(self) -> bool:
        return self.ratio > _LEAST_RATIO and self.gain > _LEAST_SHARE


def left_out_effects(
    candidates: Candidates, model: Model, unlisted: int = 0
) -> tuple[Model, FTest] | None:
    """Find effects whose addition is overwhelming, even as the best of all such sets.

    Several are added in turn, because each hides the others in the residual. An
    earlier search may have passed over `unlisted` effects.
    """
    path = Forward.start(candidates, np.array([model], dtype=np.intp))
    df = candidates.n_runs - 1 - len(model)
    before = path.rss()[0]
    choices = len(path.pool) - len(model)
    found = None
    lowest = np.log(_SEARCH_LEVEL)
    for count in range(1, min(_MOST_ADDED, df - _FEWEST_DF, choices) + 1):
        rss = path.rss_after_adding()[0]
        best = first_lowest(candidates, rss)
        if (after := rss[best]) == np.inf:
            break
        path = path.add(np.array([0]), np.array([best]))
        # A rounded response is often fitted exactly by chance.
        exact = after <= candidates.rss_floor
        if exact and len(model) + count > most_for_exact_fit(candidates.n_runs):
            break
        test = _f_test(before, df, after, df - count)
        sets = log_choose(choices + unlisted, count)
        bound = np.log(max(test.p_value, 1e-300)) + sets
        if bound < lowest and test.matters:
            found = (tuple(path.models[0, -count:].tolist()), test)
            lowest = bound
    return found


def find_plain_outlier(
    columns: FloatArray, runs: Runs, response: Response
) -> int | None:
    """Find a run without which a model fits overwhelmingly better.

    A large enough outlier decides the model, so the mean alone is tried too.
    """
    n_runs = len(columns)
    y = response.unit
    whole = np.linalg.qr(
        np.column_stack([np.ones(n_runs), runs.blocks.basis, columns])
    )[0]
    rss = np.sum((y - whole @ (y @ whole)) ** 2)
    for k in dict.fromkeys((columns.shape[1], 0)):
        q = whole[:, : 1 + runs.blocks.df + k]
        residual = y - q @ (y @ q)
        free = 1 - (q**2).sum(axis=1)
        gains = residual**2 / np.maximum(free, 1e-9)
        before = residual @ residual
        df = n_runs - q.shape[1]
        run = int(gains.argmax())
        after = max(before - gains[run], response.rss_floor)
        by_chance = after <= response.rss_floor and k >= df
        if df <= _FEWEST_DF or after >= rss or by_chance:
            continue
        after = max(after, response.least_variance * (df - 1))
        test = _f_test(before, df, after, df - 1)
        if is_overwhelming(test, n_runs):
            return run
    return None


def pure_error_test(part: SumOfSquares, pure: SumOfSquares) -> FTest | None:
    """Test a part of the response against the scatter of repeated settings."""
    # Identical repeats are copies or rounding, and say nothing of the noise.
    if min(part.df, pure.df) < 1 or pure.sum_sq <= 1e-12 * part.sum_sq + _NO_ERROR:
        return None
    return _f_test(part.sum_sq + pure.sum_sq, part.df + pure.df, pure.sum_sq, pure.df)


def is_far_above_pure_error(test: FTest | None) -> TypeGuard[FTest]:
    return test is not None and test.p_value < _PURE_ERROR_LEVEL and test.matters


def is_overwhelming(test: FTest, tried: int) -> bool:
    """Tell whether a test stands out, even as the best of so many."""
    return test.p_value * tried < _SEARCH_LEVEL and test.matters


def _f_test(rss: float, df: int, smaller_rss: float, smaller_df: int) -> FTest:
    noise = smaller_rss / smaller_df
    statistic = max(rss - smaller_rss, 0.0) / (df - smaller_df) / noise
    p_value = fdtrc(df - smaller_df, smaller_df, statistic)
    ratio = np.sqrt(rss / df / noise)
    return FTest(float(statistic), float(p_value), float(ratio), rss - smaller_rss)
