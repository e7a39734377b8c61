"""Residual sums of squares of many models at once, as shares of the total."""

from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np
from scipy.linalg.lapack import dgeqrf, dorgqr, dtrtri

from .._numerics import chunks
from .._typing import FloatArray, Model
from ..design._candidates import Candidates

# A unit column depends on others if less than this sum of squares is left of it.
DEPENDENT = 1e-10


def factorise(candidates: Candidates, model: Model) -> tuple[FloatArray, FloatArray]:
    """Return Q, and a square whose upper triangle is R, for a model's columns.

    At these sizes `numpy.linalg.qr` spends most of its time around LAPACK.
    """
    columns = candidates.columns[list(model)].T
    if not model:
        return columns, columns[:0]
    packed, reflectors, _, _ = dgeqrf(columns)
    return dorgqr(packed, reflectors)[0], packed[: len(model)]


def project_off(candidates: Candidates, model: Model, rows: FloatArray) -> FloatArray:
    """Remove from each row what the model's effects explain of it."""
    if not model:
        return rows
    q = factorise(candidates, model)[0]
    return rows - rows @ q @ q.T


def residual_ss(candidates: Candidates, models: Sequence[Model]) -> FloatArray:
    """Return each model's RSS; inf if it is rank deficient or has no residual df."""
    rss = np.full(len(models), np.inf)
    sizes = np.fromiter(map(len, models), np.intp, len(models))
    effects = np.fromiter(chain.from_iterable(models), np.intp)
    starts, n_rows = sizes.cumsum() - sizes, len(candidates.y)
    for k in set(sizes[sizes <= candidates.max_size].tolist()):
        same_size = np.flatnonzero(sizes == k)
        for piece in chunks(len(same_size), n_rows * (k + 1)):
            which = same_size[piece]
            stack = np.empty((len(which), k + 1, n_rows))
            stack[:, :k] = candidates.columns[
                effects[starts[which, None] + np.arange(k)]
            ]
            stack[:, k] = candidates.y
            # The diagonal of R is all that is needed, and "raw" spares copying it out.
            triangles = np.linalg.qr(stack.swapaxes(1, 2), mode="raw")[0]
            left = triangles.diagonal(axis1=1, axis2=2) ** 2
            full_rank = (left[:, :k] > DEPENDENT).all(axis=1)
            rss[which] = np.where(full_rank, left[:, k], np.inf)
    return np.maximum(rss, candidates.rss_floor)


def rss_after_dropping(candidates: Candidates, model: Model) -> FloatArray:
    """Return the RSS of a model of full rank without each of its effects."""
    q, r = factorise(candidates, model)
    inverse, along = np.triu(dtrtri(r)[0]), candidates.y @ q
    residual = candidates.y - q @ along
    loss = (inverse @ along) ** 2 / (inverse**2).sum(axis=1)
    return np.maximum(residual @ residual + loss, candidates.rss_floor)


def independent_model(
    candidates: Candidates, effects: Iterable[int], most: int
) -> Model:
    """Add effects in turn to the forced ones, skipping any that depend on those in."""
    model = candidates.forced
    effects = [effect for effect in effects if effect not in model]
    if not effects:
        return model
    whole = (*model, *effects[: max(0, most - len(model))])
    if np.isfinite(residual_ss(candidates, [whole])[0]):  # the usual case, in one step
        return whole
    for effect in effects:
        if len(model) >= most:
            break
        if np.isfinite(residual_ss(candidates, [(*model, effect)])[0]):
            model = (*model, effect)
    return model
