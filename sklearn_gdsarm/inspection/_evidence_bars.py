"""Bars of frequency or probability."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._typing import BoolArray, FloatArray
from .._validation import check_integer, check_option
from ..results._access import result_of
from ..tables._coding import is_grouping
from ._plotting import OTHER, RULE, SELECTED, Display, label_ticks, room_for


class EvidenceDisplay(Display):
    """The evidence for effects or factors, as bars, with the method's cut-off.

    For one round of GDS-ARM the cut-off is `pkeep`. Stepwise regression comes after
    it, so an effect on either side of it may end up active.

    Parameters
    ----------
    names : list of str
    values : ndarray of shape (n_names,)
        Frequencies or probabilities.
    selected : ndarray of bool of shape (n_names,)
    label : str
        What the values are.
    cutoff : float, default=None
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
        cls, estimator: Any, *, kind: str = "auto", max_bars: int = 20, ax: Any = None
    ) -> EvidenceDisplay:
        """Draw the evidence of a fitted selector.

        Parameters
        ----------
        estimator : fitted selector
        kind : {"auto", "effects", "factors"}, default="auto"
            "auto" is what the method decides on: factors for model averaging, and
            effects otherwise.
        max_bars : int, default=20
            The strongest are shown, and always those that were selected.
        ax : matplotlib Axes, default=None
        """
        result = result_of(estimator)
        check_option("kind", kind, ("auto", "effects", "factors"))
        check_integer("max_bars", max_bars, 1)
        evidence = result.evidence
        if kind == "effects" or (kind == "auto" and evidence.factor_cutoff is None):
            chosen, cutoff = result.active_names, evidence.cutoff
            values = {**dict.fromkeys(chosen, 0.0), **evidence.effects}
        elif evidence.factors is None:
            raise ValueError(
                "kind='factors' needs ModelAveragingSelector, or GDSARMSelector with "
                "nrounds above 1. Use kind='effects'."
            )
        else:
            chosen, cutoff = result.important, evidence.factor_cutoff
            columns = zip(result.coding.items(), evidence.factors, strict=True)
            values = {f: float(v) for (f, rule), v in columns if not is_grouping(rule)}

        ranked = sorted(values, key=lambda name: -values[name])
        names = [
            name for i, name in enumerate(ranked) if i < max_bars or name in chosen
        ]
        return cls(
            names=names,
            values=np.array([values[name] for name in names]),
            selected=np.array([name in chosen for name in names], dtype=bool),
            label=evidence.label,
            cutoff=cutoff,
        ).plot(ax=ax)

    def plot(self, ax: Any = None) -> EvidenceDisplay:
        """Draw on `ax`, or on a new figure, and return the Display."""
        height = 1.4 + 0.22 * max(len(self.names), 4)
        ax = self._axes(ax, 6 + room_for(self.names), height)
        rows = np.arange(len(self.names))
        for mask, color, label in [
            (self.selected, SELECTED, "selected"),
            (~self.selected, OTHER, "not selected"),
        ]:
            if mask.any():
                ax.barh(rows[mask], self.values[mask], color=color, label=label)
        if self.cutoff is not None:
            ax.axvline(
                self.cutoff,
                color=RULE,
                linestyle="--",
                label=f"cut-off {self.cutoff:g}",
            )
        label_ticks(ax.yaxis, self.names, np.array(self.names)[self.selected])
        ax.set(xlabel=self.label, xlim=(0, 1.01), ylim=(max(len(rows), 1) - 0.4, -0.6))
        if self.names:
            ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False)
        return self
