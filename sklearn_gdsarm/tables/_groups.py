"""Read the labels that say which rows share their errors."""

from typing import Any

import numpy as np

from .._typing import IntArray
from ._cells import bad_cell, is_missing
from ._frames import to_array


def read_groups(groups: Any, n_rows: int) -> IntArray:
    """Number the group of each row. Labels count as they are written."""
    labels = to_array(groups)
    if labels.shape not in ((n_rows,), (n_rows, 1)):
        raise ValueError(
            f"groups has shape {labels.shape}, but X has {n_rows} rows. Give one label "
            "for each row."
        )
    cells = labels.ravel().tolist()
    for row, cell in enumerate(cells):
        if is_missing(cell):
            remedy = "Give that row a label, of its own if it is in no group."
            raise bad_cell("groups", "a missing value", row, remedy)
    numbers = {label: i for i, label in enumerate(sorted(set(cells), key=str))}
    if len(numbers) < 2:
        raise ValueError(
            "groups puts all rows in one group, so nothing can be confirmed. Give "
            "independent rows different labels, and cut a single series into stretches."
        )
    return np.array([numbers[cell] for cell in cells])
