"""The evidence for the final model of GDS or GDS-ARM, its effects and the columns."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..confirmation._heredity import Heredity
from ..confirmation._model import QRModel
from ..confirmation._scores import score_outsiders
from ..confirmation._search import TableSearch
from ..confirmation._weigher import Weigher
from ..design._effect import Effect
from ..design._sample import Sample
from ..results._findings import LessThanTheMean
from ..results._pass_findings import InteractionScale
from ..results._result import WeightedModel
from ..tables._response import Response
from ._problem import Problem
from ._selection import Selection

# A rival weighs no more than the answer, and never so little that it vanishes.
_LEAST_LOG_WEIGHT = -30.0


def with_evidence(
    problem: Problem,
    selection: Selection,
    heredity: str | None,
    interactions: bool,
) -> Selection:
    sample = selection.weighed or problem.sample
    weigher = Weigher(sample)
    effects = problem.effects.keys(problem.place(selection.model))
    forced = problem.keys(problem.candidates.forced)
    model = weigher.model([effect for effect in effects if effect not in forced])

    # On a table, a parent is confirmed together with the effects that need it.
    rule = Heredity(sample, heredity if sample.is_table else None)
    of_effects = [rule.with_dependents(model.effects, e) for e in effects]
    of_factors = _by_factor(sample, effects)
    lost = _losses(weigher, model, forced, [*of_effects, *of_factors.values()])
    gains = dict(zip(effects, lost, strict=False))

    search = TableSearch(sample, problem.effects, interactions)
    allowed = Heredity(sample, heredity).allowed(model.effects)
    scores = score_outsiders(weigher, search, model, allowed)
    scores[list(of_factors)] = lost[len(effects) :]
    has_none = np.isinf(scores)
    scores[has_none] = scores[~has_none].min(initial=0)

    models = selection.models
    if models and selection.proposed is not None:
        models = [
            WeightedModel(
                tuple(problem.place(problem.find([*forced, *keys])).tolist()),
                math.exp(max(_LEAST_LOG_WEIGHT, min(log_weight, 0.0))),
            )
            for keys, log_weight in _rivals(weigher, model, gains, selection.proposed)
        ]
    log_evidence = weigher.log_evidence(model)
    # One wild value can sink the evidence for y itself, of effects that ranks confirm.
    confirmed = selection.proposed is not None and any(
        gains[effect] > 0 for effect in model.effects
    )
    findings = selection.findings
    if log_evidence < 0 and not confirmed:
        findings = [*findings, LessThanTheMean(log_evidence)]
    if sample.is_table and any(effect.is_interaction for effect in effects):
        findings = [*findings, _scale_of(sample.response)]
    names = problem.name_model(selection.model)
    return replace(
        selection,
        models=models,
        findings=findings,
        log_evidence=log_evidence,
        scores=scores,
        effect_evidence={n: gains[key] for n, key in zip(names, effects, strict=True)},
    )


def _scale_of(response: Response) -> InteractionScale:
    if response.is_binary:
        return InteractionScale("classes")
    return InteractionScale("positive" if response.values.min() > 0 else "any")


def _by_factor(sample: Sample, effects: list[Effect]) -> dict[int, list[Effect]]:
    found = defaultdict(list)
    for effect in effects:
        for factor in set(sample.mains.owner[[effect.first, effect.second]].tolist()):
            found[factor].append(effect)
    return found


def _losses(
    weigher: Weigher, model: QRModel, forced: list[Effect], drops: list[list[Effect]]
) -> list[float]:
    """Weigh each drop once; one with a forced effect as if nothing were forced."""
    different = dict.fromkeys(map(tuple, drops))
    plain = [dropped for dropped in different if set(dropped).isdisjoint(forced)]
    lost = dict(zip(plain, weigher.gains(model, plain), strict=True))
    if others := [dropped for dropped in different if dropped not in lost]:
        free = Weigher(replace(weigher.sample, force=[]))
        whole = free.model([*forced, *model.effects])
        lost.update(zip(others, free.gains(whole, others), strict=True))
    return [lost[tuple(dropped)] for dropped in drops]


def _rivals(
    weigher: Weigher,
    model: QRModel,
    gains: dict[Effect, float],
    proposed: list[Effect],
) -> Iterator[tuple[Sequence[Effect], float]]:
    """List a confirmed model and its neighbours, each with its log weight.

    Forecasts and plans use these, since the selector's top models were only proposals.
    """
    yield model.effects, 0.0
    for effect in model.effects:
        yield model.others([effect]), -gains[effect]
    for effect in proposed:
        if len(larger := weigher.extended(model, [effect])) > len(model):
            yield larger.effects, weigher.gains(larger, [[effect]])[0]
