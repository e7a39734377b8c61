"""Made-up tables with the awkward features of real ones, and their true columns."""

from collections.abc import Callable

import numpy as np

# X, y and the true columns.
Case = tuple[np.ndarray, np.ndarray, list[int]]
Rng = np.random.Generator
SHAPE = 150, 300


def flags(rng: Rng, shape: tuple[int, int]) -> np.ndarray:
    return 1.0 * (rng.random(shape) < rng.uniform(0.03, 0.04, shape[1]))


def rare_class(rng: Rng) -> np.ndarray:
    return rng.permutation(SHAPE[0]) < 0.1 * SHAPE[0]


def among_flags(rng: Rng) -> Case:
    X = np.column_stack([rng.normal(size=(150, 3)), flags(rng, (150, 297))])
    return X, X[:, :3].sum(axis=1) + rng.normal(size=150), [0, 1, 2]


def slope_in_a_group(rng: Rng) -> Case:
    X = rng.normal(size=(400, 100))
    X[:, 1] = rng.random(400) < 0.15
    return X, 2 * X[:, 0] * X[:, 1] + rng.normal(size=400), [0, 1]


def skewed(rng: Rng) -> Case:
    X = rng.lognormal(size=SHAPE)
    Z = (X - X.mean(axis=0)) / X.std(axis=0)
    signal = Z[:, 0] + Z[:, 1] + Z[:, 0] * Z[:, 2]
    return X, signal + 0.3 * rng.lognormal(size=150), [0, 1, 2]


def wild_value(rng: Rng) -> Case:
    X = rng.normal(size=SHAPE)
    y = X[:, 0] + X[:, 1] * X[:, 2] + rng.normal(0, 0.5, 150)
    y[0] += 30
    return X, y, [0, 1, 2]


def classes_by_a_product(rng: Rng) -> Case:
    X = rng.normal(size=(300, 300))
    return X, X[:, 0] * X[:, 1] + rng.normal(0, 0.3, 300) > 0, [0, 1]


def few_rows(rng: Rng) -> Case:
    X = rng.normal(size=(40, 60))
    y = X[:, :4].sum(axis=1) + X[:, 0] * X[:, 4] + rng.normal(0, 0.5, 40)
    return X, y, [0, 1, 2, 3, 4]


def many_true(rng: Rng) -> Case:
    X = rng.normal(size=(1500, 120))
    return X, X[:, :45].sum(axis=1) + rng.normal(0, 2, 1500), list(range(45))


NOISE: dict[str, Callable[[Rng], Case]] = {
    "noise": lambda r: (r.normal(size=SHAPE), r.normal(size=150), []),
    "noise, 15 columns": lambda r: (r.normal(size=(150, 15)), r.normal(size=150), []),
    "noise, skewed y": lambda r: (r.normal(size=SHAPE), r.lognormal(size=150), []),
    "noise, X and y skewed": lambda r: (
        r.lognormal(size=SHAPE),
        r.lognormal(size=150),
        [],
    ),
    "noise, skewed X, a rare class": lambda r: (
        r.lognormal(size=SHAPE),
        rare_class(r),
        [],
    ),
    "noise, flags, a rare class": lambda r: (flags(r, SHAPE), rare_class(r), []),
    "noise, flags, skewed y": lambda r: (flags(r, SHAPE), r.lognormal(size=150), []),
    "noise, skewed X, counts that are mostly 0": lambda r: (
        r.lognormal(size=SHAPE),
        1.0 * r.poisson(0.3, 150),
        [],
    ),
}
SIGNAL: dict[str, Callable[[Rng], Case]] = {
    "three normal columns, among inert flags": among_flags,
    "400 x 100, a slope only where a flag of 15% is set": slope_in_a_group,
    "two main effects and a product, X and noise skewed": skewed,
    "a main effect and a product; one y is 30 too high": wild_value,
    "300 rows, two classes, a product with no parent": classes_by_a_product,
    "40 x 60, four main effects and a product": few_rows,
    "1,500 x 120, 45 true columns": many_true,
}
