"""A selector's answer, and the result that is made of it."""

from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from .._merging import merge_models
from .._typing import FloatArray, Model
from ..averaging._coefficients import USUAL_EFFECT_SIZE
from ..design._aliases import find_aliases
from ..design._effect import Effect
from ..design._error_model import ErrorModel
from ..design._levels import design_levels, level_shares, unseen_corners
from ..design._mixture import find_mixture
from ..design._sample import Sample
from ..design._slips import find_slips
from ..regression._inference import regress_under
from ..results._findings import Capped, Finding, LikelySlip, Mixture
from ..results._fingerprint import Fingerprint
from ..results._result import Evidence, Fit, FitResult, TopModel, WeightedModel
from ._importance import factor_importances
from ._misfit import Scope, find_misfits, unchecked
from ._problem import Problem


@dataclass(frozen=True)
class Selection:
    """A selector's answer. `factors` are important even if no effect holds them.

    `error_model` is what the runs favour, and `stated_scale` has the scale of the
    coefficients that the selector shows. `proposed` is what the selector chose, if the
    model is the result of a confirming pass, and `weighed` the rows that the pass had.
    """

    model: Model
    evidence: Evidence
    models: list[WeightedModel] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    factors: frozenset[int] = frozenset()
    error_model: ErrorModel = field(default_factory=ErrorModel)
    stated_scale: ErrorModel = field(default_factory=ErrorModel)
    max_effect_size: float = USUAL_EFFECT_SIZE
    guesses_repeats: bool = False
    proposed: list[Effect] | None = None
    weighed: Sample | None = None
    log_evidence: float | None = None
    effect_evidence: dict[str, float] | None = None
    scores: FloatArray | None = None


def distinct_models(
    models: Iterable[tuple[list[str], float, list[str]]],
) -> list[TopModel]:
    """List each of the best models once, given its effects, score and joint factors.

    Joint models of the same factors count as one, with or without curvature.
    """
    merged = merge_models(
        (
            TopModel(list(effects), score, list(joint))
            for effects, score, joint in models
        ),
        lambda model: (bool(model.joint), *(model.joint or model.effects)),
        lambda a, b: replace(a, score=a.score + b.score) if a.joint else a,
    )
    if any(model.joint for model in merged):
        merged.sort(key=lambda model: -round(model.score, 9))
    return merged


def make_result(
    name: str, scope: Scope, problem: Problem, selection: Selection
) -> FitResult:
    """Fit the selected model, and check it against the runs."""
    effects = problem.effects
    runs = problem.runs
    response = problem.response
    candidates = problem.candidates
    model = selection.model
    error_model = selection.error_model
    active = problem.place(model)
    regress = partial(
        regress_under, partial(effects.build, which=active), response, runs
    )
    fit = stated = Fit(error_model, regress(error_model))
    scale = selection.stated_scale
    as_stated = replace(error_model, scale=scale.scale, shift=scale.shift)
    if as_stated != error_model:
        stated = Fit(as_stated, regress(as_stated))
    aliases = find_aliases(effects, runs.coded, active, runs.blocks.basis)
    important = sorted(candidates.factors(model) | selection.factors)
    findings = list(selection.findings)
    # A model that the user cut short is meant to leave effects out.
    capped = any(isinstance(found, Capped) for found in findings)
    with unchecked() if capped else nullcontext():
        findings += find_misfits(scope, problem, model, important, fit)
    is_table = problem.sample.is_table
    if not is_table:
        findings += [
            LikelySlip(run, factor, *values)
            for run, factor, values in find_slips(runs, problem.sample.mains)
        ]
    if problem.shortlist is None and (mixture := find_mixture(runs, effects)):
        findings.append(Mixture(*mixture))
    levels = design_levels(runs, candidates.effects.factors)
    return FitResult(
        method=name,
        coding=runs.coding,
        curved=problem.curved,
        levels=levels,
        response=response.name,
        classes=list(response.classes),
        n_runs=len(runs.coded),
        fingerprint=Fingerprint.of(runs, response),
        important=[candidates.effects.factors[j] for j in important],
        active=active,
        forced=problem.place(candidates.forced),
        aliases=aliases.exact,
        correlated=aliases.partial,
        more_correlated=aliases.unlisted,
        settings=level_shares(runs, effects, active),
        aliased_squares=problem.place(np.flatnonzero(candidates.is_aliased_square)),
        confounded=problem.name_model(np.flatnonzero(candidates.confounded)),
        fit=fit,
        stated=stated,
        evidence=selection.evidence,
        models=selection.models,
        max_effect_size=selection.max_effect_size,
        findings=findings,
        shortlist=problem.shortlist,
        importances=factor_importances(problem, model, important, as_stated),
        log_evidence=selection.log_evidence,
        effect_evidence=selection.effect_evidence,
        scores=selection.scores,
        pairs=None
        if selection.proposed is None
        else effects.columns[effects.is_interaction],
        centres=effects.centres,
        bends=[tuple(bend) for bend in effects.bends],
        unseen=unseen_corners(runs, effects, active, levels) if is_table else {},
    )
