"""Fill a `Summary` from a fitted selector, and choose the cautions that apply."""

from collections import defaultdict
from typing import Any

from .._fitted import effects_of, favoured_fit, nameless_curvature
from .._record import distinct_top_models, record_of
from .._report import describe_model, with_aliases
from ..design._view import View
from ..tables._response import subject
from ._sentences import LIKELY, UNLIKELY, state_answer
from ._summary import Summary

_MODELS_SHOWN, _MANY_RUNS = 5, 100
_TWO_OUTCOMES = (
    "A response of two outcomes carries little information, so expect to miss factors. "
    "Measure a number if you can."
)


def summarize(selector: Any, favoured: bool = False) -> Summary:
    """Read a fitted selector. `favoured` tabulates the fit that the runs favour."""
    record = record_of(selector)
    view = View(**record["stated"])
    fit = record["regression"]
    evidence = record["evidence"]
    if favoured:
        view, fit = favoured_fit(selector)[0], record["favoured_regression"]
    response, nameless = record["response"], nameless_curvature(selector)
    doubtful = _in_question(selector)
    factors = [
        {
            "factor": name,
            "low": rule["low"],
            "high": rule["high"],
            "levels": rule.get("levels"),
            "in_question": name in doubtful,
            "evidence": None
            if evidence["factors"] is None
            else float(evidence["factors"][j]),
        }
        for j, (name, rule) in enumerate(selector.coding_.items())
        if name in selector.important_factors_
    ]
    effects = [
        {
            "effect": name,
            **{
                key: float(fit[key][i]) for key in ("coef", "std_error", "t", "p_value")
            },
            "evidence": evidence["effects"].get(name, 0.0),
            "aliases": list(selector.aliases_[name]),
            "rivals": dict(record["rivals"][name]),
        }
        for i, name in enumerate(selector.active_effects_, start=1)
    ]
    n_runs = record["regression"]["n_runs"]
    misfit = [record["lack_of_fit"]] if record["lack_of_fit"] else []
    doubts = [*misfit, *evidence["doubts"], *_doubts(selector, fit, doubtful, nameless)]
    remarks = _remarks(selector, fit, view, response)
    if len(classes := record["classes"]) == 2:
        remarks.append(
            f"{response} is coded 0 for {classes[0]} and 1 for {classes[1]}."
        )
        doubts += [_TWO_OUTCOMES] * (n_runs < _MANY_RUNS)
        response = subject(response, classes)
    return Summary(
        method=type(selector).__name__,
        n_runs=n_runs,
        factors=factors,
        effects=effects,
        models=_best_models(selector),
        intercept=float(fit["coef"][0]),
        r2=fit["r2"],
        adjusted_r2=fit["adjusted_r2"],
        df_resid=fit["df_resid"],
        evidence_label=evidence["label"],
        score_label=evidence["score"],
        notes=[*evidence["notes"], *doubts, *remarks],
        lack_of_fit=record["lack_of_fit"],
        answer=state_answer(selector, response, nameless),
        doubts=doubts,
    )


def _best_models(selector: Any) -> list[dict[str, Any]]:
    """Joint models of the same factors count as one, with or without curvature."""
    merged: dict[str, dict[str, Any]] = {}
    for model in distinct_top_models(selector, len(selector.top_models_)):
        if (first := merged.setdefault(describe_model(model), model)) is not model:
            first["score"] += model["score"]
    models = list(merged.values())
    if any(model["joint"] for model in models):
        models.sort(key=lambda model: -round(model["score"], 9))
    return models[:_MODELS_SHOWN]


def _in_question(selector: Any) -> list[str]:
    """Name the important factors that no active effect holds under all its aliases."""
    effects = effects_of(selector)
    parents = dict(zip(effects.names, effects.parents.tolist(), strict=True))
    sure: set[int] = set()
    for name, aliases in selector.aliases_.items():
        sure |= set(parents[name]).intersection(*(parents[alias] for alias in aliases))
    settled = {effects.factors[j] for j in sure}
    return [name for name in selector.important_factors_ if name not in settled]


def _doubts(
    selector: Any, fit: dict[str, Any], doubtful: list[str], nameless: list[str]
) -> list[str]:
    """List what could make the answer wrong."""
    n_runs, chances = fit["n_runs"], getattr(selector, "factor_probability_", [])
    size, confounded = n_runs - fit["df_resid"], selector.confounded_effects_
    unsure = {
        selected: [
            f"{name} ({p:.2f})"
            for name, p in zip(selector.coding_, chances, strict=False)
            if UNLIKELY <= p < LIKELY
            and (name in selector.important_factors_) == selected
        ]
        for selected in (True, False)
    }
    aliased = [
        with_aliases(effect, same)
        for effect, same in selector.aliases_.items()
        if same and effect not in nameless
    ]
    crowded = (
        f"This model uses most of the runs ({size} parameters for {n_runs}). "
        "Other models may fit as well: confirm it with more runs."
    )
    listing = {
        "Selected, but far from sure (probability): {}.": unsure[True],
        "Not selected, but not ruled out (probability): {}.": unsure[False],
        "These runs cannot tell an effect from its exact aliases: {}.": aliased,
        "In question, as important only through one of several aliases: {}.": doubtful,
        "Curvature of unknown origin: {} stands for the squares of all its aliases, "
        "and makes no factor important. Runs with one factor at its middle level would "
        "find its source.": nameless,
        "Confounded with the blocks, so not estimable: {}.": confounded,
    }
    return [*_fill(listing), *[crowded] * (size > n_runs / 2)]


def _remarks(
    selector: Any, fit: dict[str, Any], view: View, response: str
) -> list[str]:
    """List what is needed to read the tables."""

    def of_kind(*kinds: str) -> list[str]:
        return [
            name for name, rule in selector.coding_.items() if rule["kind"] in kinds
        ]

    important, any_effect = selector.important_factors_, bool(selector.active_effects_)
    ratio = fit.get("ratio", 0.0)
    plain = {
        "No effect was selected, so the mean is predicted.": not any_effect,
        "The fit is exact, so there is no error to test against.": fit["exact"],
        "The repeats are readings, so their means are analysed.": view.averaged,
        f"The coefficients are those of {view.name(response)}.": view.scale != "linear",
    }
    listing = {
        "Each level has its own mean in the blocks: {}.": of_kind("block"),
        f"The variance between whole plots ({{}}) is {ratio:.3g} times that within "
        "them. Each effect is tested in its own stratum.": of_kind("whole_plot"),
        "Left out as constant or an identifier: {}.": of_kind("constant", "identifier"),
        "Low and high are the mean minus and plus one standard deviation for: {}.": [
            name for name in of_kind("continuous") if name in important
        ],
        "A level's coefficient is half its difference from the levels that are not "
        "listed, for: {}.": [name for name in of_kind("labels") if name in important],
    }
    baselines = [
        f"Every level of {name} is listed but {rest[0]}, with which they are compared. "
        "The response chose that level; another would give the same fit."
        for name, rest in _unlisted_levels(selector).items()
        if len(rest) == 1
    ]
    always = [
        "Coefficients are half the low-to-high effect.",
        "p-values after selection are optimistic: the same runs chose the effects and "
        "tested them.",
    ]
    applying = [note for note, applies in plain.items() if applies]
    return [*applying, *_fill(listing), *baselines, *always * any_effect]


def _unlisted_levels(selector: Any) -> dict[str, list[str]]:
    effects, active = effects_of(selector), record_of(selector)["active"]
    unlisted = defaultdict(list)
    for column, level in enumerate(effects.levels):
        if level is not None and column not in active:
            unlisted[effects.factors[effects.owner[column]]].append(level)
    return unlisted


def _fill(listing: dict[str, list[str]]) -> list[str]:
    return [note.format(", ".join(names)) for note, names in listing.items() if names]
