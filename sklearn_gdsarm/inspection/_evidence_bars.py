"""Bars of frequency or probability."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._typing import BoolArray, FloatArray
from .._validation import check_integer, check_option
from ..results._access import result_of
from ..tables._coding import is_grouping
from ._plotting import OTHER, RULE, SELECTED, Display, label_ticks, room_for, styled


class EvidenceDisplay(Display):
    """The evidence for effects or factors, as bars, with the method's cut-off.

    For one round of GDS-ARM the cut-off is `pkeep`. Stepwise regression comes after
    it, so an effect on either side of it may end up active. For GDS and GDS-ARM on a
    table or with a shortlist, the bars are ``effect_evidence_``.

    Parameters
    ----------
    names : list of str
        What each bar stands for.
    values : ndarray of shape (n_names,)
        Frequencies, probabilities or log evidence.
    selected : ndarray of bool of shape (n_names,)
        Marks those that were selected.
    label : str
        What the values are.
    cutoff : float, default=None
        The method's bar, if it has one.

    Attributes
    ----------
    bars_ : list of matplotlib BarContainer
        The selected bars, then the others.
    ax_ : matplotlib Axes
        The axes that were drawn on.
    figure_ : matplotlib Figure
        Their figure.

    See Also
    --------
    ModelRasterDisplay : The models behind this evidence.

    Examples
    --------
    >>> from sklearn_gdsarm import ModelAveragingSelector
    >>> from sklearn_gdsarm.inspection import EvidenceDisplay
    >>> from sklearn_gdsarm.simulation import make_screening
    >>> X, y, _ = make_screening(16, 8, random_state=0)
    >>> selector = ModelAveragingSelector().fit(X, y)
    >>> display = EvidenceDisplay.from_estimator(selector)
    >>> display.label
    'Probability'
    """

    def __init__(
        self,
        *,
        names: list[str],
        values: FloatArray,
        selected: BoolArray,
        label: str,
        cutoff: float | None = None,
    ) -> None:
        self.names = names
        self.values = values
        self.selected = selected
        self.label = label
        self.cutoff = cutoff

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        *,
        kind: str = "auto",
        max_bars: int = 20,
        ax: Any = None,
        bar_kwargs: dict[str, Any] | None = None,
    ) -> EvidenceDisplay:
        """Draw the evidence of a fitted selector.

        Parameters
        ----------
        estimator : selector
            A fitted one.
        kind : {"auto", "effects", "factors"}, default="auto"
            "auto" is what the method decides on: factors for model averaging, and
            effects otherwise.
        max_bars : int, default=20
            The strongest are shown, and always those that were selected.
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        bar_kwargs : dict, default=None
            Passed to ``barh``.

        Returns
        -------
        EvidenceDisplay
            The Display, drawn.
        """
        result = result_of(estimator)
        check_option("kind", kind, ("auto", "effects", "factors"))
        check_integer("max_bars", max_bars, 1)
        evidence = result.evidence
        if kind == "effects" or (kind == "auto" and evidence.factor_cutoff is None):
            evidence = result.deciding_evidence
            chosen = result.active_names
            cutoff = evidence.cutoff
            values = {**dict.fromkeys(chosen, 0.0), **evidence.effects}
        elif evidence.factors is None:
            raise ValueError(
                "kind='factors' needs ModelAveragingSelector, or GDSARMSelector with "
                "nrounds above 1. Use kind='effects'."
            )
        else:
            chosen = result.important
            cutoff = evidence.factor_cutoff
            columns = zip(result.coding.items(), evidence.factors, strict=True)
            values = {f: float(v) for (f, rule), v in columns if not is_grouping(rule)}

        ranked = sorted(values, key=lambda name: -values[name])
        names = [
            name for i, name in enumerate(ranked) if i < max_bars or name in chosen
        ]
        display = cls(
            names=names,
            values=np.array([values[name] for name in names]),
            selected=np.array([name in chosen for name in names], dtype=bool),
            label=evidence.label,
            cutoff=cutoff,
        )
        return display._about(result).plot(ax=ax, bar_kwargs=bar_kwargs)

    def plot(
        self, ax: Any = None, *, bar_kwargs: dict[str, Any] | None = None
    ) -> EvidenceDisplay:
        """Draw the Display.

        Parameters
        ----------
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        bar_kwargs : dict, default=None
            Passed to ``barh``.

        Returns
        -------
        EvidenceDisplay
            The Display, drawn.
        """
        height = 1.4 + 0.22 * max(len(self.names), 4)
        ax = self._axes(ax, 6 + room_for(self.names), height)
        rows = np.arange(len(self.names))
        self.bars_ = []
        for mask, color, label in [
            (self.selected, SELECTED, "selected"),
            (~self.selected, OTHER, "not selected"),
        ]:
            if mask.any():
                style = styled(bar_kwargs, color=color, label=label)
                self.bars_.append(ax.barh(rows[mask], self.values[mask], **style))
        if self.cutoff is not None:
            ax.axvline(
                self.cutoff,
                color=RULE,
                linestyle="--",
                label=f"cut-off {self.cutoff:g}",
            )
        label_ticks(ax.yaxis, self.names, np.array(self.names)[self.selected])
        lowest = np.min(self.values, initial=0)
        highest = np.max(self.values, initial=1)
        ax.set(
            xlabel=self.label,
            xlim=(lowest, 1.01 * highest),
            ylim=(max(len(rows), 1) - 0.4, -0.6),
        )
        if self.names:
            ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False)
        return self
