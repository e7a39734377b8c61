"""Find the products of two columns that go most with a residual, building none."""

from itertools import pairwise

import numpy as np

from .._typing import FloatArray, IntArray

_SLICE_CELLS = 1_000_000
# In single precision, a product that varies less than this share is constant.
_CONSTANT = 1e-4
# Single precision picks this many times the pairs that are wanted; double ranks them.
_SPARE = 4


def best_pairs(
    Z: FloatArray, owner: IntArray, residual: FloatArray, firsts: int, count: int
) -> IntArray:
    """Rank pairs of columns of different owners, with one of the first `firsts`.

    The columns and the residual are centred.
    """
    single = Z.astype(np.float32)
    squares, r = single**2, (residual / np.linalg.norm(residual)).astype(np.float32)
    step, kept = max(1, _SLICE_CELLS // len(owner)), _SPARE * count
    scores, pairs = np.zeros(kept), np.zeros((kept, 2), dtype=np.intp)
    # The first slice is one column, which sets a bar that few pairs of the rest pass.
    for start, stop in pairwise([0, *range(1, firsts, step), firsts]):
        rows, rest = slice(start, stop), slice(start, None)
        raw = squares[:, rows].T @ squares[:, rest]
        left = np.square(single[:, rows].T @ single[:, rest]) * np.float32(-1 / len(r))
        left += raw
        left[left <= _CONSTANT * raw] = np.inf
        score = np.square((single[:, rows].T * r) @ single[:, rest]) / left
        i, j = np.nonzero(score > scores.min())
        real = (i < j) & (owner[start + i] != owner[start + j])
        scores = np.append(scores, score[i, j][real])
        pairs = np.vstack([pairs, start + np.column_stack([i, j])[real]])
        best = np.argpartition(-scores, kept)[:kept] if real.any() else ...
        scores, pairs = scores[best], pairs[best]

    pairs = np.unique(pairs[scores > 0], axis=0)
    products = Z[:, pairs[:, 0]] * Z[:, pairs[:, 1]]
    exact = np.abs(r @ products) / products.std(axis=0)
    return pairs[np.argsort(-exact.round(5), kind="stable")[:count]]
