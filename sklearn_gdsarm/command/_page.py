"""The report as one HTML page that needs no other file."""

import base64
import io
from collections.abc import Iterator
from html import escape
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from .._fitted import effects_of
from .._record import record_of
from ..files._sheet import Outcome
from ..inspection import (
    EvidenceDisplay,
    InteractionDisplay,
    MainEffectsDisplay,
    ModelRasterDisplay,
)

_PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
body {{ font: 16px/1.45 system-ui, sans-serif; max-width: 56rem; margin: 2rem auto;
  padding: 0 1rem; color: #1c2128; background: white }}
table {{ border-collapse: collapse; display: block; overflow-x: auto }}
th, td {{ padding: 0.15rem 0.7rem; border-bottom: 1px solid #d8dce1 }}
img {{ max-width: 100% }}
figure {{ margin: 2rem 0 }}
figcaption {{ font-weight: bold }}
.answer {{ background: #eef3fa; padding: 0.6rem 1rem }}
.answer p {{ margin: 0.25rem 0 }}
.warnings {{ background: #fff6df; padding: 0.6rem 2rem }}
</style>
</head>
<body>
<h1>{title}</h1>
{body}
</body>
</html>
"""


def write_page(
    path: Path,
    title: str,
    lines: list[str],
    cautions: list[str],
    responses: list[Any],
) -> None:
    parts = [f"<p>{escape(line)}</p>" for line in lines]
    if cautions:
        items = "".join(f"<li>{escape(caution)}</li>" for caution in cautions)
        parts.append(f'<ul class="warnings">{items}</ul>')
    for outcome, selector, answers, reports in responses:
        answer = "".join(f"<p>{escape(line)}</p>" for line in answers)
        parts.append(f'<div class="answer">{answer}</div>')
        parts.extend(report._repr_html_() for report in reports)
        if find_spec("matplotlib"):
            parts.extend(_pictures(selector, outcome))
        else:
            parts.append("<p>With matplotlib installed, this page has pictures.</p>")
    page = _PAGE.format(title=escape(title), body="\n".join(parts))
    path.write_text(page, encoding="utf-8", errors="replace")


def _pictures(selector: Any, outcome: Outcome) -> Iterator[str]:
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    displays: dict[str, Any] = {
        "The evidence": EvidenceDisplay.from_estimator(selector)
    }
    if selector.important_factors_:
        displays["The response at each level"] = MainEffectsDisplay.from_estimator(
            selector, outcome.X, outcome.y
        )
    if effects_of(selector).is_interaction[record_of(selector)["active"]].any():
        displays["The largest interaction"] = InteractionDisplay.from_estimator(
            selector, outcome.X, outcome.y
        )
    displays["The best models"] = ModelRasterDisplay.from_estimator(selector)
    for caption, display in displays.items():
        if hasattr(display, "response"):
            label = display.response.replace("Response", outcome.name)
            display.ax_.set_ylabel(label, parse_math=False)
        picture = io.BytesIO()
        display.figure_.savefig(picture, format="png", dpi=100)
        pyplot.close(display.figure_)
        source = (
            f"data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}"
        )
        yield (
            f"<figure><figcaption>{caption}</figcaption>"
            f'<img alt="{caption}" src="{source}"></figure>'
        )
