"""What the Displays share."""

from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np

from .._validation import import_extra
from ..results._result import FitResult

Self = TypeVar("Self", bound="Display")

SELECTED, OTHER, RULE = "#1f5fa8", "#b4b9c0", "#b3362b"
MARKERS = "os^Dv<>ph*"
_ALIASES = {"c": "color", "ls": "linestyle", "lw": "linewidth", "ms": "markersize"}


class Display:
    """Base of the Displays, which keep the axes and the figure that they drew on."""

    ax_: Any
    figure_: Any
    _caption = ""

    def _about(self: Self, result: FitResult | None, remark: str = "") -> Self:
        """Have the picture say if its fit used a shortlist."""
        if result and result.shortlist is not None:
            count = len(result.shortlist)
            total = len(result.factors)
            self._caption = f"From a shortlist of {count} of {total:,} factors{remark}"
        return self

    def _axes(self, ax: Any, width: float, height: float) -> Any:
        if ax is None:
            pyplot = import_extra("matplotlib.pyplot", "plot", type(self).__name__)
            _, ax = pyplot.subplots(figsize=(width, height), layout="constrained")
        self.ax_ = ax
        self.figure_ = ax.figure
        if self._caption:
            ax.set_title(self._caption, loc="right", size=8)
        return ax


def room_for(names: Iterable[str]) -> float:
    """Return the inches that the longest of the names takes as a label."""
    return 0.085 * max(map(len, names), default=0)


def literal(name: str) -> str:
    """Keep matplotlib from reading a user's name as mathematics."""
    return name.replace("$", r"\$")


def label_ticks(
    axis: Any, names: Iterable[str], bold: Iterable[str] = (), **style: Any
) -> None:
    """Put the names at 0, 1, ..., with those in `bold` standing out."""
    names = list(names)
    bold = set(bold)
    axis.set_ticks(range(len(names)), [literal(name) for name in names], **style)
    for name, label in zip(names, axis.get_ticklabels(), strict=True):
        if name in bold:
            label.set(fontweight="bold", color=SELECTED)


def legend_beside(
    ax: Any, handles: list[Any], labels: list[str], title: str | None = None
) -> None:
    """Put the legend to the right of the axes, where it hides nothing."""
    # matplotlib 3.8 drops an entry whose label starts with an underscore.
    legend = ax.legend(
        handles,
        ["-"] * len(labels),
        title=title and literal(title),
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        frameon=False,
    )
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(literal(label))


def spread_labels(ax: Any, points: list[tuple[str, float, float]]) -> None:
    """Name points on their roomier side, moving labels down until they part."""
    (left, right) = ax.get_xlim()
    (bottom, top) = ax.get_ylim()
    gap = 0.05 * (top - bottom)
    ceilings = {-1: np.inf, 1: np.inf}
    for name, x, y in sorted(points, key=lambda point: -point[2]):
        side = -1 if x > (left + right) / 2 else 1
        ceilings[side] = height = min(y, ceilings[side] - gap)
        ax.annotate(
            literal(name),
            (x, y),
            (x + 0.03 * side * (right - left), height),
            ha="right" if side < 0 else "left",
            va="center",
            size=9,
            arrowprops={"arrowstyle": "-", "color": OTHER} if height < y else None,
        )


def styled(given: dict[str, Any] | None, **defaults: Any) -> dict[str, Any]:
    """Lay a user's style over ours. matplotlib refuses a property under two names."""
    overridden = {_ALIASES.get(name, name) for name in given or {}}
    kept = {
        name: value
        for name, value in defaults.items()
        if _ALIASES.get(name, name) not in overridden
    }
    return {**kept, **(given or {})}
