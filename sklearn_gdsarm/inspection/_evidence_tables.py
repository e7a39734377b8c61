"""The tables that a summary prints as its evidence."""

import math
from collections.abc import Callable, Mapping
from itertools import zip_longest
from typing import Any

from .._report import (
    ReportTable,
    describe_model,
    format_level,
    format_levels,
    shortened,
)
from ..design._aliases import LEAST_CORRELATION

_ALIASES_SHOWN = 6
_Rows = list[dict[str, Any]]


def factor_table(factors: _Rows, evidence_label: str) -> ReportTable:
    ends = [
        ["", ""] if row.get("levels") else format_levels([row["low"], row["high"]])
        for row in factors
    ]
    columns = {
        "Factor": [row["factor"] for row in factors],
        "Low (-1)": [low for low, _ in ends],
        "High (+1)": [high for _, high in ends],
        evidence_label: _cells(factors, "evidence", "{:.2f}".format),
        "Levels": _cells(factors, "levels", _list_levels),
        "Note": _cells(
            factors, "in_question", lambda doubt: "in question" if doubt else ""
        ),
    }
    header = [title for title, cells in columns.items() if any(cells)]
    rows = [list(row) for row in zip(*map(columns.__getitem__, header), strict=True)]
    left = [
        j for j, title in enumerate(header) if title in ("Factor", "Levels", "Note")
    ]
    return ReportTable("Important factors", header, rows, left)


def _cells(factors: _Rows, key: str, write: Callable[[Any], str]) -> list[str]:
    return ["" if row.get(key) is None else write(row[key]) for row in factors]


def effect_table(effects: _Rows, evidence_label: str) -> ReportTable:
    header = ["Effect", "Coefficient", "Std. error", "t", "p", evidence_label]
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
        for row in effects
    ]
    return ReportTable("Active effects", header, rows)


def alias_table(effects: _Rows, unlisted: Mapping[str, int]) -> ReportTable:
    rows = []
    for row in effects:
        close = {e: r for e, r in row["rivals"].items() if abs(r) >= LEAST_CORRELATION}
        partial = [f"{r:+.2f} {name}" for name, r in close.items()]
        if more := unlisted.get(row["effect"]):
            partial.append(f"and {more} more")
        if partial or row["aliases"]:
            cells = [row["effect"]], _shorten(row["aliases"]), partial or ["none"]
            rows += [list(line) for line in zip_longest(*cells, fillvalue="")]
    header = ["Effect", "Exact aliases", "Partial aliases (correlation)"]
    return ReportTable("Aliases", header, rows, left=(0, 1, 2))


def model_table(models: _Rows, score_label: str, only_propose: bool) -> ReportTable:
    spec = ".3f" if score_label == "Probability" else ".2f"
    rows = [[format(row["score"], spec), describe_model(row)] for row in models]
    title = "Best models" + (", which only proposed effects" if only_propose else "")
    return ReportTable(title, [score_label, "Effects"], rows, left=(1,))


def _list_levels(levels: list[Any]) -> str:
    return ", ".join(_shorten([format_level(level) for level in levels]))


def _shorten(names: list[str]) -> list[str]:
    return shortened(names, _ALIASES_SHOWN) or ["none"]
