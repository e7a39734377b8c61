"""Fill a `Summary` from a fitted selector, and choose the cautions that apply."""

from typing import Any

from .._fitted import effects_of
from .._record import distinct_top_models, record_of
from ._summary import Summary

_MODELS_SHOWN = 5


def summarize(selector: Any) -> Summary:
    """Read a fitted selector."""
    record = record_of(selector)
    fit, evidence = record["regression"], record["evidence"]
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
    n_runs = fit["n_runs"]
    misfit = [record["lack_of_fit"]] if record["lack_of_fit"] else []
    return Summary(
        method=type(selector).__name__,
        n_runs=n_runs,
        factors=factors,
        effects=effects,
        models=distinct_top_models(selector, _MODELS_SHOWN),
        intercept=selector.intercept_,
        r2=fit["r2"],
        adjusted_r2=fit["adjusted_r2"],
        df_resid=fit["df_resid"],
        evidence_label=evidence["label"],
        score_label=evidence["score"],
        notes=[*evidence["notes"], *misfit, *_notes(selector, n_runs, doubtful)],
        lack_of_fit=record["lack_of_fit"],
    )


def _in_question(selector: Any) -> list[str]:
    """Name the important factors that no active effect holds under all its aliases."""
    effects = effects_of(selector)
    parents = dict(zip(effects.names, effects.parents.tolist(), strict=True))
    sure: set[int] = set()
    for name, aliases in selector.aliases_.items():
        sure |= set(parents[name]).intersection(*(parents[alias] for alias in aliases))
    settled = {effects.factors[j] for j in sure}
    return [name for name in selector.important_factors_ if name not in settled]


def _nameless_curvature(selector: Any) -> list[str]:
    effects = effects_of(selector)
    squares = {effects.names[i] for i in effects.is_square.nonzero()[0]}
    return [
        e for e, same in selector.aliases_.items() if e in squares and squares & {*same}
    ]


def _notes(selector: Any, n_runs: int, doubtful: list[str]) -> list[str]:
    def of_kind(*kinds: str) -> list[str]:
        return [
            name for name, rule in selector.coding_.items() if rule["kind"] in kinds
        ]

    fit, important = record_of(selector)["regression"], selector.important_factors_
    size, nameless = n_runs - fit["df_resid"], _nameless_curvature(selector)
    aliased = any(same for e, same in selector.aliases_.items() if e not in nameless)
    empty, confounded = not selector.active_effects_, selector.confounded_effects_
    crowded = (
        f"This model uses most of the runs ({size} parameters for {n_runs}). "
        "Other models may fit as well: confirm it with more runs."
    )
    plain = {
        "No effect was selected, so the mean is predicted.": empty,
        crowded: size > n_runs / 2,
        "The fit is exact, so there is no error to test against.": fit["exact"],
        "These runs cannot tell an effect from its exact aliases.": aliased,
    }
    listing = {
        "In question, as important only through one of several aliases: {}.": doubtful,
        "Curvature of unknown origin: {} stands for the squares of all its aliases, "
        "and makes no factor important. Runs with one factor at its middle level would "
        "find its source.": nameless,
        "Each level has its own mean in the blocks: {}.": of_kind("block"),
        "Confounded with the blocks, so not estimable: {}.": confounded,
        "Left out as constant or an identifier: {}.": of_kind("constant", "identifier"),
        "Low and high are the mean minus and plus one standard deviation for: {}.": [
            name for name in of_kind("continuous") if name in important
        ],
        "A level's coefficient is half its difference from the levels that are not "
        "listed, for: {}.": [name for name in of_kind("labels") if name in important],
    }
    return [
        *(note for note, applies in plain.items() if applies),
        *(note.format(", ".join(names)) for note, names in listing.items() if names),
        "Coefficients are half the low-to-high effect.",
        "p-values after selection are optimistic: the same runs chose the effects and "
        "tested them.",
    ]
