"""Orthogonal contrasts of the runs, and Lenth's margin for them."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, combinations, islice

import numpy as np
from scipy.special import stdtrit

from .._typing import FloatArray, IntArray
from ..design._effects import Effects
from ..design._plots import Plots
from ..design._runs import Runs

_MOST_PRODUCTS = 5000


@dataclass(frozen=True)
class Contrast:
    """`direction` has length 1. `adjusted` says that earlier ones were taken out."""

    name: str
    direction: FloatArray
    between_plots: bool
    adjusted: bool


def make_contrasts(
    effects: Effects, runs: Runs, active: IntArray, plots: Plots | None
) -> list[Contrast]:
    """Make columns orthogonal in turn, until they span the runs.

    First come the active effects, then the others, products of three and more
    factors, and last the differences between repeats, which have no name.
    """
    n_runs = len(runs.coded)
    basis = np.vstack([np.full(n_runs, n_runs**-0.5), runs.blocks.basis.T])
    found: list[Contrast] = []
    for name, column in _columns(effects, runs, active):
        whole = plots is not None and bool(plots.are_whole(column[:, None])[0])
        centred = runs.blocks.remove(column - column.mean())
        part = plots.within(column[:, None])[:, 0] if plots and not whole else centred
        for _ in range(2):
            part = part - basis @ part @ basis
        if (length := np.linalg.norm(part)) > 1e-6 * np.linalg.norm(column):
            adjusted = bool(name) and length < 0.99 * np.linalg.norm(centred)
            found.append(Contrast(name, part / length, whole, bool(adjusted)))
            basis = np.vstack([basis, found[-1].direction])
        if len(basis) == n_runs:
            break
    return found


def lenth_margin(sizes: FloatArray) -> float:
    """Return the margin of error at 5% for each contrast (Lenth 1989)."""
    small = sizes[sizes <= 3.75 * np.median(sizes)]
    return float(stdtrit(len(sizes) / 3, 0.975) * 1.5 * np.median(small))


def _columns(
    effects: Effects, runs: Runs, active: IntArray
) -> Iterator[tuple[str, FloatArray]]:
    for effect in chain(active.tolist(), range(len(effects))):
        yield effects.names[effect], effects.build(runs.coded, [effect])[:, 0]
    coded = range(len(effects.owner))
    sets = chain.from_iterable(combinations(coded, k) for k in range(3, len(coded) + 1))
    for some in map(list, islice(sets, _MOST_PRODUCTS)):
        if len(set(effects.owner[some])) == len(some):
            yield (
                ":".join(effects.names[j] for j in some),
                runs.coded[:, some].prod(axis=1),
            )
    for groups in (runs.plots.groups, np.arange(len(runs.coded))):
        yield from (("", 1.0 * (groups == i)) for i in range(groups.max() + 1))
