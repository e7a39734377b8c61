"""One view of arrays, lists, dicts of columns, sparse matrices and data frames."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from importlib.util import find_spec
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._limits import MAX_CELLS, MAX_WIDE_FACTORS, check_limit
from .._typing import IntArray
from .._validation import check_list, is_integer, quoted, refuse
from ._frames import (
    LIBRARIES,
    SparseColumns,
    as_given,
    category_order,
    frame_columns,
    frame_library,
    is_categorical,
    other_frame,
    spare_categories,
    to_array,
)
from ._output import make_frame, stack


def default_names(count: int) -> list[str]:
    return [f"x{j}" for j in range(count)]


@dataclass(frozen=True)
class Table:
    """Runs in rows and factors in columns, in the caller's container.

    `columns` holds those of a dict, or of a frame whose `library` is "other".
    `has_text_labels` says that the `names` were given as strings.
    """

    data: Any
    n_runs: int
    names: list[str]
    library: str | None
    named: bool
    columns: list[Any] | None = None
    has_text_labels: bool = True

    def column(self, j: int) -> NDArray[Any]:
        values = to_array(self._natives[j])
        return values if values.ndim else values[None]

    def is_categorical(self, j: int) -> bool:
        return not self._is_matrix and is_categorical(self._natives[j])

    def category_order(self, j: int) -> list[Any]:
        return category_order(self._natives[j])

    def take(self, columns: IntArray, container: str) -> Any:
        """Copy some columns, as a frame if `container` names a library."""
        if container == self.library == "pandas":
            return self.data.iloc[:, columns].copy()
        if container == self.library == "polars" and len(columns):  # else, no rows
            return self.data[:, columns.tolist()]
        if self._is_matrix and not (
            container in LIBRARIES and self.data.dtype == object
        ):
            return self.data[:, columns]
        taken = {
            self.names[j]: np.atleast_1d(as_given(self._natives[j]))
            for j in columns.tolist()
        }
        if container in LIBRARIES and taken:
            return make_frame(container, taken, {})
        return stack(list(taken.values()), self.n_runs)

    def like(self, values: list[NDArray[Any]], original: Any = None) -> Any:
        """Put other values under this table's names, in its container and types.

        With `original`, this table's source, they are further rows for that.
        """
        if self._is_matrix:
            rows = stack(values, self.n_runs)
            return rows.tolist() if isinstance(original, list) else rows
        columns = dict(zip(self.names, values, strict=True))
        library = self.library
        if hasattr(original, "from_pydict"):
            library = "pyarrow"
        elif library not in LIBRARIES and original is None and find_spec("pandas"):
            return make_frame("pandas", columns, {})
        elif library not in LIBRARIES:
            labels = original if isinstance(original, Mapping) else self.names
            return dict(zip(labels, values, strict=True))
        sources = dict(zip(self.names, self._natives, strict=True))
        frame = make_frame(str(library), columns, {} if original is None else sources)
        if library == "pandas" and original is not None:
            if original.index.dtype.kind == "i":
                frame.index += original.index.max() + 1
            frame.columns = original.columns
        if library == "pyarrow" and not hasattr(original, "to_batches"):
            return frame.to_batches()[0]
        return frame

    def spare_categories(self, j: int) -> list[Any]:
        return spare_categories(self._natives[j])

    @property
    def _is_matrix(self) -> bool:
        return self.library is None and self.columns is None

    @cached_property
    def _natives(self) -> Any:
        """The columns as the container holds them, by position."""
        if sparse.issparse(self.data):
            return SparseColumns(self.data)
        if self.columns is not None:
            return self.columns
        if self.library:
            return frame_columns(self.data, self.library)
        return list(to_array(self.data).T)


def read_table(X: Any) -> Table:
    """Check the shape and the column names of X. No value is read yet."""
    library = frame_library(X)
    labels = None
    columns = None
    if library:
        labels = list(X.columns)
    elif sparse.issparse(X):
        _check_shape(X.shape)
        X = X.tocsc()
    elif isinstance(X, Mapping):
        labels = list(X)
        columns = list(X.values())
    elif other := other_frame(X):
        library = "other"
        (labels, columns) = other
    elif not (array := to_array(X)).ndim:
        raise TypeError(
            f"X must be a data frame, an array or a list; got {type(X).__name__}."
        )
    else:
        X = array
    shape = X.shape if columns is None else _shape_of(labels or [], columns)
    _check_shape(shape)
    # Labels 0, 1, ... are pandas' way of having none.
    if labels is None or labels == list(range(len(labels))):
        return Table(X, shape[0], default_names(shape[1]), library, False, columns)

    names = [str(label) for label in labels]
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        raise ValueError(
            f"X has several columns named {quoted(repeated)}. Rename or drop them."
        )
    are_text = all(type(label) is str for label in labels)
    if library == "pandas" and not are_text:
        X = X.set_axis(names, axis=1)
    return Table(X, shape[0], names, library, True, columns, are_text)


def find_column(argument: str, item: Any, names: list[str]) -> int:
    """Return the position of the column that `item`, a name or an index, means."""
    if isinstance(item, str) and item in names:
        return names.index(item)
    if is_integer(item):
        in_range = 0 <= item < len(names)
        if str(item) not in names and in_range:
            return int(item)
        if str(item) in names:
            if in_range and names[item] != str(item):
                raise ValueError(
                    f"{item} in {argument} is both a position and another column's "
                    f"name. Give it as text: {str(item)!r} or {names[item]!r}."
                )
            return names.index(str(item))
    expected = f"column names ({quoted(names)}) or indices from 0 to {len(names) - 1}"
    raise refuse(argument, item, expected, is_integer(item))


def _shape_of(labels: list[Any], columns: list[Any]) -> tuple[int, int]:
    """Measure columns without copying them. A lone value is a column of one run."""
    shapes = [
        (len(column), *getattr(column, "shape", ())[1:])
        if hasattr(column, "__len__") and not isinstance(column, str | bytes)
        else (1,)
        for column in columns
    ]
    for label, shape in zip(labels, shapes, strict=True):
        if shape != shapes[0][:1]:
            raise ValueError(
                f"Column {label!r} has shape {shape}, but the first has {shapes[0][0]} "
                "values. Give every column one value per run."
            )
    return shapes[0][0] if shapes else 0, len(columns)


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) != 2:
        raise ValueError(
            f"X must be a table of runs by factors; got shape {shape}. Reshape your "
            "data: [row] is a single run, and X.reshape(-1, 1) a single factor."
        )
    remedies = "", " If X comes from a selector, set min_factors=1 there."
    for size, unit, remedy in zip(shape, ("sample", "feature"), remedies, strict=True):
        if size == 0:
            raise ValueError(
                f"X has 0 {unit}(s) (shape={shape}) while a minimum of 1 is required."
                f"{remedy}"
            )
    check_limit(shape[1], MAX_WIDE_FACTORS, "Factors in X", "Drop some columns first.")
    check_limit(shape[0] * shape[1], MAX_CELLS, "Cells in X", "Use fewer rows.")


def find_columns(argument: str, items: Any, names: list[str]) -> list[int]:
    """Return the rising positions of the columns that an argument names, if any."""
    if items is None:
        return []
    listed = check_list(argument, items, "a list of column names or indices")
    return sorted({find_column(argument, item, names) for item in listed})
