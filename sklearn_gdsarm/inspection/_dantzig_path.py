"""The Dantzig path of a `GDSSelector`."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._typing import FloatArray
from ..results._access import HasDantzigPath, require, result_of
from ._plotting import MARKERS, OTHER, Display, legend_beside, room_for, styled

_OTHERS_NAMED = 3


class DantzigPathDisplay(Display):
    """Dantzig estimates against delta, with the chosen delta marked.

    Active effects are solid lines, and the three largest of the others are dashed.

    Parameters
    ----------
    deltas : ndarray of shape (ndelta,)
        The rising deltas.
    coef_path : ndarray of shape (ndelta, n_effects)
        The estimates at each.
    effects : list of str
        The names of the columns of `coef_path`.
    delta : float
        The chosen delta.
    active : list of str
        The active effects.

    Attributes
    ----------
    lines_ : list of matplotlib Line2D
        The paths of the effects that are named.
    ax_ : matplotlib Axes
        The axes that were drawn on.
    figure_ : matplotlib Figure
        Their figure.

    See Also
    --------
    sklearn_gdsarm.dantzig_path : The path for any matrix.

    Examples
    --------
    >>> from sklearn_gdsarm import GDSSelector
    >>> from sklearn_gdsarm.inspection import DantzigPathDisplay
    >>> from sklearn_gdsarm.simulation import make_screening
    >>> X, y, _ = make_screening(16, 8, n_interactions=0, random_state=0)
    >>> selector = GDSSelector().fit(X, y)
    >>> display = DantzigPathDisplay.from_estimator(selector)
    >>> len(display.deltas)
    10
    """

    def __init__(
        self,
        *,
        deltas: FloatArray,
        coef_path: FloatArray,
        effects: list[str],
        delta: float,
        active: list[str],
    ) -> None:
        self.deltas = deltas
        self.coef_path = coef_path
        self.effects = effects
        self.delta = delta
        self.active = active

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        *,
        ax: Any = None,
        line_kwargs: dict[str, Any] | None = None,
    ) -> DantzigPathDisplay:
        """Draw the path of a fitted `GDSSelector`.

        Parameters
        ----------
        estimator : GDSSelector
            A fitted one.
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        line_kwargs : dict, default=None
            Passed to ``plot``.

        Returns
        -------
        DantzigPathDisplay
            The Display, drawn.
        """
        require(estimator, HasDantzigPath, "GDSSelector")
        display = cls(
            deltas=estimator.deltas_,
            coef_path=estimator.coef_path_,
            effects=estimator.path_effects_,
            delta=estimator.delta_,
            active=result_of(estimator).active_names,
        )
        return display._about(result_of(estimator)).plot(ax=ax, line_kwargs=line_kwargs)

    def plot(
        self, ax: Any = None, *, line_kwargs: dict[str, Any] | None = None
    ) -> DantzigPathDisplay:
        """Draw the Display.

        Parameters
        ----------
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        line_kwargs : dict, default=None
            Passed to ``plot``.

        Returns
        -------
        DantzigPathDisplay
            The Display, drawn.
        """
        reach = np.abs(self.coef_path).max(axis=0)
        by_reach = np.argsort(-reach, kind="stable")
        active = [j for j in by_reach if self.effects[j] in self.active]
        others = [j for j in by_reach if reach[j] and j not in active]
        named = active + others[:_OTHERS_NAMED]
        width = 7 + room_for(self.effects[j] for j in named)
        ax = self._axes(ax, width, max(4.5, 1 + 0.22 * len(named)))

        handles, labels = [], []
        for i, j in enumerate(named):
            style: dict[str, Any] = {"linestyle": "--", "linewidth": 1.2}
            if j in active:
                style = {
                    "marker": MARKERS[i % len(MARKERS)],
                    "markersize": 4,
                    "linewidth": 2,
                }
            handles += ax.plot(
                self.deltas, self.coef_path[:, j], **styled(line_kwargs, **style)
            )
            labels.append(self.effects[j])
        self.lines_ = list(handles)
        if rest := others[_OTHERS_NAMED:]:
            lines = ax.plot(
                self.deltas,
                self.coef_path[:, rest],
                color=OTHER,
                linewidth=0.8,
                zorder=1,
            )
            handles.append(lines[0])
            labels.append(f"{len(rest)} more")
        ax.axhline(0, color="black", linewidth=0.6, zorder=1)
        handles.append(ax.axvline(self.delta, color="black", linestyle=":"))
        legend_beside(ax, handles, [*labels, "chosen delta"])
        ax.set(xlabel="Delta", ylabel="Dantzig estimate")
        return self
