"""The evidence for the final model of GDS or GDS-ARM, and for each of its effects."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ..confirmation._weigher import Span, Weigher
from ..design._effects import EffectKey
from ..results._findings import LessThanTheMean
from ..results._result import WeightedModel
from ._experiment import Experiment
from ._selection import Selection

# A rival weighs no more than the answer, and never so little that it vanishes.
_LEAST_LOG_WEIGHT = -30.0


def with_evidence(experiment: Experiment, selection: Selection) -> Selection:
    weigher = Weigher(experiment.sample, experiment.effects)
    model = experiment.effects.keys(experiment.place(selection.model).tolist())
    forced = experiment.keys(experiment.candidates.forced)
    span = weigher.span([key for key in model if key not in forced])
    gains = weigher.gains(span)

    models = selection.models
    if models and selection.proposed is not None:
        models = [
            WeightedModel(
                tuple(experiment.place(experiment.find([*forced, *keys])).tolist()),
                math.exp(max(_LEAST_LOG_WEIGHT, min(log_weight, 0.0))),
            )
            for keys, log_weight in _rivals(weigher, span, gains, selection.proposed)
        ]
    log_evidence = weigher.log_evidence(span)
    # One wild value can sink the evidence for y itself, of effects that ranks confirm.
    confirmed = selection.proposed is not None and max(gains.values(), default=0) > 0
    findings = selection.findings
    if log_evidence < 0 and not confirmed:
        findings = [*findings, LessThanTheMean(log_evidence)]
    gains |= weigher.forced_gains(model)
    names = experiment.name_model(selection.model)
    return replace(
        selection,
        models=models,
        findings=findings,
        log_evidence=log_evidence,
        effect_evidence={n: gains[key] for n, key in zip(names, model, strict=True)},
    )


def _rivals(
    weigher: Weigher,
    span: Span,
    gains: dict[EffectKey, float],
    proposed: list[EffectKey],
) -> Iterator[tuple[Sequence[EffectKey], float]]:
    """List a confirmed model and its neighbours, each with its log weight.

    Forecasts and plans use these, since the selector's top models were only proposals.
    """
    yield span.effects, 0.0
    for key in span.effects:
        yield [other for other in span.effects if other != key], -gains[key]
    for key in proposed:
        if larger := weigher.extended(span, key):
            yield larger.effects, weigher.gain(larger, len(span.effects))
