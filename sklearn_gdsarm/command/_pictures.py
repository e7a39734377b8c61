"""The pictures of the page, each with a line on how to read it."""

import base64
import io
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from importlib.util import find_spec
from typing import Any

import numpy as np

from .._report import Part, join_text
from ..inspection import (
    EvidenceDisplay,
    HalfNormalDisplay,
    InteractionDisplay,
    MainEffectsDisplay,
    ModelRasterDisplay,
)
from ..inspection._contour import by_size, contour_display
from ..inspection._half_normal import half_normal_display
from ..inspection._residuals import residual_display
from ..results._access import TrainingData
from ..roles._names import RUN_ORDER, says
from ._analysis import Analysis
from ._flags import in_flags
from ._source import Source

_DPI = 130
# On a narrow screen a picture shrinks to this many pixels an inch, and then scrolls.
_SMALLEST = 52
_USUAL = 90
_PAGE_WIDTH = 1000
_CAPTIONS = {
    "levels": (
        "The response at each level",
        "Grey points are runs, and blue ones their means. The steeper a line, the more "
        "its factor matters by itself.",
    ),
    "interaction": (
        "The largest interaction",
        "Where the lines are not parallel, what one factor does depends on the other.",
    ),
    "contours": (
        "The forecast over two factors",
        "The star is the advised setting: for the highest response, if no goal is "
        "given. The runs do not cover the grey part.",
    ),
    "residuals": (
        "What the effects leave unexplained",
        "A shapeless band is good. A lone point is a run to check, a funnel asks for "
        "another scale, and a drift along the runs for a block.",
    ),
    "factors": (
        "The evidence",
        "The longer a bar, the more the runs speak for it. Blue ones are selected.",
    ),
    "effects": (
        "Half-normal plot",
        "Noise lines up from the origin. Effects that stand to the right of that line, "
        "and of the margin, look real.",
    ),
    "models": (
        "The best models",
        "Each row is a model. An unbroken column is an effect that they agree on; "
        "columns that take turns compete.",
    ),
}


@dataclass(frozen=True)
class Beside:
    """Some parts, and on the page the pictures of what they say."""

    parts: Sequence[Part]
    pictures: str

    def text(self, width: int | None) -> str:
        return join_text(self.parts, width)

    def html(self) -> str:
        words = "".join(part.html() for part in self.parts)
        if not (words and self.pictures):
            return words + self.pictures
        return f'<div class="beside"><div>{words}</div><div>{self.pictures}</div></div>'


def can_draw() -> bool:
    return find_spec("matplotlib") is not None


def draw_pictures(source: Source, analysis: Analysis) -> dict[str, str]:
    """Return the HTML of each picture that has something to show."""
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    selector = analysis.selector
    X = analysis.X
    y = analysis.y
    result = analysis.result
    data = analysis.data
    order = _run_order(source, analysis)
    makers: dict[str, Callable[[], Any]] = {
        "levels": lambda: MainEffectsDisplay.from_estimator(selector, X, y),
        "interaction": lambda: InteractionDisplay.from_estimator(selector, X, y),
        "residuals": lambda: residual_display(data, order, analysis.rows).plot(),
        "factors": lambda: EvidenceDisplay.from_estimator(selector),
        "effects": lambda: _half_normal(data, analysis.rows),
        "models": lambda: ModelRasterDisplay.from_estimator(selector),
    }
    # The corners of an interaction plot are no blends of a mixture.
    if result.mixture or not result.effects.is_interaction[result.active].any():
        del makers["interaction"]
    if not result.important:
        del makers["levels"], makers["models"]
    if adviser := analysis.adviser:
        pair = [
            n for n in by_size(result) if n in result.curved and n in adviser.graded
        ][:2]
        goal = "max" if analysis.goal is None else analysis.goal
        if len(pair) == 2:
            makers["contours"] = lambda: contour_display(adviser, pair, goal).plot()
    pictures = {}
    for key, make in makers.items():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of glyphs that the font lacks
            try:
                figure = make().figure_
            except ValueError as reason:
                pictures[key] = f"<p>{escape(str(reason))}</p>"
                continue
            pictures[key] = _embed(figure, *_CAPTIONS[key])
        pyplot.close(figure)
    return pictures


def _half_normal(data: TrainingData, rows: list[int]) -> HalfNormalDisplay:
    display = half_normal_display(data)
    display.note = in_flags(display.note, rows)
    return display.plot()


def _run_order(source: Source, analysis: Analysis) -> Any:
    sheet = source.sheet
    answered = np.searchsorted([row.number for row in sheet.layout.runs], analysis.rows)
    for column in sheet.profiles.values():
        if says(RUN_ORDER, column.name) and column.is_order and column.filled.all():
            return column.values[answered]
    return None


def _embed(figure: Any, title: str, how: str) -> str:
    picture = io.BytesIO()
    inches = figure.get_figwidth()
    figure.savefig(picture, format="png", dpi=_DPI)
    source = f"data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}"
    least = min(_SMALLEST * inches, _PAGE_WIDTH)
    size = f"min-width: {least:.0f}px; max-width: {_USUAL * inches:.0f}px"
    return (
        f'<figure><div><img alt="{title}" style="{size}" src="{source}"></div>'
        f"<figcaption><b>{title}.</b> {how}</figcaption></figure>"
    )
