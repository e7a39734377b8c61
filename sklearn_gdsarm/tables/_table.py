"""One view of arrays, lists, dicts of columns, sparse matrices and data frames."""

import sys
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from .._limits import MAX_CELLS, MAX_FACTORS, check_limit
from .._typing import IntArray
from .._validation import is_integer, quoted, refuse


def frame_library(data: object, kind: str = "DataFrame") -> str | None:
    """Name the library whose DataFrame (or Series) this is, importing neither."""
    for name in ("pandas", "polars"):
        module = sys.modules.get(name)
        if module is not None and isinstance(data, getattr(module, kind)):
            return name
    return None


def default_names(count: int) -> list[str]:
    return [f"x{j}" for j in range(count)]


def to_array(data: Any) -> NDArray[Any]:
    """Convert anything but a frame, keeping each cell as it was given."""
    if sparse.issparse(data):
        return data.toarray()
    if np.ma.is_masked(data):
        return np.where(data.mask, np.array(None), data.data.astype(object))
    if hasattr(data, "__array__"):
        return np.asarray(data)
    try:
        array = np.asarray(data)
    except ValueError:
        raise ValueError(
            "The rows have different lengths. Give every run the same columns."
        ) from None
    # NumPy would turn the numbers in a mixed list into text.
    return np.asarray(data, dtype=object) if array.dtype.kind in "US" else array


@dataclass(frozen=True)
class Table:
    """Runs in rows and factors in columns, in the caller's container."""

    data: Any
    names: list[str]
    library: str | None
    named: bool

    @property
    def n_runs(self) -> int:
        return int(self.data.shape[0])

    def column(self, j: int) -> NDArray[Any]:
        if self.library == "pandas":
            return series_values(self.data.iloc[:, j])
        if self.library == "polars":
            return series_values(self.data.to_series(j))
        return to_array(self.data[:, [j]])[:, 0] if self._sparse else self.data[:, j]

    def category_order(self, j: int) -> list[Any]:
        """Return the categories of an ordered categorical column, else nothing."""
        if self.library == "pandas":
            dtype = self.data.iloc[:, j].dtype
            return list(dtype.categories) if getattr(dtype, "ordered", False) else []
        if self.library == "polars":
            dtype = self.data.to_series(j).dtype
            is_enum = isinstance(dtype, sys.modules["polars"].Enum)
            return dtype.categories.to_list() if is_enum else []
        return []

    def take(self, columns: IntArray, container: str) -> Any:
        """Copy some columns: as a frame if `container` is this table's library."""
        if self.library is None:
            return self.data[:, columns]
        if container == self.library == "pandas":
            return self.data.iloc[:, columns].copy()
        if container == self.library == "polars" and len(columns):  # else, no rows
            return self.data[:, columns.tolist()]
        return _stack([self.column(j) for j in columns.tolist()], self.n_runs)

    def like(self, values: NDArray[Any]) -> Any:
        """Put an array of this table's shape in the same kind of container."""
        if self.named and self.library is None:
            return dict(zip(self.names, values.T, strict=True))
        if self.library == "pandas":
            return sys.modules["pandas"].DataFrame(values, columns=self.names)
        if self.library == "polars":
            return sys.modules["polars"].DataFrame(values, self.names, orient="row")
        return values

    @property
    def _sparse(self) -> bool:
        return bool(sparse.issparse(self.data))


def series_values(series: Any) -> NDArray[Any]:
    """Convert a pandas or polars Series; a missing value becomes None or NaN."""
    if frame_library(series, "Series") == "pandas" and series.hasnans:
        return np.where(series.isna(), np.array(None), series.to_numpy(dtype=object))
    return series.to_numpy()


def read_table(X: Any) -> Table:
    """Check the shape and the column names of X. No value is read yet."""
    library, labels = frame_library(X), None
    if library:
        labels = list(X.columns)
    elif sparse.issparse(X):
        _check_shape(X.shape)
        X = X.tocsc()
    elif isinstance(X, Mapping):
        labels, X = list(X), _stack([_mapped_column(X, label) for label in X])
    elif not (array := to_array(X)).ndim:
        raise TypeError(
            f"X must be a data frame, an array or a list; got {type(X).__name__}."
        )
    else:
        X = array
    _check_shape(X.shape)
    # Labels 0, 1, ... are pandas' way of having none.
    if labels is None or labels == list(range(len(labels))):
        return Table(X, default_names(X.shape[1]), library, named=False)

    names = [str(label) for label in labels]
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated:
        raise ValueError(
            f"X has several columns named {quoted(repeated)}. Rename or drop them."
        )
    if library and any(type(label) is not str for label in labels):
        X = X.set_axis(names, axis=1)
    return Table(X, names, library, named=True)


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


def _mapped_column(columns: Mapping[Any, Any], label: Any) -> NDArray[Any]:
    values = np.atleast_1d(to_array(columns[label]))
    n_runs = np.size(next(iter(columns.values())))
    if values.shape != (n_runs,):
        raise ValueError(
            f"Column {label!r} has shape {values.shape}, but the first has {n_runs} "
            "values. Give every column one value per run."
        )
    return values


def _stack(columns: list[NDArray[Any]], n_runs: int = 0) -> NDArray[Any]:
    """Join columns without turning numbers into text or booleans into numbers."""
    if not columns:
        return np.empty((n_runs, 0))
    kinds = {column.dtype.kind for column in columns}
    if len(kinds) > 1 and not kinds <= set("iuf"):
        columns = [column.astype(object) for column in columns]
    return np.column_stack(columns)


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) != 2:
        raise ValueError(
            f"X must be a table of runs by factors; got shape {shape}. Reshape your "
            "data: [row] is a single run, and X.reshape(-1, 1) a single factor."
        )
    for size, unit in zip(shape, ("sample(s)", "feature(s)"), strict=True):
        if size == 0:
            raise ValueError(
                f"X has 0 {unit} (shape={shape}) while a minimum of 1 is required. "
                "If X comes from a selector, set min_factors=1 there."
            )
    check_limit(shape[1], MAX_FACTORS, "Factors in X", "Drop some columns first.")
    check_limit(shape[0] * shape[1], MAX_CELLS, "Cells in X", "Use fewer rows.")
