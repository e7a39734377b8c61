"""Which factors change the scatter of repeated runs."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn import clone

from .._report import format_levels, format_size
from ..design._error_model import ErrorModel, allowed_scales
from ..fitting._misfit import unchecked
from ..results._access import code_like_fit, result_of
from ..results._findings import Finding
from ..tables._coding import MOST_DESIGNED_LEVELS
from ..tables._response import make_response

# A log standard deviation is noisy and skewed, so a factor must be clearer than usual:
# this probable, where there are probabilities, and with a p-value below this.
_PROBABLE, _CLEAR = 0.9, 0.01
_FEWEST_SETTINGS = 6


@dataclass(frozen=True)
class Spread(Finding):
    """The standard deviation is `ratio` times as large at one level as at another.

    `of` names that scatter. The component of a mixture cannot be set alone.
    """

    factor: str
    steadiest: Any
    noisiest: Any
    ratio: float
    of: str
    can_be_set: bool

    def leaves_open(self, factor: str) -> bool:
        return factor == self.factor

    def describe(self) -> str:
        steady, noisy = format_levels([self.steadiest, self.noisiest])
        advice = f" For steady results, set it to {steady}." if self.can_be_set else ""
        return (
            f"{self.factor} changes {self.of}: it is {format_size(self.ratio)} times "
            f"as large at {noisy} as at {steady}.{advice}"
        )


def find_spread(
    selector: Any, X: dict[str, Any], y: Any, error_model: ErrorModel, response: str
) -> list[Spread]:
    """Fit a copy of a fitted selector to the log standard deviation of the repeats.

    The scatter is taken on the fit's scale, so that it does not just follow the mean.
    """
    repeats = code_like_fit(selector, X)[0].repeats
    groups = np.flatnonzero(repeats.sizes > 1)
    usable = error_model.scale == "linear" or y.min() >= 0
    if not (repeats.are_mostly_repeats and usable) or len(groups) < _FEWEST_SETTINGS:
        return []
    if error_model.scale == "log" and y.min() + error_model.shift <= 0:
        error_model = allowed_scales(make_response(y), "log")[0]  # one reading is 0
    z = error_model.transform(y)
    deviations = repeats.within(z[:, None])
    squares = repeats.sums(deviations**2)[groups, 0]
    sd = np.sqrt(squares / (repeats.sizes[groups] - 1))
    varies = sd > 1e-9 * np.ptp(z)
    if varies.sum() <= len(sd) / 2:
        return []
    # Equal readings differ by less than they were rounded.
    log_sd = np.log(np.maximum(sd, sd[varies].min() / 2 * ~varies))
    rows = np.unique(repeats.groups, return_index=True)[1][groups]
    settings = {name: X[name][rows] for name in result_of(selector).factors}
    of = f"the scatter of {error_model.name(response)}"
    if error_model.scale == "log":
        of = f"the relative scatter of {response}"
    mixture = result_of(selector).mixture
    tied = mixture.components if mixture else []
    return [
        Spread(name, *ends, ratio, of, name not in tied)
        for name, ends, ratio in _clear_factors(selector, settings, log_sd)
    ]


def _clear_factors(
    selector: Any, X: dict[str, Any], log_sd: Any
) -> Iterator[tuple[str, tuple[Any, Any], float]]:
    """Yield each with its steadiest and noisiest level, and the ratio there."""
    plain = {
        "block": None,
        "force": None,
        "whole_plot": None,
        "response_scale": "linear",
        "repeats": "replicates",
        "categorical": [name for name in selector.categorical or () if name in X],
    }
    known = selector.get_params()
    copy = clone(selector).set_params(**{k: v for k, v in plain.items() if k in known})
    with unchecked():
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
            yield name, ends, float(np.exp(np.ptp(means)))
