"""The response at each level of each important factor."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._report import format_levels
from .._typing import FloatArray
from ..design._levels import MOST_SET_LEVELS
from ..results._access import result_of
from ..results._result import FitResult
from ..tables._table import find_columns
from ._factor_levels import CURVE_STEPS, FactorAxis, PlottedRuns
from ._plotting import OTHER, SELECTED, Display, literal, room_for, styled


class MainEffectsDisplay(Display):
    """The runs and their mean at each level of each factor, side by side.

    The means are adjusted for blocks, but not for other factors. A factor that acts
    only through an interaction looks flat: see `InteractionDisplay`. A number with
    more than eight values gets a least-squares line, from its mean minus to its mean
    plus one standard deviation. On a table, one with an active square or bend gets the
    least-squares curve of its own effects instead. A clear outlier is left out.

    Parameters
    ----------
    factors : list of str
        The names of the factors.
    levels : list of list
        Each factor's levels, in its own units.
    places : list of ndarray
        The coded value of each of those levels.
    means : list of ndarray
        The mean response there; NaN without a run.
    coded : ndarray of shape (n_runs, n_factors)
        The runs' coded levels.
    y : ndarray of shape (n_runs,)
        The response of each run.
    response : str, default="Response"
        The name of y.

    Attributes
    ----------
    lines_ : list of matplotlib Line2D
        Each factor's means.
    scatters_ : list of matplotlib PathCollection
        Each factor's runs.
    ax_ : matplotlib Axes
        The axes that were drawn on.
    figure_ : matplotlib Figure
        Their figure.

    See Also
    --------
    InteractionDisplay : The same for two factors together.

    Examples
    --------
    >>> from sklearn_gdsarm import ModelAveragingSelector
    >>> from sklearn_gdsarm.inspection import MainEffectsDisplay
    >>> from sklearn_gdsarm.simulation import make_screening
    >>> X, y, _ = make_screening(16, 8, random_state=0)
    >>> selector = ModelAveragingSelector().fit(X, y)
    >>> display = MainEffectsDisplay.from_estimator(selector, X, y)
    >>> display.factors == selector.important_factors_
    True
    """

    def __init__(
        self,
        *,
        factors: list[str],
        levels: list[list[Any]],
        places: list[FloatArray],
        means: list[FloatArray],
        coded: FloatArray,
        y: FloatArray,
        response: str = "Response",
    ) -> None:
        self.factors = factors
        self.levels = levels
        self.places = places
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
        *,
        factors: Sequence[str | int] | None = None,
        ax: Any = None,
        line_kwargs: dict[str, Any] | None = None,
        scatter_kwargs: dict[str, Any] | None = None,
    ) -> MainEffectsDisplay:
        """Draw the factors of an experiment.

        Parameters
        ----------
        estimator : selector
            A fitted one.
        X : array-like or data frame of shape (n_runs, n_factors)
            The design.
        y : array-like of shape (n_runs,)
            The response of each run.
        factors : list of names or indices, default=None
            None takes the important factors.
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        line_kwargs : dict, default=None
            Passed to ``plot``.
        scatter_kwargs : dict, default=None
            Passed to ``scatter``.

        Returns
        -------
        MainEffectsDisplay
            The Display, drawn.
        """
        result, runs = result_of(estimator), PlottedRuns(estimator, X, y)
        columns, names = runs.names, result.important
        if factors is not None:
            names = [columns[j] for j in find_columns("factors", factors, columns)]
        drawn = [_draw(result, runs, name) for name in names]
        axes = [axis for axis, _ in drawn]
        display = cls(
            factors=list(names),
            levels=[axis.levels for axis in axes],
            places=[axis.places for axis in axes],
            means=[means for _, means in drawn],
            coded=np.reshape([axis.runs for axis in axes], (-1, len(runs.y))).T,
            y=runs.y,
            response=runs.label,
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
    ) -> MainEffectsDisplay:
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
        MainEffectsDisplay
            The Display, drawn.
        """
        marked = [_marked(places) for places in self.places]
        labels = [
            format_levels([some[i] for i in own])
            for some, own in zip(self.levels, marked, strict=True)
        ]
        widths = [
            max(1.3, 0.3 + room_for([name]), len(some) * (0.15 + room_for(some)))
            for name, some in zip(self.factors, labels, strict=True)
        ]
        edges = np.cumsum([0, *widths])
        ax = self._axes(ax, np.clip(1 + edges[-1], 4, 30), 3.6)
        ticks: list[float] = []
        self.scatters_, self.lines_ = [], []
        for j, places in enumerate(self.places):
            ends = min(*places, *self.coded[:, j]), max(*places, *self.coded[:, j])
            margin = widths[j] / (2 * max(len(places), 2))
            span = edges[j] + margin, edges[j + 1] - margin
            across = np.interp(self.coded[:, j], ends, span)
            style = styled(scatter_kwargs, color=OTHER, s=14)
            self.scatters_.append(ax.scatter(across, self.y, **style))
            at = np.interp(places, ends, span)
            # Labels have no order, so no line joins them.
            unordered = len(places) > 2 and isinstance(self.levels[j][0], str)
            line = "" if unordered else "-"
            style = styled(line_kwargs, color=SELECTED, marker="o", linestyle=line)
            style = {"markevery": marked[j], **style}
            self.lines_ += ax.plot(at, self.means[j], **style)
            ax.axvline(edges[j], color="0.85", linewidth=0.8)
            ticks.extend(at[marked[j]])
        ax.axhline(self.y.mean(), color="black", linewidth=0.6, linestyle=":")
        ax.set_xticks(ticks, [literal(label) for some in labels for label in some])
        ax.set(xlim=(0, edges[-1] or 1), ylabel=literal(self.response))
        top = ax.secondary_xaxis("top")
        titles = [literal(name) for name in self.factors]
        top.set_xticks((edges[1:] + edges[:-1]) / 2, titles, fontweight="bold")
        top.tick_params(length=0)
        if not self.factors:
            ax.set_xlabel("No factor is important")
        return self


def _draw(
    result: FitResult, runs: PlottedRuns, name: str
) -> tuple[FactorAxis, FloatArray]:
    axis = runs.axis(name, MOST_SET_LEVELS)
    effects = result.effects
    j = effects.factors.index(name)
    own = result.active[(effects.parents[result.active] == j).all(axis=1)]
    is_curved = result.mode == "table" and not effects.is_main[own].all()
    if is_curved and not np.isin(axis.runs, axis.places).all():
        return runs.curve(name, own)
    return axis, _means(axis, runs.y)


def _marked(places: FloatArray) -> list[int]:
    """Give every level a tick, but a curve only three."""
    if len(places) < CURVE_STEPS:
        return list(range(len(places)))
    middle = np.abs(places - (places[0] + places[-1]) / 2).argmin()
    return [0, int(middle), len(places) - 1]


def _means(axis: FactorAxis, y: FloatArray) -> FloatArray:
    if not np.isin(axis.runs, axis.places).all():
        return np.polyval(np.polyfit(axis.runs, y, 1), axis.places)
    cells = [y[axis.runs == place] for place in axis.places]
    return np.array([cell.mean() if cell.size else np.nan for cell in cells])
