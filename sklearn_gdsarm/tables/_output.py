"""The one way out: columns into a frame, each in the type that its source had."""

import sys
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._cells import is_missing
from ._frames import as_arrow, category_order


def make_frame(
    library: str, columns: Mapping[str, NDArray[Any]], sources: Mapping[str, Any]
) -> Any:
    """Build a pandas, polars or pyarrow table.

    A column takes the type of its namesake in `sources`, which are of that library,
    wherever its values survive that.
    """
    module, convert = import_module(library), _CONVERTERS[library]
    made = {}
    for name, values in columns.items():
        cells: Any = values.copy()
        if values.dtype.kind in "OU":
            cells = values.tolist()
            if library != "pandas":  # the others would write NaN among text as "NaN"
                cells = [None if is_missing(cell) else cell for cell in cells]
        made[name] = convert(module, cells, sources.get(name))
    return module.table(made) if library == "pyarrow" else module.DataFrame(made)


def _to_pandas(pandas: Any, cells: Any, source: Any) -> Any:
    plain, dtype = pandas.Series(cells), getattr(source, "dtype", None)
    if hasattr(dtype, "pyarrow_dtype"):
        array = _to_arrow(sys.modules["pyarrow"], cells, source)
        return pandas.Series(array, dtype=pandas.ArrowDtype(array.type))
    known = getattr(dtype, "categories", None)
    if source is not None and (known is None or plain.isin(known).all()):
        with suppress(TypeError, ValueError):
            cast = plain.astype(dtype)
            return cast if cast.tolist() == plain.tolist() else plain
    return plain


def _to_polars(polars: Any, cells: Any, source: Any) -> Any:
    plain = polars.Series(cells, strict=False)
    if source is None:
        return plain
    if zone := getattr(source.dtype, "time_zone", None):  # NumPy held them in UTC
        plain = plain.dt.replace_time_zone("UTC").dt.convert_time_zone(zone)
    with suppress(polars.exceptions.PolarsError):
        cast = plain.cast(source.dtype, strict=False)
        return cast if cast.to_list() == plain.to_list() else plain
    return plain


def _to_arrow(arrow: Any, cells: Any, source: Any) -> Any:
    plain = arrow.array(cells)
    if source is None:
        return plain
    kind = as_arrow(source).type
    with suppress(arrow.ArrowException):
        cast = plain.cast(getattr(kind, "value_type", kind))
        if cast.to_pylist() != plain.to_pylist():
            return plain
        if not arrow.types.is_dictionary(kind):
            return cast
        levels = list(dict.fromkeys([*category_order(source), *cast.to_pylist()]))
        places = arrow.array(map(levels.index, cast.to_pylist()), kind.index_type)
        return arrow.DictionaryArray.from_arrays(
            places, arrow.array(levels, kind.value_type), ordered=kind.ordered
        )
    return plain


_CONVERTERS = {"pandas": _to_pandas, "polars": _to_polars, "pyarrow": _to_arrow}


def stack(columns: list[NDArray[Any]], n_runs: int) -> NDArray[Any]:
    """Join columns without turning numbers into text or booleans into numbers."""
    if not columns:
        return np.empty((n_runs, 0))
    kinds = {column.dtype.kind for column in columns}
    if len(kinds) > 1 and not kinds <= set("iuf"):
        columns = list(map(_as_objects, columns))
    return np.column_stack(columns)


def _as_objects(column: NDArray[Any]) -> NDArray[Any]:
    if column.dtype.kind in "mM":  # NumPy would turn nanoseconds into integers
        column = column.astype(f"{column.dtype.kind}8[us]")
    return column.astype(object)
