"""The forecast over two numeric factors."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._report import format_level
from .._typing import BoolArray, FloatArray
from .._validation import check_integer, quoted
from ..planning._best import Adviser, check_goal
from ..planning._candidate_models import read_selector
from ..planning._region import Region
from ..planning._search import is_graded
from ..results._result import FitResult
from ..tables._coding import apply_coding, decode
from ..tables._table import read_table
from ._factor_levels import find_pair
from ._plotting import RULE, Display, literal, styled


class ContourDisplay(Display):
    """Contours of the forecast over two numeric factors, in their own units.

    The other factors are held at their advised settings. The part outside the region
    of the runs is greyed, since the forecast is an extrapolation there.

    Parameters
    ----------
    factors : list of str
        The horizontal one and the vertical one.
    grid : list of ndarray
        The values of each.
    predicted : ndarray of shape (n_vertical, n_horizontal)
        The forecast at each point of the grid.
    inside : ndarray of bool of shape (n_vertical, n_horizontal)
        Whether that point is in the region of the runs.
    runs : ndarray of shape (n_runs, 2)
        The runs' values of the two factors.
    advised : ndarray of shape (2,), default=None
        The advised setting.
    held : dict of str to value, default=None
        The settings of the other important factors.
    response : str, default="y"
        The name of what is forecast.

    Attributes
    ----------
    contours_ : matplotlib ContourSet
        The filled contours.
    outside_ : matplotlib ContourSet or None
        The grey part.
    runs_, advised_ : matplotlib Artist or None
        The marks.
    ax_ : matplotlib Axes
        The axes that were drawn on.
    figure_ : matplotlib Figure
        Their figure.

    See Also
    --------
    InteractionDisplay : The mean response at the levels of two factors.
    sklearn_gdsarm.forecast : The forecasts, with intervals.

    Examples
    --------
    >>> from sklearn_gdsarm import ModelAveragingSelector
    >>> from sklearn_gdsarm.inspection import ContourDisplay
    >>> X = {"heat": [150, 165, 180] * 3, "salt": [2] * 3 + [4] * 3 + [6] * 3}
    >>> y = [41.2, 47.9, 43.8, 45.3, 52.1, 47.7, 49.0, 56.2, 51.9]
    >>> selector = ModelAveragingSelector().fit(X, y)
    >>> ContourDisplay.from_estimator(selector, X, y, ["heat", "salt"]).predicted.shape
    (100, 100)
    """

    def __init__(
        self,
        *,
        factors: list[str],
        grid: list[FloatArray],
        predicted: FloatArray,
        inside: BoolArray,
        runs: FloatArray,
        advised: FloatArray | None = None,
        held: dict[str, Any] | None = None,
        response: str = "y",
    ) -> None:
        self.factors = factors
        self.grid = grid
        self.predicted = predicted
        self.inside = inside
        self.runs = runs
        self.advised = advised
        self.held = held
        self.response = response

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        X: Any,
        y: Any,
        factors: Sequence[str | int] | None = None,
        *,
        goal: str | float = "max",
        grid_resolution: int = 100,
        ax: Any = None,
        contour_kwargs: dict[str, Any] | None = None,
    ) -> ContourDisplay:
        """Draw the forecast of a fitted selector.

        Parameters
        ----------
        estimator : ModelAveragingSelector or GDSARMSelector
            A fitted one.
        X : array-like or data frame of shape (n_runs, n_factors)
            The runs that it was fitted to.
        y : array-like of shape (n_runs,)
            Their responses.
        factors : list of str or int, default=None
            Two numeric factors. None takes those of the largest effects.
        goal : {"max", "min"} or float, default="max"
            What the advised setting is for.
        grid_resolution : int, default=100
            The number of values of each factor.
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        contour_kwargs : dict, default=None
            Passed to ``contourf``.

        Returns
        -------
        ContourDisplay
            The Display, drawn.
        """
        check_goal(goal)
        check_integer("grid_resolution", grid_resolution, 2)
        adviser = Adviser(read_selector("ContourDisplay", estimator, X, y), X)
        pair = _find_pair(adviser.data.result, factors)
        display = contour_display(adviser, pair, goal, grid_resolution, cls)
        return display.plot(ax=ax, contour_kwargs=contour_kwargs)

    def plot(
        self, ax: Any = None, *, contour_kwargs: dict[str, Any] | None = None
    ) -> ContourDisplay:
        """Draw the Display.

        Parameters
        ----------
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        contour_kwargs : dict, default=None
            Passed to ``contourf``.

        Returns
        -------
        ContourDisplay
            The Display, drawn.
        """
        ax = self._axes(ax, 5.8, 4.8)
        style = styled(contour_kwargs, levels=12)
        self.contours_ = ax.contourf(*self.grid, self.predicted, **style)
        label = literal(f"Forecast of {self.response}")
        ax.figure.colorbar(self.contours_, ax=ax, label=label)
        self.outside_ = self.advised_ = None
        if not self.inside.all():
            self.outside_ = ax.contourf(
                *self.grid, 1.0 * self.inside, [-0.5, 0.5], colors="0.85", alpha=0.8
            )
        marks = {"edgecolors": "black", "clip_on": False, "zorder": 3}
        self.runs_ = ax.scatter(*self.runs.T, c="white", s=24, label="runs", **marks)
        if self.advised is not None:
            self.advised_ = ax.scatter(
                *self.advised, c=RULE, marker="*", s=200, label="advised", **marks
            )
        held = [f"{n} = {format_level(v)}" for n, v in (self.held or {}).items()]
        across = self.factors[0] + (f"\n(at {', '.join(held)})" if held else "")
        ax.set(xlabel=literal(across), ylabel=literal(self.factors[1]))
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1.01), ncols=2, frameon=False)
        return self


def contour_display(
    adviser: Adviser,
    pair: list[str],
    goal: str | float,
    steps: int = 100,
    cls: type[ContourDisplay] = ContourDisplay,
) -> ContourDisplay:
    data = adviser.data
    result = adviser.data.result
    run = adviser.best_run(goal)
    coded = np.tile(apply_coding(result.coding, read_table(run)), (steps**2, 1))
    columns = [result.effects.names.index(name) for name in pair]
    rules = [result.coding[name] for name in pair]
    old = data.runs.coded[:, columns]
    runs = np.column_stack([decode(rules[i], old[:, i]) for i in (0, 1)])
    grid = [np.linspace(values.min(), values.max(), steps) for values in runs.T]
    points = dict(zip(pair, map(np.ravel, np.meshgrid(*grid)), strict=True))
    own = dict(zip(pair, rules, strict=True))
    coded[:, columns] = apply_coding(own, read_table(points))
    inside = Region(data, [*pair, *adviser.moved]).contains(coded)
    predicted = adviser.forecaster.possible(adviser.forecaster.means(coded))
    return cls(
        factors=pair,
        grid=grid,
        predicted=predicted.reshape(steps, steps),
        inside=inside.reshape(steps, steps),
        runs=runs,
        advised=np.array([float(run[name][0]) for name in pair]),
        held={n: run[n].tolist()[0] for n in result.important if n not in pair},
        response=result.subject,
    )._about(result, "; forecasts do not allow for that search")


def by_size(result: FitResult) -> list[str]:
    """List the important factors that contours can show, largest effects first."""
    sizes = dict.fromkeys(result.important, 0.0)
    for effect, size in zip(result.active_names, result.sizes, strict=True):
        for name in result.parents(effect) & set(sizes):
            sizes[name] += size
    shown = [name for name in sizes if _can_vary(result, name)]
    return sorted(shown, key=lambda name: -sizes[name])


def _can_vary(result: FitResult, name: str) -> bool:
    component = result.mixture and name in result.mixture.components
    return is_graded(result.coding[name]) and not component


def _find_pair(result: FitResult, factors: Any) -> list[str]:
    if factors is None:
        if len(pair := by_size(result)[:2]) < 2:
            raise ValueError(
                "No two numeric factors are important. Name two in factors."
            )
        return pair
    pair = find_pair(factors, list(result.coding))
    if others := [name for name in pair if not _can_vary(result, name)]:
        raise ValueError(
            "factors must be numeric, and no components of a mixture; got "
            f"{quoted(others)}. InteractionDisplay shows any two factors."
        )
    return pair
