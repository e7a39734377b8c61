"""Add planned runs to a sheet, with every column of its file."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from ..roles._names import BLOCK, says
from ..tables._labels import new_label
from ._columns import has_error_bar
from ._numbers import Stored, is_numeral
from ._sheet import Sheet
from ._write import Verbatim


def extend_sheet(
    sheet: Sheet, runs: Mapping[str, Any], blocks: Collection[str]
) -> dict[str, list[Any]]:
    """List the old runs and the new by column. What is yet to be measured is None."""
    names = sheet.layout.header.cells
    n_old, n_new = len(sheet.layout.runs), len(next(iter(runs.values())))
    old = {j: _old_cells(sheet, j) for j, name in enumerate(names) if name}
    new: dict[int, list[Any]] = {j: [None] * n_new for j in old}
    # For each cell of the new runs, an old run that has its value.
    like: dict[int, list[int]] = {}
    for j in sheet.roles:
        if names[j] in runs:
            known = {value: i for i, value in enumerate(sheet.values[j].tolist())}
            planned = np.asarray(runs[names[j]]).tolist()
            like[j] = [known.get(value, -1) for value in planned]
            new[j] = [old[j][known[v]] if v in known else v for v in planned]
    # A product may be of coded copies, so those come first.
    copies = sheet.named("coded copy")
    for j in sorted(old, key=lambda j: names[j] not in copies):
        if names[j] not in runs:
            new[j] = _derived_cells(sheet, j, old[j], like, n_new) or new[j]

    # What was ignored stands before the response, so that the response is guessed.
    answer = min(sheet.outcomes[0].columns)
    order = sorted(old, key=lambda j: j if j in sheet.roles else min(j, answer - 0.5))
    columns = {names[j]: old[j] + new[j] for j in order}
    if blocks or any(says(BLOCK, name) for name in sheet.named("identifier")):
        return columns
    name = next(n for n in ("Block", "Blocks", "BLOCK", "Block no") if n not in columns)
    return {name: [1] * n_old + [2] * n_new, **columns}


def _derived_cells(
    sheet: Sheet, j: int, old: list[Any], like: dict[int, list[int]], n_new: int
) -> list[Any] | None:
    """Continue a column that is not planned, if it can be. That may add to `like`."""
    column, role = sheet.layout.column(j), sheet.roles.get(j)
    if says(BLOCK, column.name) and all(column.cells):
        return [*new_label(np.array(column.cells, dtype=object))] * n_new
    if role is None:
        return None
    sources = [
        k for source in role.sources for k in like if sheet.profiles[k] is source
    ]
    if sources and len(sources) == len(role.sources):
        if role.formula:
            settings = [sheet.profiles[k].values[like[k]] for k in sources]
            values = role.formula(np.column_stack(settings)).round(12)
            gaps = np.abs(values[:, None] - sheet.profiles[j].values)
            like[j] = np.nanargmin(gaps, axis=1).tolist()  # for products of products
            return values.tolist()
        like[j] = _runs_like(sheet, sources, like)
        return [old[i] if i >= 0 else None for i in like[j]]
    if role.kind == "identifier" and sheet.profiles[j].is_order:
        return (sheet.profiles[j].distinct[-1] // 1 + 1 + np.arange(n_new)).tolist()
    return None


def _old_cells(sheet: Sheet, j: int) -> list[Any]:
    """Return numbers where they were read as such, and else the file's own words."""
    column = sheet.layout.column(j)
    if j in sheet.values and sheet.values[j].dtype != object and column.steps is None:
        return [
            None if np.isnan(value) else cell if has_error_bar(cell) else value
            for value, cell in zip(sheet.values[j], column.cells, strict=True)
        ]
    return [
        float(cell)
        if isinstance(cell, Stored)
        else Verbatim(cell)
        if is_numeral(cell)
        else cell or None
        for cell in column.cells
    ]


def _runs_like(
    sheet: Sheet, sources: list[int], like: dict[int, list[int]]
) -> list[int]:
    """For each new run, find an old one that agrees in these columns; else -1."""
    levels = [sheet.profiles[j].levels for j in sources]
    known = {setting: i for i, setting in enumerate(zip(*levels, strict=True))}
    wanted = (some[like[j]] for j, some in zip(sources, levels, strict=True))
    return [known.get(setting, -1) for setting in zip(*wanted, strict=True)]
