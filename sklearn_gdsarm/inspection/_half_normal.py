"""The half-normal plot of contrasts."""

from __future__ import annotations

import textwrap
from typing import Any

import numpy as np
from scipy.special import ndtri

from .._messages import Message, RunNumber, joined
from .._report import with_aliases
from .._typing import BoolArray, FloatArray
from ..results._access import TrainingData, training_data
from ._contrasts import lenth_margin, make_contrasts
from ._plotting import OTHER, RULE, SELECTED, Display, literal, spread_labels, styled

_FEWEST = 3
_MOST_RUNS = 512
_MOST_LABELS = 14
_STRATA = {True: "between plots", False: "within plots"}


class HalfNormalDisplay(Display):
    """The sizes of orthogonal contrasts against half-normal quantiles.

    Noise lies on a line through the origin, and real effects to the right of Lenth's
    margin. Contrasts between whole plots and within them are judged apart.

    Parameters
    ----------
    names : list of str
        Each with its exact aliases, if it is active. Pure error has no name.
    contrasts : ndarray of shape (n_contrasts,)
        In an orthogonal two-level design, the change from low to high.
    selected : ndarray of bool of shape (n_contrasts,)
        Marks those that were selected.
    strata : list of str
        The stratum of each; empty text if there are no whole plots.
    margins : dict of str to float
        Lenth's margin at 5% in each stratum that has three contrasts or more.
    response : str, default="y"
        The name of the response.
    note : str, default=""
        How the contrasts were made, if that is not plain.

    Attributes
    ----------
    scatters_ : list of matplotlib PathCollection
        The contrasts of each stratum.
    ax_ : matplotlib Axes
        The axes that were drawn on.
    figure_ : matplotlib Figure
        Their figure.

    See Also
    --------
    sklearn_gdsarm.anova : Tests of the terms against the residual.

    References
    ----------
    .. [1] R. V. Lenth, "Quick and easy analysis of unreplicated factorials",
       Technometrics 31, 1989.

    Examples
    --------
    >>> from sklearn_gdsarm import ModelAveragingSelector
    >>> from sklearn_gdsarm.inspection import HalfNormalDisplay
    >>> from sklearn_gdsarm.simulation import make_screening
    >>> X, y, _ = make_screening(16, 8, random_state=0)
    >>> selector = ModelAveragingSelector().fit(X, y)
    >>> display = HalfNormalDisplay.from_estimator(selector, X, y)
    >>> len(display.contrasts)
    15
    """

    def __init__(
        self,
        *,
        names: list[str],
        contrasts: FloatArray,
        selected: BoolArray,
        strata: list[str],
        margins: dict[str, float],
        response: str = "y",
        note: str = "",
    ) -> None:
        self.names = names
        self.contrasts = contrasts
        self.selected = selected
        self.strata = strata
        self.margins = margins
        self.response = response
        self.note = note

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        X: Any,
        y: Any,
        *,
        ax: Any = None,
        scatter_kwargs: dict[str, Any] | None = None,
    ) -> HalfNormalDisplay:
        """Draw the contrasts of an experiment, on the scale that its runs favour.

        Parameters
        ----------
        estimator : selector
            A fitted one.
        X : array-like or data frame of shape (n_runs, n_factors)
            The runs that it was fitted to, at most 512.
        y : array-like of shape (n_runs,)
            The response of each run.
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        scatter_kwargs : dict, default=None
            Passed to ``scatter``.

        Returns
        -------
        HalfNormalDisplay
            The Display, drawn.
        """
        display = half_normal_display(training_data(estimator, X, y), cls)
        return display.plot(ax=ax, scatter_kwargs=scatter_kwargs)

    def plot(
        self, ax: Any = None, *, scatter_kwargs: dict[str, Any] | None = None
    ) -> HalfNormalDisplay:
        """Draw the Display.

        Parameters
        ----------
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        scatter_kwargs : dict, default=None
            Passed to ``scatter``.

        Returns
        -------
        HalfNormalDisplay
            The Display, drawn.
        """
        ax = self._axes(ax, 6, 4.8 if self.note else 4.4)
        sizes = np.abs(self.contrasts)
        heights = np.empty(len(self.contrasts))
        named = self.selected.copy()
        strata = sorted(set(self.strata))
        markers = "so" if len(strata) > 1 else "o"
        self.scatters_ = []
        for stratum, marker, dashes in zip(strata, markers, ("--", ":"), strict=False):
            own = np.flatnonzero(np.array(self.strata) == stratum)
            own = own[np.argsort(sizes[own], kind="stable")]
            heights[own] = ndtri(0.5 + (np.arange(len(own)) + 0.5) / len(own) / 2)
            colors = np.where(self.selected[own], SELECTED, OTHER)
            style = styled(scatter_kwargs, color=colors, marker=marker, zorder=3)
            self.scatters_.append(ax.scatter(sizes[own], heights[own], **style))
            if stratum:
                ax.scatter([], [], c=OTHER, marker=marker, label=stratum)
            if stratum in self.margins:
                label = f"Lenth's margin {stratum}".strip()
                ax.axvline(self.margins[stratum], color=RULE, ls=dashes, label=label)
                named[own] |= sizes[own] > self.margins[stratum]
        labelled = [
            i
            for i in np.lexsort((-sizes, ~self.selected))
            if named[i] and self.names[i]
        ]
        right = max(sizes.max(), *self.margins.values(), 1e-300)
        ax.set(xlim=(0, 1.06 * right), ylim=(0, 1.15 * heights.max()))
        points = [
            (self.names[i], sizes[i], heights[i]) for i in labelled[:_MOST_LABELS]
        ]
        spread_labels(ax, points)
        note = textwrap.fill(self.note, 72)
        ax.set_xlabel(
            literal(f"Size of the effect on {self.response}\n{note}".strip()), size=9
        )
        ax.set_ylabel("Half-normal quantile")
        if self.margins:
            ax.legend(loc="lower right", edgecolor="none", framealpha=1, fontsize=9)
        return self


def half_normal_display(
    data: TrainingData, cls: type[HalfNormalDisplay] = HalfNormalDisplay
) -> HalfNormalDisplay:
    result = data.result
    runs = data.runs
    response = data.response
    error_model = result.fit.error_model
    active = result.active_names
    n_runs = len(runs.coded)
    if n_runs > _MOST_RUNS or n_runs - runs.blocks.df <= _FEWEST + 1:
        raise ValueError(
            f"A half-normal plot needs {_FEWEST + 2} to {_MOST_RUNS} runs beside "
            f"those that the blocks take, and these are {n_runs - runs.blocks.df}."
        )
    values = response.values.copy()
    notes: list[str] = []
    for outlier in result.outliers:
        if outlier.run in error_model.outliers:
            values[outlier.run] = outlier.expected
            notes.append(
                Message(
                    "The expected value stands in for ", RunNumber(outlier.run), "."
                )
            )
    plots = runs.plots_under(error_model)
    found = make_contrasts(result.effects, runs, result.active, plots)
    if any(contrast.adjusted for contrast in found):
        notes.append(
            "The effects are not all orthogonal. Each contrast is what earlier "
            "ones leave of it: active effects first, then main effects, then the "
            "rest. So the active effects can look larger than they are."
        )
    directions = np.array([contrast.direction for contrast in found])
    contrasts = directions @ error_model.transform(values) * 2 / np.sqrt(n_runs)
    strata = [_STRATA[c.between_plots] if plots else "" for c in found]
    sizes = {name: np.abs(contrasts[np.array(strata) == name]) for name in strata}
    return cls(
        names=[with_aliases(c.name, result.aliases.get(c.name, [])) for c in found],
        contrasts=contrasts,
        selected=np.array([c.name in active for c in found]),
        strata=strata,
        margins={
            name: lenth_margin(s) for name, s in sizes.items() if len(s) >= _FEWEST
        },
        response=error_model.name(response.name),
        note=joined(" ", notes),
    )._about(result)
