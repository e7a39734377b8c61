"""An error model: a transformation of y, any outliers, and a variance ratio."""

from dataclasses import dataclass, replace

import numpy as np

from .._typing import BoolArray, FloatArray
from ..tables._response import Response, make_response

SCALES = ("linear", "sqrt", "log")


@dataclass(frozen=True)
class ErrorModel:
    """The default trusts every run, on the scale in which y was recorded.

    Attributes
    ----------
    scale, shift
        The noise is even on this scale of ``y + shift``.
    outliers
        The rows that say nothing of the model.
    ratio
        The variance between whole plots, over that within them.
    averaged
        Whether repeated rows are readings of one run, which their mean stands for.
    """

    scale: str = "linear"
    shift: float = 0.0
    outliers: tuple[int, ...] = ()
    ratio: float = 0.0
    averaged: bool = False

    def transform(self, y: FloatArray) -> FloatArray:
        if self.scale == "linear":
            return y
        return (
            np.log(y + self.shift) if self.scale == "log" else np.sqrt(y + self.shift)
        )

    def restore(self, z: FloatArray) -> FloatArray:
        """Go back to the units of y, in which nothing is below zero on a scale."""
        if self.scale == "linear":
            return z
        y = np.exp(np.minimum(z, 700)) if self.scale == "log" else np.maximum(z, 0) ** 2
        return np.maximum(y - self.shift, 0.0)

    def log_slope(self, y: FloatArray) -> float:
        """Return the mean log of dy/dz, which makes scales comparable (Box and Cox)."""
        if self.scale == "linear":
            return 0.0
        mean = float(np.log(y + self.shift).mean())
        return mean if self.scale == "log" else mean / 2 + float(np.log(2))

    def response(self, recorded: Response) -> Response:
        if self.scale == "linear":
            return recorded
        y = recorded.values
        half = recorded.step / 2
        steps = self.transform(y + half) - self.transform(np.maximum(y - half, y / 2))
        step = float(np.sqrt(np.mean(steps**2)))
        return replace(make_response(self.transform(y)), step=step)

    def trusted(self, n_runs: int) -> BoolArray:
        return ~np.isin(np.arange(n_runs), self.outliers)

    def name(self, response: str) -> str:
        """Write the response as it is analysed, such as "log(yield)"."""
        shifted = f"{response} + {self.shift:.3g}" if self.shift else response
        return response if self.scale == "linear" else f"{self.scale}({shifted})"


def allowed_scales(response: Response, response_scale: str) -> list[ErrorModel]:
    """List the scales to average over. A zero is lifted by half the smallest value."""
    y = response.values
    if response_scale != "auto" and response_scale != "linear" and y.min() < 0:
        raise ValueError(
            f"The {response_scale} scale needs a response of 0 or more, but its lowest "
            f"value is {y.min():g}. Use the linear scale."
        )
    if response.is_constant or response_scale == "linear":
        return [ErrorModel()]
    if response_scale == "auto" and (y.min() < 0 or response.is_binary):
        return [ErrorModel()]
    shift = 0.0 if y.min() > 0 else float(y[y > 0].min() / 2)
    if response_scale == "auto":
        return [ErrorModel(), ErrorModel("sqrt", shift), ErrorModel("log", shift)]
    return [ErrorModel(response_scale, shift if response_scale == "log" else 0.0)]
