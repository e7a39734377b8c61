"""The tables and lines that a summary prints as its evidence."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

from .._report import (
    Part,
    Prose,
    ReportTable,
    count,
    describe_model,
    format_level,
    format_levels,
    shortened,
)
from ..design._aliases import LEAST_CORRELATION

if TYPE_CHECKING:
    from ._summary import Summary

_ALIASES_SHOWN = 6


def evidence_parts(summary: Summary, unlisted: Mapping[str, int]) -> dict[str, Part]:
    """`unlisted` counts each effect's close partial aliases beyond its rivals."""
    fit = [
        f"{summary.method} on {summary.n_runs} runs: "
        f"{count(len(summary.factors), 'important factor')}, "
        f"{count(len(summary.effects), 'active effect')}",
        f"R² {summary.r2:.3f}, adjusted R² {summary.adjusted_r2:.3f}, "
        f"{summary.df_resid} residual df, intercept {summary.intercept:.6g}",
    ]
    notes = [note for note in summary.notes if note not in summary.doubts]
    return {
        "factors": _factors(summary),
        "effects": _effects(summary),
        "aliases": _aliases(summary, unlisted),
        "models": _models(summary),
        "fit": Prose(fit, fixed=True),
        "equation": Prose(
            [f"Equation: {summary.equation}"]
            if summary.effects and summary.equation
            else []
        ),
        "notes": Prose(notes, bullets=True),
    }


def _factors(summary: Summary) -> ReportTable:
    ends = [
        ["", ""] if row.get("levels") else format_levels([row["low"], row["high"]])
        for row in summary.factors
    ]
    columns = {
        "Factor": [row["factor"] for row in summary.factors],
        "Low (-1)": [low for low, _ in ends],
        "High (+1)": [high for _, high in ends],
        summary.evidence_label: _cells(summary, "evidence", "{:.2f}".format),
        "Levels": _cells(summary, "levels", _list_levels),
        "Note": _cells(
            summary, "in_question", lambda doubt: "in question" if doubt else ""
        ),
    }
    header = [title for title, cells in columns.items() if any(cells)]
    rows = [list(row) for row in zip(*map(columns.__getitem__, header), strict=True)]
    left = [
        j for j, title in enumerate(header) if title in ("Factor", "Levels", "Note")
    ]
    return ReportTable("Important factors", header, rows, left)


def _cells(summary: Summary, key: str, write: Callable[[Any], str]) -> list[str]:
    return ["" if row.get(key) is None else write(row[key]) for row in summary.factors]


def _effects(summary: Summary) -> ReportTable:
    header = ["Effect", "Coefficient", "Std. error", "t", "p", summary.evidence_label]
    formats = {
        "coef": "#.4g",
        "std_error": "#.4g",
        "t": ".2f",
        "p_value": "#.2g",
        "evidence": ".2f",
    }
    rows = [
        [row["effect"]]
        + [
            "-" if math.isnan(row[key]) else format(row[key], spec)
            for key, spec in formats.items()
        ]
        for row in summary.effects
    ]
    return ReportTable("Active effects", header, rows)


def _aliases(summary: Summary, unlisted: Mapping[str, int]) -> ReportTable:
    rows = []
    for row in summary.effects:
        close = {e: r for e, r in row["rivals"].items() if abs(r) >= LEAST_CORRELATION}
        partial = [f"{r:+.2f} {name}" for name, r in close.items()]
        if more := unlisted.get(row["effect"]):
            partial.append(f"and {more} more")
        if partial or row["aliases"]:
            cells = [row["effect"]], _shorten(row["aliases"]), partial or ["none"]
            rows += [list(line) for line in zip_longest(*cells, fillvalue="")]
    header = ["Effect", "Exact aliases", "Partial aliases (correlation)"]
    return ReportTable("Aliases", header, rows, left=(0, 1, 2))


def _models(summary: Summary) -> ReportTable:
    spec = ".3f" if summary.score_label == "Probability" else ".2f"
    rows = [[format(row["score"], spec), describe_model(row)] for row in summary.models]
    return ReportTable("Best models", [summary.score_label, "Effects"], rows, left=(1,))


def _list_levels(levels: list[Any]) -> str:
    return ", ".join(_shorten([format_level(level) for level in levels]))


def _shorten(names: list[str]) -> list[str]:
    return shortened(names, _ALIASES_SHOWN) or ["none"]
