"""Effects whose columns are the same, or nearly."""

from typing import NamedTuple

import numpy as np

from .._hashing import generic_fractions
from .._typing import BoolArray, FloatArray, IntArray
from ._effects import Effects

# Two columns of length 1 are the same if they are this close, up to sign.
SAME_COLUMN = 1e-6
_PARTIAL_ALIASES = 3
# An effect that is less correlated than this with an active one is not worth naming.
LEAST_CORRELATION = 0.3


class Aliases(NamedTuple):
    """For each effect: those with its column, the closest others, and how many more."""

    exact: dict[str, list[str]]
    partial: dict[str, dict[str, float]]
    unlisted: dict[str, int]


def find_representatives(columns: FloatArray) -> IntArray:
    """For each unit column (a row here), find the first that equals it up to sign.

    A zero column gets -1. Sorting by one generic projection brings equal columns
    together, so no matrix of all pairs is formed.
    """
    direction = generic_fractions(np.arange(columns.shape[1])) - 0.5
    key = np.abs(columns @ (direction / np.linalg.norm(direction)))
    representative = np.full(len(columns), -1)
    pending = np.flatnonzero(columns.any(axis=1))
    pending = pending[np.argsort(key[pending])]
    while pending.size:
        starts = np.flatnonzero(np.diff(key[pending], prepend=-1.0) > SAME_COLUMN)
        sizes = np.diff(starts, append=len(pending))
        first = np.repeat(np.minimum.reduceat(pending, starts), sizes)
        same = first == pending
        overlap = np.einsum("ij,ij->i", columns[pending[~same]], columns[first[~same]])
        same[~same] = is_alias(overlap)
        representative[pending[same]] = first[same]
        pending = pending[~same]
    return representative


def is_alias(correlation: FloatArray) -> BoolArray:
    return np.abs(correlation) >= 1 - SAME_COLUMN**2


def find_aliases(
    effects: Effects, coded: FloatArray, active: IntArray, blocks: FloatArray
) -> Aliases:
    aliases = {}
    partial = {}
    unlisted = {}
    names = effects.names
    correlations = correlate_with_effects(
        effects, coded, effects.build(coded, active), blocks
    )
    for effect, r in zip(active, correlations, strict=True):
        name = names[effect]
        same = is_alias(r)
        aliases[name] = [names[i] for i in np.flatnonzero(same) if names[i] != name]
        closeness = np.where(same, 0.0, np.abs(r).round(6))
        closest = np.argsort(-closeness, kind="stable")[:_PARTIAL_ALIASES]
        partial[name] = {names[i]: float(r[i]) for i in closest if closeness[i] > 0}
        close = int(np.count_nonzero(closeness >= LEAST_CORRELATION))
        unlisted[name] = max(close - _PARTIAL_ALIASES, 0)
    return Aliases(aliases, partial, unlisted)


def correlate(columns: FloatArray, blocks: FloatArray) -> FloatArray:
    """Correlate columns with one another; a constant one gives 0."""
    units = unit_columns(columns, blocks)
    return np.clip(units.T @ units, -1, 1)


def unit_columns(columns: FloatArray, blocks: FloatArray) -> FloatArray:
    """Take out the mean and the blocks, and scale to length 1, or leave 0."""
    centred = columns - columns.mean(axis=0)
    if blocks.size:
        centred -= blocks @ (blocks.T @ centred)
    lengths = np.linalg.norm(centred, axis=0)
    varies = lengths > SAME_COLUMN * np.linalg.norm(columns, axis=0)
    return centred / np.where(varies, lengths, np.inf)


def correlate_with_effects(
    effects: Effects, coded: FloatArray, columns: FloatArray, blocks: FloatArray
) -> FloatArray:
    """Correlate each of `columns` with every effect; a constant effect gives 0.

    The orthonormal, centred columns of `blocks` are projected out of both.
    """
    lengths = np.sqrt(variations(effects, coded, blocks))
    units = unit_columns(columns, blocks).T
    products = [effects.weighted_sums(coded, unit) for unit in units]
    return np.clip(np.reshape(products, (-1, len(lengths))) / lengths, -1, 1)


def variations(effects: Effects, coded: FloatArray, known: FloatArray) -> FloatArray:
    """Return each effect's sum of squares about its mean; inf if nothing is left.

    The orthonormal, centred columns of `known` are projected out first.
    """
    raw = effects.sums_of_squares(coded)
    squares = raw - effects.weighted_sums(coded, np.ones(len(coded))) ** 2 / len(coded)
    for column in known.T:
        squares -= effects.weighted_sums(coded, column) ** 2
    return np.where(squares > SAME_COLUMN**2 * raw, squares, np.inf)
