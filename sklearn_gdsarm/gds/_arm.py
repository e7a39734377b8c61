"""GDS-ARM: aggregation over random models (Singh and Stufken, Algorithm 1)."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain

import numpy as np
from scipy.special import bdtrc

from .._hashing import scramble
from .._parallel import map_batches
from .._typing import IntArray, Model
from ..design._candidates import Candidates
from ..design._shares import ceil_share
from ..regression._criteria import Scored, best_first
from ..regression._heredity import enforce_heredity
from ..regression._least_squares import independent_model
from ..regression._stepwise import stepwise
from ._gds import GDSSettings, gauss_dantzig

# Bounds a batch's memory, and the wait for a progress line or for Ctrl-C.
_BATCH_CELLS = 1_000_000


@dataclass(frozen=True)
class ARMSettings:
    gds: GDSSettings
    nint: int
    ntop: int
    pkeep: float
    penter: float
    premove: float


@dataclass(frozen=True)
class Round:
    top: list[Scored]
    model: Model


def gds_arm(
    candidates: Candidates,
    seeds: IntArray,
    settings: ARMSettings,
    n_jobs: int | None,
    verbose: int,
) -> list[Round]:
    """Run a round for each row of `seeds`, with a repetition for each entry."""
    # (a) GDS on all main effects and random interactions, all rounds in one job.
    cells = settings.gds.ndelta * (len(_always_in(candidates)) + settings.nint)
    simplex = settings.gds.solver == "simplex"
    scored = map_batches(
        partial(_repeat_gds, candidates, settings),
        seeds.ravel(),
        largest=max(1, _BATCH_CELLS // max(cells, len(candidates.effects), 1)),
        smallest=max(1, _BATCH_CELLS // 2 // max(cells, 1)) if simplex else 1,
        n_jobs=n_jobs,
        verbose=verbose,
        label="repetitions",
        # A hint only: the simplex releases the GIL, so processes would gain nothing.
        prefer="threads" if simplex else None,
    )
    nrep = seeds.shape[1]
    return [
        aggregate(candidates, scored[start : start + nrep], settings)
        for start in range(0, len(scored), nrep)
    ]


def aggregate(
    candidates: Candidates, scored: Sequence[Scored], settings: ARMSettings
) -> Round:
    """Turn one round's repetitions into its model."""
    # (b) The top models.
    top = best_first(scored)[: settings.ntop]

    # (c) The effects that recur in them.
    needed = ceil_share(settings.pkeep, len(top))
    kept = frequent_effects([model for model, _ in top], needed)

    # (d) Stepwise regression, in which every main effect gets another chance.
    start = independent_model(candidates, kept, candidates.n_runs - 3)
    mains = np.intersect1d(candidates.distinct(), _always_in(candidates)).tolist()
    model = stepwise(
        candidates, start, {*kept, *mains}, settings.penter, settings.premove
    )
    return Round(top, enforce_heredity(candidates, model, settings.gds.heredity))


def majority_model(
    candidates: Candidates, models: Sequence[Model], heredity: str | None
) -> Model:
    """Keep the effects that are in more than half of the models."""
    winners = frequent_effects(models, len(models) // 2 + 1)
    model = independent_model(candidates, winners, candidates.max_size)
    return enforce_heredity(candidates, model, heredity)


def frequent_effects(models: Sequence[Model], needed: int) -> list[int]:
    """List the effects in at least `needed` models, most frequent first."""
    votes = Counter(chain.from_iterable(models))
    frequent = sorted(effect for effect in votes if votes[effect] >= needed)
    return sorted(frequent, key=lambda effect: -votes[effect])


def draw_interactions(seeds: IntArray, n_pairs: int, nint: int) -> IntArray:
    """Expand each seed into `nint` distinct pairs, every choice equally likely."""
    keys = scramble(seeds[:, None] + np.arange(n_pairs))
    if nint == n_pairs:
        return np.tile(np.arange(n_pairs), (len(seeds), 1))
    lowest = keys < np.partition(keys, nint, axis=1)[:, nint, None]
    starts = n_pairs * np.arange(len(seeds))[:, None]
    return np.flatnonzero(lowest).reshape(len(seeds), nint) - starts


def chance_of_enough_draws(
    candidates: Candidates, nrep: int, settings: ARMSettings
) -> float:
    """Return the chance that a round draws a given interaction as often as (c) asks."""
    share = settings.nint / max(candidates.effects.is_interaction.sum(), 1)
    needed = max(ceil_share(settings.pkeep, settings.ntop), 1)
    return float(bdtrc(needed - 1, nrep, share))


def _always_in(candidates: Candidates) -> IntArray:
    return np.flatnonzero(~candidates.effects.is_interaction)


def _repeat_gds(
    candidates: Candidates, settings: ARMSettings, seeds: IntArray
) -> list[Scored]:
    pairs = np.flatnonzero(candidates.effects.is_interaction)
    drawn = pairs[draw_interactions(seeds, len(pairs), settings.nint)]
    effects = np.hstack([np.tile(_always_in(candidates), (len(seeds), 1)), drawn])
    return gauss_dantzig(candidates, effects, settings.gds).choices()
