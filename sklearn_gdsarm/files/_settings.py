"""Read a sheet of settings that have not been run."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._validation import quoted
from ..tables._cells import cell_key
from ._columns import Decimals
from ._grid import Grid
from ._layout import Layout, find_layout
from ._numbers import proven_marks
from ._sheet import Sheet


@dataclass(frozen=True)
class Settings:
    X: dict[str, NDArray[Any]]
    rows: list[int]


def read_settings(
    grid: Grid, sheet: Sheet, factors: list[str], blocks: list[str]
) -> Settings:
    """Read these columns as they were read in `sheet`. The blocks may be missing."""
    if len(grid.rows) > 1 and len(grid.rows[0].cells) == 1:
        layout = Layout(grid.rows[0], grid.rows[1:], [], [], {})
    else:
        layout = find_layout(grid, factors, measured=False)
    present = {name.casefold() for name in layout.header.cells}
    if missing := [name for name in factors if name.casefold() not in present]:
        raise ValueError(
            f"The header, row {layout.header.number}, lacks {quoted(missing)}. Give "
            "every factor a column."
        )
    names = [*factors, *(name for name in blocks if name.casefold() in present)]
    columns = {name: layout.column(layout.find(name)) for name in names}
    cells = (cell for column in columns.values() for cell in column.cells)
    proven = proven_marks(cells) or sheet.decimals.proven
    decimals = Decimals(sheet.decimals.given, proven, grid.delimiter)
    X = {}
    for name, column in columns.items():
        j = sheet.layout.find(name)
        # Words such as "low" were read as steps, which only the whole column shows.
        old, keys = sheet.layout.column(j), list(map(cell_key, column.cells))
        known = dict(zip(map(cell_key, old.cells), sheet.values[j], strict=True))
        if old.steps is not None and set(keys) <= set(known):
            X[name] = np.array([known[key] for key in keys])
        elif sheet.values[j].dtype == object or name in blocks:
            X[name] = np.array(column.cells, dtype=object)
        else:
            X[name] = column.in_unit(old.time_unit).numbers(decimals)
    return Settings(X, [row.number for row in layout.runs])
