"""The interaction plot of two factors."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from .._record import record_of
from .._typing import FloatArray
from .._validation import check_list, quoted
from ..tables._coding import is_used
from ..tables._response import read_response
from ..tables._table import find_column
from ._plotting import (
    MARKERS,
    OTHER,
    RULE,
    SELECTED,
    Display,
    code_like_fit,
    effects_of,
    legend_beside,
    literal,
)
from ._tables import format_level


class InteractionDisplay(Display):
    """The mean response at the low and high levels of two factors, over the runs.

    Lines that are not parallel are an interaction. The means are not adjusted for
    other factors. For a continuous factor they come from a least-squares fit of the
    two factors and their product, at its mean minus and plus one standard deviation.

    Parameters
    ----------
    factors : list of two str
        The first is on the horizontal axis, and the second has a line per level.
    levels : list of two (low, high)
        In the factors' own units.
    means : ndarray of shape (2, 2)
        At each level of the first factor (rows) and the second; NaN without a run.
    coded : ndarray of shape (n_runs, 2)
        The runs' coded levels.
    y : ndarray of shape (n_runs,)
    response : str, default="Response"
        The name of y.
    """

    def __init__(
        self,
        *,
        factors: list[str],
        levels: list[tuple[Any, Any]],
        means: FloatArray,
        coded: FloatArray,
        y: FloatArray,
        response: str = "Response",
    ) -> None:
        self.factors = factors
        self.levels = levels
        self.means = means
        self.coded = coded
        self.y = y
        self.response = response

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        X: Any,
        y: Any,
        factors: Sequence[str | int] | None = None,
        *,
        ax: Any = None,
    ) -> InteractionDisplay:
        """Draw two factors of an experiment.

        Parameters
        ----------
        estimator : fitted selector
            Supplies the coding.
        X : array-like or data frame of shape (n_runs, n_factors)
        y : array-like of shape (n_runs,)
        factors : two names or indices, default=None
            None takes the active interaction with the largest coefficient.
        ax : matplotlib Axes, default=None
        """
        coded = code_like_fit(estimator, X)
        response = read_response(y, len(coded))
        values = response.mean + response.norm * response.unit
        pair = _find_pair(estimator, factors)
        names = [list(estimator.coding_)[j] for j in pair]
        rules = [estimator.coding_[name] for name in names]
        if not all(map(is_used, rules)):
            raise ValueError(f"One of the factors {quoted(names)} was left out in fit.")
        continuous = any(rule["kind"] == "continuous" for rule in rules)
        return cls(
            factors=names,
            levels=[(rule["low"], rule["high"]) for rule in rules],
            means=(_fitted_means if continuous else _cell_means)(
                coded[:, pair], values
            ),
            coded=coded[:, pair],
            y=values,
            response=str(getattr(y, "name", None) or "Response"),
        ).plot(ax=ax)

    def plot(self, ax: Any = None) -> InteractionDisplay:
        """Draw on `ax`, or on a new figure, and return the Display."""
        ax = self._axes(ax, 6, 4)
        x, side = self.coded[:, 0], np.sign(self.coded[:, 1])
        ax.scatter(x[side == 0], self.y[side == 0], color=OTHER, s=18)
        handles = []
        for j, (sign, color) in enumerate([(-1, SELECTED), (1, RULE)]):
            runs, style = side == sign, {"color": color, "marker": MARKERS[j]}
            # A small shift keeps the two levels' runs from hiding each other.
            ax.scatter(x[runs] + 0.04 * sign, self.y[runs], s=18, alpha=0.4, **style)
            handles += ax.plot(
                [-1, 1], self.means[:, j], linewidth=2, markersize=8, **style
            )
        first, second = (
            [format_level(level) for level in pair] for pair in self.levels
        )
        ax.set_xticks([-1, 1], [literal(level) for level in first])
        ax.set(xlabel=literal(self.factors[0]), ylabel=literal(self.response))
        ax.margins(x=0.12)
        legend_beside(ax, handles, second, title=self.factors[1])
        return self


def _find_pair(estimator: Any, factors: Any) -> list[int]:
    if factors is None:
        effects = effects_of(estimator)
        active: Any = (
            record_of(estimator)["active"] if hasattr(estimator, "aliases_") else []
        )
        if not effects.is_interaction[active].any():
            raise ValueError("No interaction is active. Name two columns in factors.")
        sizes = np.where(
            effects.is_interaction[active], abs(estimator.effect_coef_), -1
        )
        return effects.parents[active[sizes.argmax()]].tolist()
    items = check_list("factors", factors, "two column names or indices")
    pair = [find_column("factors", item, list(estimator.coding_)) for item in items]
    if len(pair) != 2 or pair[0] == pair[1]:
        raise ValueError(f"factors must be two different columns; got {factors!r}.")
    return pair


def _cell_means(coded: FloatArray, y: FloatArray) -> FloatArray:
    cells = [y[(coded == corner).all(axis=1)] for corner in product((-1, 1), repeat=2)]
    return np.reshape([cell.mean() if cell.size else np.nan for cell in cells], (2, 2))


def _fitted_means(coded: FloatArray, y: FloatArray) -> FloatArray:
    def terms(runs: FloatArray) -> FloatArray:
        return np.column_stack([np.ones(len(runs)), runs, runs.prod(axis=1)])

    coef = np.linalg.lstsq(terms(coded), y, rcond=None)[0]
    corners = np.array(list(product((-1.0, 1.0), repeat=2)))
    return (terms(corners) @ coef).reshape(2, 2)
