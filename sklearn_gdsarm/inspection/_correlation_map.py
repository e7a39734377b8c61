"""The correlations between a design's effects."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._limits import MAX_FACTORS, check_limit
from .._typing import FloatArray
from ..design._aliases import correlate
from ..design._curvature import curved_factors
from ..design._effects import Effects, list_effects
from ..results._access import any_result, code_like_fit
from ..results._result import FitResult
from ._plotting import Display, label_ticks, room_for, styled

_MOST_NAMED = 45
_MOST_SHOWN = 1500


class CorrelationMapDisplay(Display):
    """The absolute correlation of each pair of effects: dark ones are confusable.

    Parameters
    ----------
    correlation : ndarray of shape (n_effects, n_effects)
        The correlation of each pair.
    effects : list of str
        The names of the effects.
    n_main : int
        How many of them, at the start, are main effects.
    active : list of str, default=()
        The effects whose names stand out.

    Attributes
    ----------
    image_ : matplotlib AxesImage
        The map.
    ax_ : matplotlib Axes
        The axes that were drawn on.
    figure_ : matplotlib Figure
        Their figure.

    See Also
    --------
    ModelRasterDisplay : The effects that compete in the best models.

    Examples
    --------
    >>> from sklearn_gdsarm import ModelAveragingSelector
    >>> from sklearn_gdsarm.inspection import CorrelationMapDisplay
    >>> from sklearn_gdsarm.simulation import make_screening
    >>> X, y, _ = make_screening(16, 8, random_state=0)
    >>> selector = ModelAveragingSelector().fit(X, y)
    >>> display = CorrelationMapDisplay.from_estimator(selector, X)
    >>> display.n_main
    8
    """

    def __init__(
        self,
        *,
        correlation: FloatArray,
        effects: list[str],
        n_main: int,
        active: Sequence[str] = (),
    ) -> None:
        self.correlation = correlation
        self.effects = effects
        self.n_main = n_main
        self.active = active

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        X: Any,
        *,
        effects: str | Sequence[str] = "auto",
        ax: Any = None,
        image_kwargs: dict[str, Any] | None = None,
    ) -> CorrelationMapDisplay:
        """Draw the correlations of effects in the design X, within any blocks.

        Parameters
        ----------
        estimator : selector or InteractionExpander
            Supplies the coding and the active effects.
        X : array-like or data frame of shape (n_runs, n_factors)
            The design.
        effects : "auto", "all" or list of str, default="auto"
            "auto" shows up to 45, so that they can be named: all if there are no
            more, else the active effects, their exact and partial aliases, and main
            effects.
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        image_kwargs : dict, default=None
            Passed to ``imshow``.

        Returns
        -------
        CorrelationMapDisplay
            The Display, drawn.
        """
        runs, table = code_like_fit(estimator, X)
        result = any_result(estimator)
        if isinstance(effects, str) and effects in ("auto", "all"):
            few = effects == "auto" and len(table) > _MOST_NAMED
            effects = _most_relevant(result, table) if few else table.names
        elif result and result.pairs is not None and len(table.owner) <= MAX_FACTORS:
            # The fit lists only some of the products, but any can be named.
            curved = [*result.curved, *curved_factors(runs.coding, runs.coded, True)]
            table = list_effects(runs.coding, curved, None, table.centres, table.bends)
        check_limit(len(effects), _MOST_SHOWN, "Effects in the map", "List fewer.")
        shown = np.sort(table.find("effects", effects))
        display = cls(
            correlation=correlate(table.build(runs.coded, shown), runs.blocks.basis),
            effects=[table.names[i] for i in shown],
            n_main=int(table.is_main[shown].sum()),
            active=result.active_names if result else (),
        )
        return display._about(result).plot(ax=ax, image_kwargs=image_kwargs)

    def plot(
        self, ax: Any = None, *, image_kwargs: dict[str, Any] | None = None
    ) -> CorrelationMapDisplay:
        """Draw the Display.

        Parameters
        ----------
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        image_kwargs : dict, default=None
            Passed to ``imshow``.

        Returns
        -------
        CorrelationMapDisplay
            The Display, drawn.
        """
        count = len(self.effects)
        mains = self.n_main
        side = 8.0
        if count <= _MOST_NAMED:
            side = max(4, 1.5 + 0.14 * count + 0.8 * room_for(self.effects))
        ax = self._axes(ax, side + 1, side)
        style = styled(image_kwargs, cmap="Blues", vmin=0, vmax=1)
        self.image_ = ax.imshow(np.abs(self.correlation), **style)
        ax.figure.colorbar(self.image_, ax=ax, label="Absolute correlation", shrink=0.7)
        if 0 < mains < count:
            ax.axhline(mains - 0.5, color="black", linewidth=0.8)
            ax.axvline(mains - 0.5, color="black", linewidth=0.8)
        if count <= _MOST_NAMED:
            label_ticks(ax.xaxis, self.effects, self.active, rotation=90, fontsize=8)
            label_ticks(ax.yaxis, self.effects, self.active, fontsize=8)
        else:
            middles = [mains / 2, (mains + count) / 2]
            for axis in (ax.xaxis, ax.yaxis):
                axis.set_ticks(middles, ["main effects", "interactions"])
        return self


def _most_relevant(result: FitResult | None, table: Effects) -> list[str]:
    effects = []
    if result:
        effects += result.active_names
        for others in (*result.aliases.values(), *result.correlated.values()):
            effects.extend(others)
        effects += [name for name in result.shortlist or () if name in table.names]
    effects += [table.names[i] for i in np.flatnonzero(~table.is_interaction)]
    return list(dict.fromkeys(effects))[:_MOST_NAMED]
