"""The interaction plot of two factors."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np

from .._report import format_levels
from .._typing import FloatArray
from ..results._access import any_result
from ..results._result import FitResult
from ..tables._coding import MOST_DESIGNED_LEVELS
from ._factor_levels import FactorAxis, PlottedRuns, find_pair
from ._plotting import (
    MARKERS,
    OTHER,
    RULE,
    SELECTED,
    Display,
    legend_beside,
    literal,
    styled,
)

_COLORS = (SELECTED, RULE, "#2b8a57", "#c77c11", "#7a4fa3", "dimgray")


class InteractionDisplay(Display):
    """The mean response at the levels of two factors, over the runs.

    Lines that are not parallel are an interaction. The means are not adjusted for
    other factors. For a number with many values they come from a least-squares fit of
    the two factors and their product, at its low and high. A clear outlier is left out.
    A numeric factor shows its middle levels only if its square is active, and every
    combination was run.

    Parameters
    ----------
    factors : list of two str
        The first is on the horizontal axis, and the second has a line per level.
    levels : list of two tuples
        Each factor's levels from low to high, in its own units.
    means : ndarray of shape (n_first_levels, n_second_levels)
        At each level of the first factor (rows) and the second; NaN without a run.
    coded : ndarray of shape (n_runs, 2)
        The runs' coded levels.
    y : ndarray of shape (n_runs,)
        The response of each run.
    response : str, default="Response"
        The name of y.
    places : list of two ndarrays, default=None
        The coded value of each level. None spaces them evenly from -1 to 1.

    Attributes
    ----------
    lines_ : list of matplotlib Line2D
        The means at each level of the second factor.
    scatters_ : list of matplotlib PathCollection
        The runs between those levels, then those at each.
    ax_ : matplotlib Axes
        The axes that were drawn on.
    figure_ : matplotlib Figure
        Their figure.

    See Also
    --------
    ContourDisplay : The forecast over two numeric factors.

    Examples
    --------
    >>> from sklearn_gdsarm import ModelAveragingSelector
    >>> from sklearn_gdsarm.inspection import InteractionDisplay
    >>> from sklearn_gdsarm.simulation import make_screening
    >>> X, y, _ = make_screening(16, 8, random_state=0)
    >>> selector = ModelAveragingSelector().fit(X, y)
    >>> display = InteractionDisplay.from_estimator(selector, X, y, [0, 1])
    >>> display.means.shape
    (2, 2)
    """

    def __init__(
        self,
        *,
        factors: list[str],
        levels: list[tuple[Any, ...]],
        means: FloatArray,
        coded: FloatArray,
        y: FloatArray,
        response: str = "Response",
        places: list[FloatArray] | None = None,
    ) -> None:
        self.factors = factors
        self.levels = levels
        self.means = means
        self.coded = coded
        self.y = y
        self.response = response
        self.places = places

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        X: Any,
        y: Any,
        factors: Sequence[str | int] | None = None,
        *,
        ax: Any = None,
        line_kwargs: dict[str, Any] | None = None,
        scatter_kwargs: dict[str, Any] | None = None,
    ) -> InteractionDisplay:
        """Draw two factors of an experiment.

        Parameters
        ----------
        estimator : selector
            Supplies the coding.
        X : array-like or data frame of shape (n_runs, n_factors)
            The design.
        y : array-like of shape (n_runs,)
            The response of each run.
        factors : two names or indices, default=None
            None takes the active interaction with the largest coefficient.
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        line_kwargs : dict, default=None
            Passed to ``plot``.
        scatter_kwargs : dict, default=None
            Passed to ``scatter``.

        Returns
        -------
        InteractionDisplay
            The Display, drawn.
        """
        runs, result = PlottedRuns(estimator, X, y), any_result(estimator)
        names = _find_pair(result, runs.names, factors)
        curved = _with_own_curve(result) if result else set()
        axes = [
            runs.axis(name, MOST_DESIGNED_LEVELS if name in curved else 2)
            for name in names
        ]
        if np.isnan(_means(axes, runs.y)).any():  # as in a central composite
            axes = [runs.axis(name, 2) for name in names]
        display = cls(
            factors=names,
            levels=[tuple(axis.levels) for axis in axes],
            means=_means(axes, runs.y),
            coded=np.column_stack([axis.runs for axis in axes]),
            y=runs.y,
            response=runs.label,
            places=[axis.places for axis in axes],
        )
        return display._about(result).plot(
            ax=ax, line_kwargs=line_kwargs, scatter_kwargs=scatter_kwargs
        )

    def plot(
        self,
        ax: Any = None,
        *,
        line_kwargs: dict[str, Any] | None = None,
        scatter_kwargs: dict[str, Any] | None = None,
    ) -> InteractionDisplay:
        """Draw the Display.

        Parameters
        ----------
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        line_kwargs : dict, default=None
            Passed to ``plot``.
        scatter_kwargs : dict, default=None
            Passed to ``scatter``.

        Returns
        -------
        InteractionDisplay
            The Display, drawn.
        """
        ax = self._axes(ax, 6, 4)
        across, lines = self.places or [np.linspace(-1, 1, len(s)) for s in self.levels]
        x, side = self.coded.T
        side = np.sign(side) if len(lines) == 2 else side
        between = ~np.isin(side, lines)
        style = styled(scatter_kwargs, color=OTHER, s=18)
        self.scatters_ = [ax.scatter(x[between], self.y[between], **style)]
        self.lines_ = []
        for j, (place, color) in enumerate(zip(lines, cycle(_COLORS))):
            runs = side == place
            own = {"color": color, "marker": MARKERS[j % len(MARKERS)]}
            # A small shift keeps the levels' runs from hiding each other.
            style = styled(scatter_kwargs, s=18, alpha=0.4, **own)
            self.scatters_.append(
                ax.scatter(x[runs] + 0.04 * place, self.y[runs], **style)
            )
            style = styled(line_kwargs, linewidth=2, markersize=8, **own)
            self.lines_ += ax.plot(across, self.means[:, j], **style)
        first, second = map(format_levels, self.levels)
        ax.set_xticks(across, [literal(level) for level in first])
        ax.set(xlabel=literal(self.factors[0]), ylabel=literal(self.response))
        ax.margins(x=0.12)
        legend_beside(ax, self.lines_, second, title=self.factors[1])
        return self


def _find_pair(result: FitResult | None, names: list[str], factors: Any) -> list[str]:
    if factors is None:
        if not result or not result.effects.is_interaction[result.active].any():
            raise ValueError("No interaction is active. Name two columns in factors.")
        effects = result.effects
        sizes = np.where(effects.is_interaction[result.active], result.sizes, -1)
        return [names[j] for j in effects.parents[result.active[sizes.argmax()]]]
    return find_pair(factors, names)


def _with_own_curve(result: FitResult) -> set[str]:
    effects = result.effects
    return {
        effects.factors[effects.parents[i, 0]]
        for i in result.active
        if effects.is_bend[i]
        or (effects.is_square[i] and not result.aliases[effects.names[i]])
    }


def _means(axes: list[FactorAxis], y: FloatArray) -> FloatArray:
    """Fit the product of the two factors: for levels, that gives each cell's mean."""
    terms = []
    for axis in axes:
        measured = len(np.unique(axis.runs)) > max(
            len(axis.places), MOST_DESIGNED_LEVELS
        )
        # A measured factor is a line through its two places.
        line = np.column_stack([1 - axis.runs, 1 + axis.runs]) / 2
        terms.append(line if measured else 1.0 * (axis.runs[:, None] == axis.places))
    cells = (terms[0][:, :, None] * terms[1][:, None, :]).reshape(len(y), -1)
    means = np.linalg.lstsq(cells, y, rcond=None)[0]
    return np.where(cells.any(axis=0), means, np.nan).reshape(len(axes[0].places), -1)
