"""Fill a `Summary` from a result, and choose the cautions that apply."""

from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Any, Literal

import numpy as np

from .._report import shortened, with_aliases, with_hidden
from .._typing import FloatArray
from ..regression._inference import Regression
from ..results._result import FitResult, is_in_doubt
from ..results._verdicts import Verdicts, judge_factors
from ._equation import write_equation
from ._sentences import state_answer
from ._summary import Summary, evidence_parts

_MODELS_SHOWN = 5
_MOST_LEFT_OUT = 50
_MANY_RUNS = 100
# In coded units; less than this comes from rounding the levels.
_OFF_CENTRE = 0.01
_ENDS: tuple[Literal["low"], Literal["high"]] = "low", "high"
_AS_EXPERIMENT = "The runs were analysed as a designed experiment (mode='experiment')."
_NO_CURVES = (
    "No curves were tried, so a column that acts only through one can be missed. A "
    "fit with curvature='auto' tries them."
)
_AS_TABLE = (
    "The rows were analysed as an observed table (mode='table'), so columns were "
    "centred on their means before they were multiplied."
)


def summarize(result: FitResult) -> Summary:
    """The fields match ``effect_coef_``; what is printed matches the sentences."""
    printed = printed_summary(result, judge_factors(result))
    if result.mode == "experiment":  # the command, which knows no other, omits this
        printed = replace(printed, notes=[*printed.notes, _AS_EXPERIMENT])
    tables = evidence_parts(printed, result.more_correlated)
    stated = result.stated.regression
    summary = replace(
        printed,
        factors=[
            {**row, **{end: result.coding[row["factor"]][end] for end in _ENDS}}
            for row in printed.factors
        ],
        effects=_effect_rows(result, stated, np.ones(len(result.active))),
        intercept=float(stated.coef[0]),
        r2=stated.r2,
        adjusted_r2=stated.adjusted_r2,
        df_resid=stated.df_resid,
    )
    scale = result.stated.error_model.scale
    return with_hidden(summary, _scale=scale, _tables=list(tables.values()))


def printed_summary(result: FitResult, verdicts: Verdicts) -> Summary:
    """Tabulate the reported fit, between the design's own levels."""
    regression = result.fit.regression
    evidence = result.deciding_evidence
    misfit = [result.lack_of_fit] if result.lack_of_fit else []
    doubts = [*misfit, *result.describe("doubt"), *_doubts(result)]
    return Summary(
        method=result.method,
        n_runs=result.n_runs,
        factors=_factor_rows(result),
        effects=_effect_rows(result, regression, result.half_ranges),
        models=[asdict(model) for model in evidence.top_models[:_MODELS_SHOWN]],
        intercept=float(regression.coef[0]),
        r2=regression.r2,
        adjusted_r2=regression.adjusted_r2,
        df_resid=regression.df_resid,
        evidence_label=evidence.label,
        score_label=evidence.score,
        notes=[*result.describe("note"), *doubts, *_remarks(result)],
        lack_of_fit=result.lack_of_fit,
        answer=state_answer(result, verdicts),
        doubts=doubts,
        equation=write_equation(result),
    )


def _factor_rows(result: FitResult) -> list[dict[str, Any]]:
    values = result.deciding_evidence.factors
    in_question = result.in_question
    return [
        {
            "factor": name,
            "low": result.low_and_high(name)[0],
            "high": result.low_and_high(name)[1],
            "levels": rule.get("levels"),
            "in_question": name in in_question,
            "evidence": None if values is None else float(values[j]),
        }
        for j, (name, rule) in enumerate(result.coding.items())
        if name in result.important
    ]


def _effect_rows(
    result: FitResult, regression: Regression, units: FloatArray
) -> list[dict[str, Any]]:
    evidence = result.deciding_evidence.effects
    return [
        {
            "effect": name,
            "coef": float(regression.coef[i] * units[i - 1]),
            "std_error": float(regression.std_error[i] * units[i - 1]),
            "t": float(regression.t[i]),
            "p_value": float(regression.p_value[i]),
            "evidence": evidence.get(name, 0.0),
            "aliases": list(result.aliases[name]),
            "rivals": dict(result.correlated[name]),
        }
        for i, name in enumerate(result.active_names, start=1)
    ]


def _doubts(result: FitResult) -> Iterator[str]:
    """List what could make the answer wrong."""
    selected = []
    passed = []
    for name, p in result.probabilities.items():
        if is_in_doubt(p) and name in result.important:
            selected.append(f"{name} ({p:.2f})")
        elif is_in_doubt(p):
            passed.append(f"{name} ({p:.2f})")
    aliased = [with_aliases(effect, same) for effect, same in result.aliased.items()]
    yield from _listing("Selected, but far from sure (probability): {}.", selected)
    yield from _listing("Not selected, but not ruled out (probability): {}.", passed)
    yield from _listing(
        "These runs cannot tell an effect from its exact aliases: {}.", aliased
    )
    yield from _listing(
        "In question, as important only through one of several aliases: {}.",
        result.in_question,
    )
    yield from _listing(
        "Curvature of unknown origin: {} stands for the squares of all its aliases, "
        "and makes no factor important. Runs with one factor at its middle level would "
        "find its source.",
        result.unknown_curvature,
    )
    yield from _listing(
        "Confounded with the blocks, so not estimable: {}.", result.confounded
    )
    fit = result.fit.regression
    untested = np.array(result.active_names)[np.isnan(fit.std_error[1:])]
    yield from _listing(
        "The effects use up the degrees of freedom between or within the whole plots, "
        "so these have no standard error and may be noise: {}.",
        untested.tolist(),
    )
    size = fit.n_runs - fit.df_resid
    if size > fit.n_runs / 2:
        yield (
            f"This model uses most of the runs ({size} parameters for {fit.n_runs}). "
            "Other models may fit as well: confirm it with more runs."
        )
    if len(result.classes) == 2 and result.n_runs < _MANY_RUNS:
        yield (
            "A response of two outcomes carries little information, so expect to miss "
            "factors. Measure a number if you can."
        )


def _remarks(result: FitResult) -> Iterator[str]:
    """List what is needed to read the tables."""
    error_model = result.fit.error_model
    fit = result.fit.regression

    def of_kind(*kinds: str) -> list[str]:
        return [name for name, rule in result.coding.items() if rule["kind"] in kinds]

    ratio = f"{fit.ratio:.3g} times that within them"
    if np.isnan(fit.std_error).any():
        ratio = "unknown"
    if not len(result.active):
        yield "No effect was selected, so the mean is predicted."
    if fit.exact:
        yield "The fit is exact, so there is no error to test against."
    if error_model.averaged:
        yield "The repeats are readings, so their means are analysed."
    if error_model.scale != "linear":
        yield f"The coefficients are those of {error_model.name(result.response)}."
    yield from _listing(
        "Each level has its own mean in the blocks: {}.", of_kind("block")
    )
    yield from _listing(
        f"The variance between whole plots ({{}}) is {ratio}. Each effect is tested in "
        "its own stratum.",
        of_kind("whole_plot"),
    )
    yield from _listing(
        "Left out as constant or an identifier: {}.",
        shortened(of_kind("constant", "identifier"), _MOST_LEFT_OUT),
    )
    yield from _listing(
        "The levels are uneven, so the main effect is the slope at the mean, for: {}.",
        _uneven_curves(result),
    )
    labelled = [name for name in of_kind("labels") if name in result.important]
    yield from _listing(
        "A level's coefficient is half its difference from the levels that are not "
        "listed, for: {}.",
        labelled,
    )
    effects = result.effects
    for name in labelled:
        columns = effects.mains_of([effects.factors.index(name)])
        rest = [effects.levels[i] for i in columns if i not in result.active]
        if len(rest) == 1:
            yield (
                f"Every level of {name} is listed but {rest[0]}, with which they are "
                "compared. The response chose that level; another would give the same "
                "fit."
            )
    if len(result.active):
        yield "Coefficients are half the low-to-high effect."
        if effects.is_bend[result.active].any():
            yield (
                "A bend is a slope on one side of its knot: max(x, k) above k, and "
                "min(x, k) below it. Its coefficient is on the scale of a slope."
            )
        yield (
            "p-values after selection are optimistic: the same runs chose the effects "
            "and tested them."
        )
    if len(result.classes) == 2:
        low, high = result.classes
        yield f"{result.response} is coded 0 for {low} and 1 for {high}."
    if result.mode == "table":
        if _lacks_curves(result):
            yield _NO_CURVES
        yield _AS_TABLE


def _lacks_curves(result: FitResult) -> bool:
    listed = result.shortlist or result.factors
    continuous = {n for n in listed if result.coding[n]["kind"] == "continuous"}
    return bool(continuous) and continuous.isdisjoint(result.curved)


def _uneven_curves(result: FitResult) -> list[str]:
    effects = result.effects
    active = result.active
    curved = effects.columns[active[effects.is_square[active]], 0]
    off_centre = np.abs(result.coded_levels.sum(axis=0)) > _OFF_CENTRE
    return [effects.names[i] for i in curved if off_centre[i] and i in active]


def _listing(sentence: str, names: list[str]) -> list[str]:
    return [sentence.format(", ".join(names))] if names else []
