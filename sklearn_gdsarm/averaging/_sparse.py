"""The sparse family, whose models are a few effects, and its search."""

from collections import defaultdict
from functools import reduce

import numpy as np

from .._numerics import chunks
from .._typing import FloatArray, IntArray, Model
from ..design._candidates import Candidates
from ..regression._beam import best_few, extend, model_keys
from ..regression._exact import most_for_exact_fit
from ..regression._forward import Forward
from ..regression._least_squares import residual_ss
from ._coefficients import SparseCoefficients
from ._crowded import Crowded, can_be_crowded
from ._family import FADING, Family, ModelsOfSize, best_models, log_total
from ._prior import Component, PriorSettings, Screening

# This far in log weight below the best size, the beam stops.
_NEGLIGIBLE = 7.0
# The beam narrows past this size, and past this many models x effects, so that
# time and memory stay bounded.
_FULL_WIDTH_SIZE, _BEAM_CELLS = 16, 5_100_000
_SWAP_MODELS, _SWAP_PASSES = 30, 3


class ModelPrior:
    """The null model's share, and an equal part of the rest for each component."""

    def __init__(
        self, candidates: Candidates, settings: PriorSettings, joint_weight: float
    ) -> None:
        self._components: list[Component] = [
            Screening(candidates, settings.beside_joint(joint_weight))
        ]
        if can_be_crowded(candidates):
            self._components.append(Crowded(candidates, settings))
        self._n_forced = len(candidates.forced)
        self._null = settings.null_probability
        self._log_share = np.log((1 - self._null) / len(self._components))

    def log_probability(self, models: IntArray) -> FloatArray:
        parts = (part.log_probability(models) for part in self._components)
        log_prior = self._log_share + reduce(np.logaddexp, parts)
        if models.shape[1] == self._n_forced and self._null:
            return np.logaddexp(log_prior, np.log(self._null))
        return log_prior

    def after_adding(self, models: IntArray) -> FloatArray:
        """Rank each possible model with each effect added, by its log prior.

        The larger component is within a factor of two of the sum, and far cheaper.
        """
        parts = (part.after_adding(models) for part in self._components)
        return reduce(np.maximum, parts)


class SparseFamily(Family):
    coefficients: SparseCoefficients

    def __init__(
        self, probability: float, prior: ModelPrior, coefficients: SparseCoefficients
    ) -> None:
        self.probability = probability
        self.prior = prior
        self.coefficients = coefficients

    def search(
        self, candidates: Candidates, width: int, swaps: bool
    ) -> list[ModelsOfSize]:
        return _Search(self, candidates).run(width, _SWAP_PASSES if swaps else 0)


class _Search:
    """A beam that goes up the sizes, then swaps of effects in the best models."""

    def __init__(self, family: SparseFamily, candidates: Candidates) -> None:
        self._candidates = candidates
        self._prior = family.prior
        self._coefficients = family.coefficients
        self._regression = family.regression(candidates)
        self._pool = np.arange(len(candidates.effects))
        self._groups: dict[int, ModelsOfSize] = {}

    def run(self, width: int, swap_passes: int) -> list[ModelsOfSize]:
        """Return every model that was scored, by rising size."""
        base = np.array([self._candidates.forced], dtype=np.intp)
        rss = residual_ss(self._candidates, [self._candidates.forced])
        self._score(base, rss)
        if rss[0] > self._candidates.rss_floor and not self._climb(base, width):
            visited: set[Model] = set()
            for _ in range(swap_passes):
                self._swap(self._best_unvisited(visited), max(1, width // 10))
        return [self._groups[size] for size in sorted(self._groups)]

    def _climb(self, base: IntArray, width: int) -> bool:
        """Grow the beam size by size. Tell whether that met every possible model."""
        # The weight can dip before the true model is complete.
        patience = base.shape[1] + max(8, min(self._candidates.n_runs // 2, 16))
        beam = Forward.start(self._candidates, base, self._pool)
        best, exhaustive, fading = -np.inf, True, False
        while True:
            rows, added, _, whole = self._best_extensions(
                beam, width // 5 if fading else width
            )
            exhaustive &= whole
            if not len(rows):
                return exhaustive
            beam = beam.add(rows, added)
            self._score(beam.models, beam.rss())
            size = beam.models.shape[1]
            total = log_total([self._groups[size]])
            best = max(best, total)
            if size >= patience and not exhaustive:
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
                beam = Forward.start(self._candidates, models, self._pool)
                self._score(models, beam.rss())
                rows, added, rss, _ = self._best_extensions(beam, width)
                self._score(np.column_stack([models[rows], added]), rss)

    def _best_unvisited(self, visited: set[Model]) -> list[Model]:
        best = {
            model for model, _ in best_models(list(self._groups.values()), _SWAP_MODELS)
        }
        fresh = sorted(best - visited)
        visited |= best
        return fresh

    def _best_extensions(
        self, beam: Forward, width: int
    ) -> tuple[IntArray, IntArray, FloatArray, bool]:
        """Choose which effect to add to which row. Give the RSS, and if that is all."""
        size, n_effects = beam.models.shape[1] + 1, len(self._pool)
        width = int(width * min(1.0, _FULL_WIDTH_SIZE / size) ** 2)
        width = max(1, min(width, _BEAM_CELLS // max(n_effects, 1)))
        rss = beam.rss_after_adding()
        merit = np.empty_like(rss)
        for piece in chunks(len(rss), 4 * n_effects):
            merit[piece] = self._prior.after_adding(beam.models[piece])
            merit[piece] += self._rough_log_evidence(size, rss[piece])

        # A model can be reached from each of its `size` sub-models.
        offered = best_few(merit.ravel(), width * size)
        rows, added = np.divmod(offered, max(n_effects, 1))
        _, first = extend(beam.models[rows], added)
        kept = first[best_few(merit.ravel()[offered[first]], width)]
        whole = len(kept) == len(first) and len(offered) == np.isfinite(merit).sum()
        return rows[kept], added[kept], rss.ravel()[offered[kept]], whole

    def _rough_log_evidence(self, size: int, rss: FloatArray) -> FloatArray:
        """Rank models of one size from the RSS alone, to choose which to score."""
        n_runs = self._candidates.n_runs
        believed = size <= most_for_exact_fit(n_runs)
        slack = 0.0 if believed else 1 / self._coefficients.usual
        return np.log(rss + slack) * (-max(n_runs - 1 - size, 1) / 2)

    def _score(self, models: IntArray, rss: FloatArray) -> None:
        """Record the usable models that have not been scored yet."""
        size = models.shape[1]
        known = self._groups.get(size, ModelsOfSize(models[:0], rss[:0], rss[:0]))
        new = np.isfinite(rss) & ~np.isin(model_keys(models), model_keys(known.models))
        if new.any():
            models, grid = np.sort(models[new]), self._coefficients.grid(size)
            prior = self._prior.log_probability(models)
            evidence = self._regression.log_evidence(models, grid, rss[new])
            self._groups[size] = ModelsOfSize(
                np.vstack([known.models, models]),
                np.append(known.log_prior, prior),
                np.append(known.log_weight, prior + evidence[:, 0, 0]),
            )
