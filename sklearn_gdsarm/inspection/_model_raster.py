"""Which effects the best models hold."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from .._typing import BoolArray, FloatArray, IntArray
from .._validation import check_integer
from ..results._access import result_of
from ._plotting import SELECTED, Display, label_ticks, room_for, styled


class ModelRasterDisplay(Display):
    """A row for each of the best models, with a mark for each effect that it holds.

    An unbroken column is an effect that the models agree on. Columns that take turns
    compete, and further runs should separate them. Active effects are in colour. On a
    table, the best models of GDS and GDS-ARM only proposed effects.

    Parameters
    ----------
    inclusion : ndarray of bool of shape (n_models, n_effects)
        Marks the effects of each model.
    effects : list of str
        The names of the effects.
    scores : ndarray of shape (n_models,)
        Each model's probability or criterion.
    sizes : ndarray of shape (n_models,)
        The number of effects in each model, shown or not.
    score_label : str
        What the scores are.
    active : list of str
        The active effects.

    Attributes
    ----------
    bars_ : matplotlib BarContainer
        The marks.
    ax_ : matplotlib Axes
        The axes that were drawn on.
    figure_ : matplotlib Figure
        Their figure.

    See Also
    --------
    EvidenceDisplay : The evidence for each factor or effect.

    Examples
    --------
    >>> from sklearn_gdsarm import ModelAveragingSelector
    >>> from sklearn_gdsarm.inspection import ModelRasterDisplay
    >>> from sklearn_gdsarm.simulation import make_screening
    >>> X, y, _ = make_screening(16, 8, random_state=0)
    >>> selector = ModelAveragingSelector().fit(X, y)
    >>> display = ModelRasterDisplay.from_estimator(selector)
    >>> display.score_label
    'Probability'
    """

    def __init__(
        self,
        *,
        inclusion: BoolArray,
        effects: list[str],
        scores: FloatArray,
        sizes: IntArray,
        score_label: str,
        active: list[str],
    ) -> None:
        self.inclusion = inclusion
        self.effects = effects
        self.scores = scores
        self.sizes = sizes
        self.score_label = score_label
        self.active = active

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        *,
        max_models: int = 15,
        max_effects: int = 25,
        ax: Any = None,
        bar_kwargs: dict[str, Any] | None = None,
    ) -> ModelRasterDisplay:
        """Draw the top models of a fitted selector.

        Parameters
        ----------
        estimator : selector
            A fitted one.
        max_models : int, default=15
            The most rows.
        max_effects : int, default=25
            Columns for the active effects, then the most frequent others. A number
            at the end of a row counts the model's effects that have no column.
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        bar_kwargs : dict, default=None
            Passed to ``barh``.

        Returns
        -------
        ModelRasterDisplay
            The Display, drawn.
        """
        result = result_of(estimator)
        check_integer("max_models", max_models, 1)
        check_integer("max_effects", max_effects, 1)
        models = result.evidence.top_models[:max_models]
        counts = Counter(effect for model in models for effect in model.effects)
        active = result.active_names
        effects = active + [e for e, _ in counts.most_common() if e not in active]
        effects = effects[: max(max_effects, len(active))]
        holds = [[effect in model.effects for effect in effects] for model in models]
        display = cls(
            inclusion=np.array(holds, dtype=bool).reshape(len(models), len(effects)),
            effects=effects,
            scores=np.array([model.score for model in models]),
            sizes=np.array([len(model.effects) for model in models], dtype=int),
            score_label=result.evidence.score,
            active=active,
        )
        return display._about(result).plot(ax=ax, bar_kwargs=bar_kwargs)

    def plot(
        self, ax: Any = None, *, bar_kwargs: dict[str, Any] | None = None
    ) -> ModelRasterDisplay:
        """Draw the Display.

        Parameters
        ----------
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        bar_kwargs : dict, default=None
            Passed to ``barh``.

        Returns
        -------
        ModelRasterDisplay
            The Display, drawn.
        """
        n_models, n_effects = (max(size, 1) for size in self.inclusion.shape)
        height = 1.2 + 0.25 * max(n_models, 4) + room_for(self.effects)
        ax = self._axes(ax, max(4.0, 1.8 + 0.25 * n_effects), height)
        rows, columns = np.nonzero(self.inclusion)
        colors = [
            SELECTED if self.effects[j] in self.active else "dimgray" for j in columns
        ]
        style = styled(bar_kwargs, height=0.86, color=colors or None)
        self.bars_ = ax.barh(rows, 0.86, left=columns - 0.43, **style)
        hidden = self.sizes - self.inclusion.sum(axis=1)
        for row in np.flatnonzero(hidden):
            ax.text(
                n_effects - 0.2, row, f"+{hidden[row]}", va="center", color="dimgray"
            )
        for row in np.flatnonzero(self.sizes == 0):
            ax.text(-0.4, row, "mean only", va="center", color="dimgray")
        label_ticks(ax.xaxis, self.effects, self.active, rotation=90)
        digits = 3 if self.score_label == "Probability" else 1
        label_ticks(ax.yaxis, (f"{score:.{digits}f}" for score in self.scores))
        ax.set(
            xlim=(-0.6, n_effects - 0.4), ylim=(n_models - 0.4, -0.6), axisbelow=True
        )
        ax.set_ylabel(f"{self.score_label}, best first")
        ax.grid(color="0.92")
        return self
