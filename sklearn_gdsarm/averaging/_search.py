"""Find the models that hold most of the posterior probability."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from .._typing import FloatArray, IntArray, Model
from ..design._candidates import Candidates
from ..regression._beam import best_few, extend, model_keys
from ..regression._least_squares import chunks, residual_ss, rss_after_adding
from ._likelihood import MarginalLikelihood
from ._prior import ModelPrior

# This far in log weight below the best size, the beam narrows; and then stops.
FADING, _NEGLIGIBLE = 1.0, 7.0
# The beam narrows past this size, and past this many models x effects, so that
# time and memory stay bounded.
_FULL_WIDTH_SIZE, _BEAM_CELLS = 16, 15_000_000
_SWAP_MODELS = 30


@dataclass(frozen=True)
class Level:
    """The scored models of one size, a row each, and their log posterior weights."""

    models: IntArray
    log_weight: FloatArray


class ModelSearch:
    """A beam that goes up the sizes, then swaps of effects in the best models."""

    def __init__(
        self, candidates: Candidates, prior: ModelPrior, likelihood: MarginalLikelihood
    ) -> None:
        self._candidates = candidates
        self._prior = prior
        self._likelihood = likelihood
        self._levels: dict[int, Level] = {}

    def run(self, width: int, swap_passes: int = 3) -> list[Level]:
        """Return every model that was scored, by rising size."""
        base = np.array([self._candidates.forced], dtype=np.intp)
        rss = residual_ss(self._candidates, [self._candidates.forced])
        self._score(base, rss)
        if rss[0] > self._candidates.rss_floor and not self._climb(base, width):
            visited: set[Model] = set()
            for _ in range(swap_passes):
                self._swap(self._best_unvisited(visited), max(1, width // 10))
        return [self._levels[size] for size in sorted(self._levels)]

    def _climb(self, beam: IntArray, width: int) -> bool:
        """Grow the beam size by size. Tell whether that met every possible model."""
        # The weight can dip before the true model is complete.
        patience = beam.shape[1] + max(8, min(self._candidates.n_runs // 2, 16))
        best, exhaustive, fading = -np.inf, True, False
        while True:
            beam, rss, whole = self._best_extensions(
                beam, width // 5 if fading else width
            )
            exhaustive &= whole
            if not len(beam):
                return exhaustive
            self._score(beam, rss)
            total = logsumexp(self._levels[beam.shape[1]].log_weight)
            best = max(best, total)
            if beam.shape[1] >= patience and not exhaustive:
                if total < best - _NEGLIGIBLE:
                    return False
                fading = total < best - FADING

    def _swap(self, best: list[Model], width: int) -> None:
        """Drop each effect from these models in turn, and add the best others."""
        smaller = defaultdict(set)
        for model in best:
            for i, effect in enumerate(model):
                if effect not in self._candidates.forced:
                    smaller[len(model) - 1].add(model[:i] + model[i + 1 :])
            smaller[len(model)].add(model)
        for same_size in smaller.values():
            models = np.array(sorted(same_size), dtype=np.intp)
            models = models[self._prior.log_probability(models) > -np.inf]
            if len(models):
                self._score(models, residual_ss(self._candidates, models.tolist()))
                self._score(*self._best_extensions(models, width)[:2])

    def _best_unvisited(self, visited: set[Model]) -> list[Model]:
        best = {
            model for model, _ in best_models(list(self._levels.values()), _SWAP_MODELS)
        }
        fresh = sorted(best - visited)
        visited |= best
        return fresh

    def _best_extensions(
        self, beam: IntArray, width: int
    ) -> tuple[IntArray, FloatArray, bool]:
        """Return the most promising larger models, their RSS, and if those are all."""
        size, n_effects = beam.shape[1] + 1, len(self._candidates.effects)
        width = int(width * min(1.0, _FULL_WIDTH_SIZE / size) ** 2)
        width = max(1, min(width, _BEAM_CELLS // max(n_effects, 1)))
        rss, merit = np.empty((2, len(beam), n_effects))
        for piece in chunks(len(beam), size * (n_effects + len(self._candidates.y))):
            rss[piece] = rss_after_adding(self._candidates, beam[piece])
            merit[piece] = self._prior.after_adding(beam[piece])
            merit[piece] += self._likelihood.rough_log_likelihood(size, rss[piece])

        # A model can be reached from each of its `size` sub-models.
        offered = best_few(merit.ravel(), width * size)
        rows, added = np.divmod(offered, max(n_effects, 1))
        models, first = extend(beam[rows], added)
        kept = best_few(merit.ravel()[offered[first]], width)
        whole = len(kept) == len(models) and len(offered) == np.isfinite(merit).sum()
        return models[kept], rss.ravel()[offered[first[kept]]], whole

    def _score(self, models: IntArray, rss: FloatArray) -> None:
        """Record the usable models that have not been scored yet."""
        size = models.shape[1]
        known = self._levels.get(size, Level(models[:0], np.empty(0)))
        new = np.isfinite(rss) & ~np.isin(model_keys(models), model_keys(known.models))
        if new.any():
            weight = self._prior.log_probability(models[new])
            weight += self._likelihood.log_likelihood(models[new], rss[new])
            self._levels[size] = Level(
                np.vstack([known.models, models[new]]),
                np.append(known.log_weight, weight),
            )


def best_models(levels: list[Level], count: int) -> list[tuple[Model, float]]:
    """Return up to `count` of the heaviest models with their log weights, unsorted."""
    log_weight = np.concatenate([level.log_weight for level in levels])
    starts = np.cumsum([0] + [len(level.models) for level in levels])
    chosen = best_few(log_weight, count)
    where = np.searchsorted(starts, chosen, side="right") - 1
    return [
        (tuple(levels[k].models[i - starts[k]].tolist()), float(log_weight[i]))
        for i, k in zip(chosen, where, strict=True)
    ]
