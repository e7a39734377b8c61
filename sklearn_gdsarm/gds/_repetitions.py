"""GDS on random subsets of the interactions: in parallel, and kept if asked."""

from collections.abc import Callable
from dataclasses import astuple
from functools import partial

import numpy as np

from .._cache import Cache
from .._hashing import scramble
from .._parallel import map_batches
from .._typing import IntArray
from ..design._candidates import Candidates
from ..regression._criteria import Scored
from ._gds import GDSSettings, gauss_dantzig

# Bounds a batch's memory, and the wait for a progress line or for Ctrl-C.
_BATCH_CELLS = 1_000_000
# So many repetitions are kept in one file: enough to take far longer than reading it.
_KEPT_TOGETHER, _KEPT_TOGETHER_BY_SIMPLEX = 16, 512

Repeat = Callable[[IntArray], list[Scored]]


def run_repetitions(
    candidates: Candidates,
    gds: GDSSettings,
    nint: int,
    seeds: IntArray,
    n_jobs: int | None,
    verbose: int,
    memory: object,
) -> list[Scored]:
    """Return the model that each seed leads to, with its score."""
    cells = gds.ndelta * (len(always_in(candidates)) + nint)
    largest = max(1, _BATCH_CELLS // max(cells, len(candidates.effects), 1))
    simplex = gds.solver == "simplex"
    repeat: Repeat = partial(_repeat_gds, candidates, gds, nint)
    order, unit = np.arange(len(seeds)), 1
    if memory is not None:
        unit = min(_KEPT_TOGETHER_BY_SIMPLEX if simplex else _KEPT_TOGETHER, largest)
        cache = Cache(memory, astuple(candidates), astuple(gds), nint)
        repeat = partial(_repeat_unless_kept, repeat, cache, unit)
        # Fits that run side by side share the work if each takes it in its own order.
        whole = order[: len(order) - len(order) % unit].reshape(-1, unit)
        np.random.default_rng().shuffle(whole)
    scored = map_batches(
        repeat,
        seeds[order],
        largest=largest,
        smallest=max(1, _BATCH_CELLS // 2 // max(cells, 1)) if simplex else 1,
        unit=unit,
        n_jobs=n_jobs,
        verbose=verbose,
        label="repetitions",
        # A hint only: the simplex releases the GIL, so processes would gain nothing.
        prefer="threads" if simplex else None,
    )
    return [scored[i] for i in np.argsort(order).tolist()]


def always_in(candidates: Candidates) -> IntArray:
    return np.flatnonzero(~candidates.effects.is_interaction)


def draw_interactions(seeds: IntArray, n_pairs: int, nint: int) -> IntArray:
    """Expand each seed into `nint` distinct pairs, every choice equally likely."""
    keys = scramble(seeds[:, None] + np.arange(n_pairs))
    if nint == n_pairs:
        return np.tile(np.arange(n_pairs), (len(seeds), 1))
    lowest = keys < np.partition(keys, nint, axis=1)[:, nint, None]
    starts = n_pairs * np.arange(len(seeds))[:, None]
    return np.flatnonzero(lowest).reshape(len(seeds), nint) - starts


def _repeat_gds(
    candidates: Candidates, gds: GDSSettings, nint: int, seeds: IntArray
) -> list[Scored]:
    pairs = np.flatnonzero(candidates.effects.is_interaction)
    drawn = pairs[draw_interactions(seeds, len(pairs), nint)]
    effects = np.hstack([np.tile(always_in(candidates), (len(seeds), 1)), drawn])
    return gauss_dantzig(candidates, effects, gds).choices()


def _repeat_unless_kept(
    repeat: Repeat, cache: Cache, unit: int, seeds: IntArray
) -> list[Scored]:
    """Each file goes by its first seed, and holds the results by seed."""
    scored = []
    for start in range(0, len(seeds), unit):
        some = seeds[start : start + unit].tolist()
        kept = cache.get(some[0]) or {}
        if new := [seed for seed in some if seed not in kept]:
            kept.update(zip(new, repeat(np.array(new)), strict=True))
            cache.put(kept, some[0])
        scored += [kept[seed] for seed in some]
    return scored
