"""GDS-ARM: aggregation over random models (Singh and Stufken, Algorithm 1)."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain

import numpy as np
from scipy.special import bdtrc

from .._typing import IntArray, Model
from ..design._candidates import Candidates
from ..design._shares import ceil_share
from ..regression._criteria import Scored, best_first
from ..regression._heredity import enforce_heredity
from ..regression._least_squares import independent_model
from ..regression._stepwise import stepwise
from ._gds import GDSSettings
from ._repetitions import always_in, run_repetitions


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
    memory: object = None,
) -> list[Round]:
    """Run a round for each row of `seeds`, with a repetition for each entry."""
    # (a) GDS on all main effects and random interactions, all rounds in one job.
    scored = run_repetitions(
        candidates, settings.gds, settings.nint, seeds.ravel(), n_jobs, verbose, memory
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
    mains = np.intersect1d(candidates.distinct(), always_in(candidates)).tolist()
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


def chance_of_enough_draws(
    candidates: Candidates, nrep: int, settings: ARMSettings
) -> float:
    """Return the chance that a round draws a given interaction as often as (c) asks."""
    share = settings.nint / max(candidates.effects.is_interaction.sum(), 1)
    needed = max(ceil_share(settings.pkeep, settings.ntop), 1)
    return float(bdtrc(needed - 1, nrep, share))
