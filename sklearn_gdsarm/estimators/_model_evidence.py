"""The evidence for the final model of GDS or GDS-ARM, and for each of its effects."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..confirmation._heredity import Heredity
from ..confirmation._model import QRModel
from ..confirmation._weigher import Weigher
from ..design._effects import Effect
from ..design._sample import Sample
from ..results._findings import InteractionScale, LessThanTheMean
from ..results._result import WeightedModel
from ..tables._response import Response
from ._experiment import Experiment
from ._selection import Selection

# A rival weighs no more than the answer, and never so little that it vanishes.
_LEAST_LOG_WEIGHT = -30.0


def with_evidence(
    experiment: Experiment, selection: Selection, heredity: str | None
) -> Selection:
    sample = selection.weighed or experiment.sample
    weigher = Weigher(sample)
    effects = experiment.effects.keys(experiment.place(selection.model))
    forced = experiment.keys(experiment.candidates.forced)
    model = weigher.model([effect for effect in effects if effect not in forced])
    # On a table, a parent is confirmed together with the effects that need it.
    rule = Heredity(sample, heredity if sample.is_table else None)
    drops = [rule.with_dependents(model.effects, effect) for effect in model.effects]
    gains = dict(zip(model.effects, weigher.gains(model, drops), strict=True))

    models = selection.models
    if models and selection.proposed is not None:
        models = [
            WeightedModel(
                tuple(experiment.place(experiment.find([*forced, *keys])).tolist()),
                math.exp(max(_LEAST_LOG_WEIGHT, min(log_weight, 0.0))),
            )
            for keys, log_weight in _rivals(weigher, model, gains, selection.proposed)
        ]
    log_evidence = weigher.log_evidence(model)
    # One wild value can sink the evidence for y itself, of effects that ranks confirm.
    confirmed = selection.proposed is not None and max(gains.values(), default=0) > 0
    findings = selection.findings
    if log_evidence < 0 and not confirmed:
        findings = [*findings, LessThanTheMean(log_evidence)]
    if sample.is_table and any(effect.is_interaction for effect in effects):
        findings = [*findings, _scale_of(sample.response)]
    gains |= _forced_gains(sample, effects, forced)
    names = experiment.name_model(selection.model)
    return replace(
        selection,
        models=models,
        findings=findings,
        log_evidence=log_evidence,
        effect_evidence={n: gains[key] for n, key in zip(names, effects, strict=True)},
    )


def _scale_of(response: Response) -> InteractionScale:
    if response.is_binary:
        return InteractionScale("classes")
    return InteractionScale("positive" if response.values.min() > 0 else "any")


def _forced_gains(
    sample: Sample, effects: list[Effect], forced: list[Effect]
) -> dict[Effect, float]:
    """Weigh the forced effects of a model as if nothing were forced."""
    if not forced:
        return {}
    weigher = Weigher(replace(sample, force=[]))
    model = weigher.model(effects)
    gains = weigher.gains(model, [[effect] for effect in forced])
    return dict(zip(forced, gains, strict=True))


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
