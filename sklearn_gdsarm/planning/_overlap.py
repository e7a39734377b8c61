"""How far the models' predictions overlap; docs/follow_up.md gives the formula."""

from dataclasses import dataclass

import numpy as np

from .._typing import BoolArray, FloatArray, IntArray
from ._predictions import Normals

_MOST_PAIRS = 2000
# Models with the same factors and other effects differ by this many factors.
_OTHER_EFFECTS = 0.5


@dataclass(frozen=True)
class Pairs:
    """The pairs of models most worth separating, with weights that sum to 1."""

    first: IntArray
    second: IntArray
    weights: FloatArray


def heaviest_pairs(probabilities: FloatArray, factors: BoolArray) -> Pairs:
    """`factors` marks the factors of each model."""
    first, second = np.triu_indices(len(probabilities), 1)
    differences = (factors[first] != factors[second]).sum(axis=1)
    weights = np.sqrt(probabilities[first] * probabilities[second])
    weights *= np.maximum(differences, _OTHER_EFFECTS)
    kept = np.argsort(-weights, kind="stable")[:_MOST_PAIRS]
    return Pairs(first[kept], second[kept], weights[kept] / weights[kept].sum())


def overlap_after_adding(pairs: Pairs, fixed: Normals, offered: Normals) -> FloatArray:
    """Return the weighted overlap of the fixed runs, with each offered run added.

    The added run borders each covariance matrix, so only the fixed part is factorised.
    """
    i, j = pairs.first, pairs.second
    covariance = fixed.covariances()
    border = fixed.roots @ offered.roots.swapaxes(1, 2)
    corner = (
        np.einsum("mck,mck->mc", offered.roots, offered.roots) + offered.noise[:, None]
    )
    own, _, _, own_left = _condition(covariance, border, corner)
    own = own[:, None] + np.log(own_left)

    shared, whiten, inside, left = _condition(
        *((both[i] + both[j]) / 2 for both in (covariance, border, corner))
    )
    gap = (whiten @ (fixed.means[i] - fixed.means[j])[..., None]).swapaxes(1, 2)
    new_gap = offered.means[i] - offered.means[j] - (gap @ inside)[:, 0]
    distance = (gap**2).sum(axis=2) + new_gap**2 / left
    log_overlap = (
        (own[i] + own[j]) / 4 - (shared[:, None] + np.log(left)) / 2 - distance / 8
    )
    return pairs.weights @ np.exp(log_overlap)


def _condition(
    covariance: FloatArray, border: FloatArray, corner: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Return log det, the whitening matrix, the whitened border and what is left."""
    lower = np.linalg.cholesky(covariance)
    whiten = np.linalg.inv(lower)
    inside = whiten @ border
    left = corner - np.einsum("pdc,pdc->pc", inside, inside)
    log_det = 2 * np.log(lower.diagonal(axis1=1, axis2=2)).sum(axis=1)
    return log_det, whiten, inside, left
