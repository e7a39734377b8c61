"""The ways in which real responses misbehave."""

import numpy as np

from .._typing import FloatArray

FAULTS = (None, "wild", "decimal", "lognormal", "counts")


def spoil(
    fault: str,
    signal: FloatArray,
    errors: FloatArray,
    effect_size: float,
    noise: float,
    rng: np.random.RandomState,
) -> FloatArray:
    """Make a positive response of a signal about zero, as `make_screening` says."""
    size = effect_size or noise or 1.0
    if fault == "lognormal":
        return np.exp(0.75 * (signal + errors) / size)
    if fault == "counts":
        return rng.poisson(np.exp(2 + 0.6 * signal / size)).astype(float)
    y = 10 * size + signal + errors
    run = rng.randint(len(signal))
    sign = rng.choice([-1, 1])
    if fault == "wild":
        y[run] += sign * noise * rng.uniform(10, 20)
    else:
        y[run] *= 10.0**sign
    return y
