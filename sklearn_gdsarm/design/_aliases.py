"""Effects whose columns are the same, or nearly."""

import numpy as np

from .._hashing import generic_fractions
from .._typing import BoolArray, FloatArray, IntArray
from ._effects import effect_parents

# Two columns of length 1 are the same if they are this close, up to sign.
SAME_COLUMN = 1e-6
_RIVALS = 3


def find_leaders(columns: FloatArray) -> IntArray:
    """For each unit column (a row here), find the first that equals it up to sign.

    A zero column gets -1. Sorting by one generic projection brings equal columns
    together, so no matrix of all pairs is formed.
    """
    direction = generic_fractions(np.arange(columns.shape[1])) - 0.5
    key = np.abs(columns @ (direction / np.linalg.norm(direction)))
    leader = np.full(len(columns), -1)
    pending = np.flatnonzero(columns.any(axis=1))
    pending = pending[np.argsort(key[pending])]
    while pending.size:
        starts = np.flatnonzero(np.diff(key[pending], prepend=-1.0) > SAME_COLUMN)
        sizes = np.diff(starts, append=len(pending))
        first = np.repeat(np.minimum.reduceat(pending, starts), sizes)
        same = first == pending
        overlap = np.einsum("ij,ij->i", columns[pending[~same]], columns[first[~same]])
        same[~same] = _is_alias(overlap)
        leader[pending[same]] = first[same]
        pending = pending[~same]
    return leader


def _is_alias(correlation: FloatArray) -> BoolArray:
    return np.abs(correlation) >= 1 - SAME_COLUMN**2


def find_rivals(
    coded: FloatArray, columns: FloatArray, active: list[str], names: list[str]
) -> tuple[dict[str, list[str]], dict[str, dict[str, float]]]:
    """Return each active effect's aliases, and the other effects closest to it.

    `columns` are those of the `active` effects, and `names` lists all effects.
    """
    aliases, rivals = {}, {}
    for name, r in zip(active, correlate_with_effects(coded, columns), strict=True):
        same = _is_alias(r)
        aliases[name] = [names[i] for i in np.flatnonzero(same) if names[i] != name]
        closeness = np.where(same, 0.0, np.abs(r).round(6))
        closest = np.argsort(-closeness, kind="stable")[:_RIVALS]
        rivals[name] = {names[i]: float(r[i]) for i in closest if closeness[i] > 0}
    return aliases, rivals


def correlate(columns: FloatArray) -> FloatArray:
    """Correlate columns with one another; a constant one gives 0."""
    centred = columns - columns.mean(axis=0)
    lengths = np.linalg.norm(centred, axis=0)
    varies = lengths > SAME_COLUMN * np.linalg.norm(columns, axis=0)
    centred /= np.where(varies, lengths, np.inf)
    return np.clip(centred.T @ centred, -1, 1)


def correlate_with_effects(coded: FloatArray, columns: FloatArray) -> FloatArray:
    """Correlate each of `columns` with every effect; a constant effect gives 0.

    The sums over runs are m x m products of the factors, so the columns of the
    interactions are never built.
    """
    n_runs, n_factors = coded.shape
    first, second = effect_parents(n_factors)[n_factors:].T

    def sums(factors: FloatArray, weights: FloatArray) -> FloatArray:
        pairs = (factors.T * weights) @ factors
        return np.append(weights @ factors, pairs[first, second])

    ones = np.ones(n_runs)
    raw = sums(coded**2, ones)
    squares = raw - sums(coded, ones) ** 2 / n_runs
    lengths = np.sqrt(np.where(squares > SAME_COLUMN**2 * raw, squares, np.inf))
    centred = columns - columns.mean(axis=0)
    norms = np.linalg.norm(centred, axis=0)
    products = [sums(coded, c) for c in (centred / np.where(norms, norms, np.inf)).T]
    return np.clip(np.reshape(products, (-1, len(lengths))) / lengths, -1, 1)
