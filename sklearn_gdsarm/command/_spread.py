"""Which factors change the scatter of repeated runs."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn import clone

from .._report import format_levels, format_size
from ..design._error_model import ErrorModel
from ..estimators._misfit import unchecked
from ..results._access import code_like_fit, result_of
from ..tables._coding import MOST_DESIGNED_LEVELS
from ._console import collecting

# A log standard deviation is noisy and skewed, so a factor must be clearer than usual:
# this probable, where there are probabilities, and with a p-value below this.
_PROBABLE, _CLEAR = 0.9, 0.01
_FEWEST_SETTINGS = 6


@dataclass(frozen=True)
class Spread:
    """The standard deviation is `ratio` times as large at one level as at another."""

    factor: str
    steadiest: Any
    noisiest: Any
    ratio: float

    def describe(self, response: str) -> str:
        steady, noisy = format_levels([self.steadiest, self.noisiest])
        return (
            f"{self.factor} changes the scatter of {response}: it is "
            f"{format_size(self.ratio)} times as large at {noisy} as at {steady}. For "
            f"steady results, set it to {steady}."
        )


def find_spread(
    selector: Any, X: dict[str, Any], y: Any, error_model: ErrorModel
) -> list[Spread]:
    """Fit a copy of a fitted selector to the log standard deviation of the repeats.

    The scatter is taken on the fit's scale, so that it does not just follow the mean.
    """
    repeats = code_like_fit(selector, X)[0].repeats
    groups = np.flatnonzero(repeats.sizes > 1)
    usable = error_model.scale == "linear" or y.min() >= 0
    if not (repeats.are_mostly_repeats and usable) or len(groups) < _FEWEST_SETTINGS:
        return []
    deviations = repeats.within(error_model.transform(y)[:, None])
    squares = repeats.sums(deviations**2)[groups, 0]
    sd = np.sqrt(squares / (repeats.sizes[groups] - 1))
    varies = sd > 1e-9 * np.ptp(y)
    if varies.sum() <= len(sd) / 2:
        return []
    # Equal readings differ by less than they were rounded.
    log_sd = np.log(np.maximum(sd, sd[varies].min() / 2 * ~varies))
    rows = np.unique(repeats.groups, return_index=True)[1][groups]
    settings = {name: X[name][rows] for name in result_of(selector).factors}
    return list(_clear_factors(selector, settings, log_sd))


def _clear_factors(selector: Any, X: dict[str, Any], log_sd: Any) -> Iterator[Spread]:
    plain = {
        "block": None,
        "force": None,
        "whole_plot": None,
        "response_scale": "linear",
    }
    known = selector.get_params()
    copy = clone(selector).set_params(**{k: v for k, v in plain.items() if k in known})
    with collecting(), unchecked():
        result = result_of(copy.fit(X, log_sd))
    p_values = result.fit.regression.p_value[1:]
    clear = {
        result.effects.factors[result.effects.parents[effect, 0]]
        for effect, p_value in zip(result.active, p_values, strict=True)
        if result.effects.is_main[effect] and p_value < _CLEAR
    }
    for name in result.important:
        levels = list(dict.fromkeys(X[name].tolist()))
        probable = result.probabilities.get(name, 1) >= _PROBABLE
        if name in clear and probable and len(levels) <= MOST_DESIGNED_LEVELS:
            means = np.array([log_sd[X[name] == level].mean() for level in levels])
            ends = levels[means.argmin()], levels[means.argmax()]
            yield Spread(name, *ends, float(np.exp(np.ptp(means))))
