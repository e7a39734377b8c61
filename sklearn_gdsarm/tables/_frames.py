"""What differs between the data frame libraries. None of them is required.

narwhals could stand in for all of this, but only recent releases of scikit-learn
bring it. It is used where it is present, for the libraries not named here.
"""

import datetime
import sys
from collections import defaultdict
from importlib import import_module
from importlib.util import find_spec
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ._labels import format_date

LIBRARIES = ("pandas", "polars")


def frame_library(data: object, kind: str = "DataFrame") -> str | None:
    """Name the library whose DataFrame (or Series) this is, importing neither."""
    for name in LIBRARIES:
        module = sys.modules.get(name)
        if module is not None and isinstance(data, getattr(module, kind)):
            return name
    return None


def as_rows(X: Any, names: list[str]) -> Any:
    """Make a table of one run as ``frame.iloc[i]`` gives it; leave anything else."""
    labels = names, [str(j) for j in range(len(names))]
    if frame_library(X, "Series") == "pandas" and list(map(str, X.index)) in labels:
        return X.to_frame().T.infer_objects()
    return X


def to_array(data: Any) -> NDArray[Any]:
    """Convert anything but a frame, keeping each cell as it was given.

    A missing value becomes None or NaN.
    """
    if type(data) is np.ndarray:
        return data
    library = frame_library(data, "Series")
    if library == "pandas" and data.dtype == "category":
        data = data.cat.rename_categories(_as_label)
    if library == "pandas" and data.hasnans:
        return np.where(data.isna(), np.array(None), data.to_numpy(dtype=object))
    if library:
        return data.to_numpy()
    if sparse.issparse(data):
        return data.toarray()
    if np.ma.is_masked(data):
        is_number = data.dtype.kind in "biuf"
        return np.where(
            data.mask, np.nan, data.data if is_number else data.astype(object)
        )
    if hasattr(data, "to_pylist") and not hasattr(data, "column_names"):
        if str(data.type) == "float" and not data.null_count:  # single precision
            return np.asarray(data)
        data = data.to_pylist()  # NumPy would fill the gaps of an Arrow dictionary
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


def as_given(column: Any) -> NDArray[Any]:
    """Convert a column that is only passed on, as scikit-learn would convert it.

    A gap among numbers is NaN, and any other gap or cell stays what it was.
    """
    if frame_library(column, "Series") == "pandas":
        if column.dtype.kind in "biuf" and column.hasnans:
            return column.to_numpy(dtype=float, na_value=np.nan)
        return column.to_numpy()
    arrow_type = str(getattr(column, "type", ""))
    if arrow_type.startswith(("int", "uint", "float", "double")):
        return np.asarray(column)
    return to_array(column)


def _as_label(category: Any) -> Any:
    """Write a category that is neither text nor a number, such as an interval."""
    if isinstance(category, str | bytes | Real | np.bool_):
        return category
    if isinstance(category, datetime.date | datetime.time):
        return format_date(category)
    return str(category)


class SparseColumns:
    """The columns of a CSC matrix, each made dense only when it is asked for."""

    def __init__(self, matrix: Any) -> None:
        self._matrix = matrix

    def __getitem__(self, j: int) -> NDArray[Any]:
        matrix = self._matrix
        stored = slice(matrix.indptr[j], matrix.indptr[j + 1])
        column = np.zeros(matrix.shape[0], dtype=matrix.dtype)
        np.add.at(column, matrix.indices[stored], matrix.data[stored])
        return column


def frame_columns(frame: Any, library: str) -> list[Any]:
    """Split a frame. Plain numbers become arrays: pandas is slow to make a Series."""
    if library == "polars":
        return frame.get_columns()
    columns = {}
    plain = defaultdict(list)
    for j, dtype in enumerate(frame.dtypes):
        if isinstance(dtype, np.dtype) and dtype.kind in "biuf":
            plain[dtype].append(j)
        else:
            columns[j] = frame.iloc[:, j]
    for places in plain.values():
        part = frame if len(places) == frame.shape[1] else frame.iloc[:, places]
        columns.update(zip(places, part.to_numpy().T, strict=True))
    return [columns[j] for j in range(len(columns))]


def is_categorical(column: Any) -> bool:
    kind = getattr(column, "dtype", getattr(column, "type", ""))
    return str(kind).lower().startswith(("categor", "enum", "dictionary"))


def category_order(column: Any) -> list[Any]:
    """Return the categories of an ordered categorical column, else nothing."""
    if isinstance(column, np.ndarray):
        return []
    if frame_library(column, "Series") == "polars":
        is_enum = isinstance(column.dtype, sys.modules["polars"].Enum)
        return column.dtype.categories.to_list() if is_enum else []
    dtype = getattr(column, "dtype", None)
    if getattr(dtype, "ordered", False):
        return list(map(_as_label, column.dtype.categories))
    kind = getattr(dtype, "pyarrow_dtype", getattr(column, "type", None))
    if getattr(kind, "ordered", False):
        return as_arrow(column).dictionary.to_pylist()
    return []


def spare_categories(column: Any) -> list[Any]:
    """List the categories that an ordered column allows and does not use."""
    listed = category_order(column)
    used = set(to_array(column).tolist()) if len(listed) else set()
    return [category for category in listed if category not in used]


def as_arrow(column: Any) -> Any:
    """Return an Arrow column, or one that pandas wraps, as a single array."""
    array = column if hasattr(column, "type") else sys.modules["pyarrow"].array(column)
    return array.combine_chunks() if hasattr(array, "chunks") else array


def other_frame(X: Any) -> tuple[list[Any], list[Any]] | None:
    """Return the labels and columns of any other frame that scikit-learn knows."""
    if hasattr(X, "column_names") and hasattr(X, "schema"):  # Arrow
        return list(X.column_names), list(X.columns)
    if isinstance(X, np.ndarray | list | tuple):
        return None
    if find_spec("narwhals"):
        narwhals = import_module("narwhals")
        frame = narwhals.from_native(X, eager_only=True, pass_through=True)
        if isinstance(frame, narwhals.DataFrame):
            return frame.columns, [
                frame.get_column(c).to_native() for c in frame.columns
            ]
    if hasattr(X, "__dataframe__"):
        return list(X.__dataframe__().column_names()), list(np.asarray(X).T)
    return None
