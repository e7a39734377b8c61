"""Read the response and put it on a scale that is free of its units."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.exceptions import DataConversionWarning

from .._typing import FloatArray
from .._validation import quoted, warn
from ._cells import read_cells, read_numbers, rounding_noise
from ._frames import category_order, frame_library, is_categorical, to_array
from ._labels import known_level_numbers, learn_levels

# A fit that leaves less than this share of the total sum of squares is exact.
_EXACT = 1e-14
# The steps that are tried, as shares of the range's power of ten, on so many readings.
_STEPS = np.outer(10.0 ** -np.arange(7), [5, 1]).ravel()
_MOST_LOOKED_AT = 1000


@dataclass(frozen=True)
class Response:
    """``values = mean + norm * unit``; `unit` has length 1, or is 0 if y is constant.

    `rss_floor` is the residual sum of squares of `unit` that counts as zero.
    `classes` are those that 0 and 1 stand for, if y was no numbers. `is_integer` speaks
    of its type, not its values. `step` is that of the readings, or 0 if they show none.
    """

    values: FloatArray
    unit: FloatArray
    mean: float
    norm: float
    rss_floor: float
    name: str = "y"
    classes: tuple[Any, ...] = ()
    is_integer: bool = False
    step: float = 0.0

    @property
    def least_variance(self) -> float:
        """That of the noise in `unit` which rounding to the step makes by itself."""
        return (self.step / self.norm) ** 2 / 12

    @property
    def is_constant(self) -> bool:
        return not self.unit.any()

    @property
    def is_binary(self) -> bool:
        """Tell whether it has two values at most, which no scale or outlier changes."""
        values = self.values
        return bool(((values == values.min()) | (values == values.max())).all())


def subject(name: str, classes: Sequence[Any]) -> str:
    """Name what an effect raises or lowers."""
    return f"the chance of {classes[1]}" if len(classes) == 2 else name


def read_response(y: Any, n_runs: int, classes: Sequence[Any] = ()) -> Response:
    """Read numbers or two classes. `classes` are those of an earlier fit."""
    y = _first_column(y)
    values = _one_column(y, n_runs)
    keys = read_cells(values, "y")
    name = getattr(y, "name", None)
    is_boolean = isinstance(values[:1].tolist()[0], bool | np.bool_)
    is_text = keys.dtype == object and all(isinstance(key, str) for key in keys)
    is_two = is_categorical(y) and len(set(keys.tolist())) <= 2
    had_numbers = len(classes) > 0 and type(classes[0]) is float
    if is_text or had_numbers or (is_two and not is_boolean):
        classes = classes or _learn_classes(values, category_order(y))
        numbers = known_level_numbers(list(classes), values, "y").astype(float)
    else:
        numbers = read_numbers(values, "y", "The response must be numeric.")
        classes = (False, True) if is_boolean else ()
        if is_categorical(y) and (count := len(np.unique(numbers))) > 2:
            warn(
                f"y is categorical, but its {count} values are analysed as numbers. If "
                "they are classes, use OneVsRestSelector."
            )
    noise = rounding_noise(values, numbers)
    response = make_response(numbers, noise)
    return replace(
        response,
        step=0.0 if response.is_binary else _find_step(numbers, noise),
        name=name if isinstance(name, str) and name else "y",
        classes=tuple(classes),
        is_integer=values.dtype.kind in "iu" and not is_categorical(y),
    )


def read_labels(y: Any, n_runs: int) -> NDArray[Any]:
    """Read classes as they are written: here "NA" is a label like any other."""
    values = _one_column(_first_column(y), n_runs)
    cells = values.tolist()
    texts = np.array([isinstance(cell, str) for cell in cells])
    read_cells(
        np.where(texts, 0, values.astype(object)) if texts.any() else values, "y"
    )
    # NumPy finds the type of an object column, as pandas gives for nullable ones.
    return values if texts.any() or values.dtype != object else np.array(cells)


def _learn_classes(values: Any, order: list[Any]) -> list[Any]:
    classes = learn_levels(values, order, "y")
    if len(classes) > 2:
        raise ValueError(
            f"y is text with {len(classes)} classes ({quoted(classes)}). The response "
            "must be numeric, or have two classes: score them with numbers, or use "
            "OneVsRestSelector, which takes each class against the rest."
        )
    return classes


def make_response(numbers: FloatArray, noise: float | None = None) -> Response:
    """`noise` is the most that storing the numbers can have changed one."""
    noise = rounding_noise(numbers, numbers) if noise is None else noise
    low = float(numbers.min())
    spread = float(np.ptp(numbers))
    if spread <= noise:
        return Response(numbers, np.zeros(len(numbers)), low + spread / 2, 1.0, _EXACT)

    scaled = (numbers - low) / spread
    centred = scaled - scaled.mean()
    length = float(np.linalg.norm(centred))
    floor = max(_EXACT, len(numbers) * (noise / 4 / spread / length) ** 2)
    mean = low + spread * float(scaled.mean())
    return Response(numbers, centred / length, mean, spread * length, floor)


def _find_step(numbers: FloatArray, noise: float) -> float:
    """Return the largest of 1 or 5 times a power of ten of which all are multiples."""
    steps = 10.0 ** np.floor(np.log10(np.ptp(numbers))) * _STEPS
    steps = steps[steps > 100 * noise]
    multiples = numbers[:_MOST_LOOKED_AT, None] / steps
    fits = (np.abs(multiples - multiples.round()) * steps <= noise).all(axis=0)
    return float(steps[fits].max(initial=0))


def _first_column(y: Any) -> Any:
    if y is None:
        raise ValueError(
            "This estimator requires y to be passed, but the target y is None."
        )
    library = frame_library(y)
    if library and y.shape[1] == 1:
        return y.iloc[:, 0] if library == "pandas" else y.to_series()
    return y


def _one_column(y: Any, n_runs: int) -> Any:
    values = to_array(y)
    if values.ndim == 2 and values.shape[1] == 1:
        warnings.warn(
            "A column-vector y was passed when a 1d array was expected. Its one "
            "column is used; pass y.ravel() to silence this warning.",
            DataConversionWarning,
            stacklevel=2,
        )
        values = values[:, 0]
    if values.ndim != 1:
        raise ValueError(
            f"y must be one response, with a value per run; got shape {values.shape}. "
            "With several responses, fit one selector to each."
        )
    if len(values) != n_runs:
        raise ValueError(
            f"X has {n_runs} rows and y has {len(values)}: inconsistent numbers of "
            "samples. Give one response per run."
        )
    return values
