"""Fill a `Summary` from a fitted selector, and choose the cautions that apply."""

from typing import Any

from .._record import distinct_top_models, record_of
from ..tables._coding import is_used
from ._summary import Summary

_MODELS_SHOWN = 5


def summarize(selector: Any) -> Summary:
    """Read a fitted selector."""
    record = record_of(selector)
    fit, evidence = record["regression"], record["evidence"]
    factors = [
        {
            "factor": name,
            "low": rule["low"],
            "high": rule["high"],
            "levels": rule.get("levels"),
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
        notes=[*evidence["notes"], *_notes(selector, n_runs)],
    )


def _notes(selector: Any, n_runs: int) -> list[str]:
    size, coding = len(selector.active_effects_), selector.coding_
    left_out = [name for name, rule in coding.items() if not is_used(rule)]
    continuous = [
        f for f in selector.important_factors_ if coding[f]["kind"] == "continuous"
    ]
    crowded = (
        f"This model uses most of the runs ({size + 1} parameters for {n_runs}). "
        "Other models may fit as well: confirm it with more runs."
    )
    exact, aliased = (
        record_of(selector)["regression"]["exact"],
        any(selector.aliases_.values()),
    )
    cautions = {
        "No effect was selected, so the mean is predicted.": not size,
        crowded: size + 1 > n_runs / 2,
        "The fit is exact, so there is no error to test against.": exact,
        "These runs cannot tell an effect from its exact aliases.": aliased,
        f"Left out as constant or an identifier: {', '.join(left_out)}.": left_out,
        f"Low and high are the mean minus and plus one standard deviation for: "
        f"{', '.join(continuous)}.": continuous,
        "Coefficients are half the low-to-high effect.": True,
        "p-values after selection are optimistic: the same runs chose the effects and "
        "tested them.": True,
    }
    return [note for note, applies in cautions.items() if applies]
