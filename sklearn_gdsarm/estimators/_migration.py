"""Bring the state of an estimator that an earlier release pickled up to date.

Each step turns one release's fitted state into that of the next.
"""

from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np

from ..averaging._coefficients import USUAL_EFFECT_SIZE
from ..design._effects import Effects, list_effects, list_mains
from ..design._error_model import ErrorModel
from ..design._pairs import pairs_among
from ..fitting._selection import distinct_models
from ..regression._inference import Regression
from ..results._findings import Finding, Outlier, StoredText
from ..results._result import Evidence, Fit, FitResult, WeightedModel
from ..results._storage import from_plain
from ..tables._table import find_columns

# With these, a pickle from before an argument was added refits as it did.
_OLD_DEFAULTS = {"shortlist": None, "mode": "experiment"}


def migrate(
    state: dict[str, Any], defaults: dict[str, Any], method: str
) -> dict[str, Any]:
    """Add the arguments that the pickle lacks, and convert its fitted state."""
    as_it_was = {
        name: _OLD_DEFAULTS[name] for name in _OLD_DEFAULTS if name in defaults
    }
    state = {**defaults, **as_it_was, **state}
    if "coding_" in state:
        state.setdefault("curved_factors_", [])
    if "_positions_" in state:
        state.setdefault("_pairs_", None)
        state.setdefault("_bends_", [])
    if "_parents_" in state:
        _from_0_1(state)
    if "_record_" in state and "favoured" not in state["_record_"]:
        _from_0_2(state)
    if "_record_" in state:
        state["_result_"] = _from_0_3(state, state.pop("_record_"), method)
    elif "_result_" in state:
        state["_result_"] = _from_0_5(from_plain(state["_result_"]))
    return state


def _from_0_1(state: dict[str, Any]) -> None:
    del state["_parents_"]
    effects = list_effects(state["coding_"])
    regression = state.pop("_regression_")
    n_runs = regression["df_resid"] + len(regression["coef"])
    evidence = state.pop("_evidence_")
    evidence.update(joint=[], contenders=[])
    if "factor_probability_" in state:
        state["joint_probability_"] = 0.0
    state.update(block_effects_={}, confounded_effects_=[])
    state["_record_"] = {
        "active": effects.find("active_effects_", state["active_effects_"]),
        "evidence": evidence,
        "regression": {**regression, "n_runs": n_runs, "shifts": np.empty(0)},
        "lack_of_fit": None,
        "rivals": state.pop("_rivals_"),
    }


def _from_0_2(state: dict[str, Any]) -> None:
    """That release knew the plain error model alone."""
    record = state["_record_"]
    state["_record_"] = {
        **record,
        "stated": {},
        "favoured": {},
        "favoured_regression": record["regression"],
        "wild": None,
        "response": "y",
        "classes": [],
        "evidence": {**record["evidence"], "doubts": []},
    }
    if "factor_probability_" in state:
        state["scale_probability_"] = {"linear": 1.0, "sqrt": 0.0, "log": 0.0}
        state["outlier_probability_"] = np.zeros(record["regression"]["n_runs"])
        state["whole_plot_ratio_"] = 0.0


def _from_0_3(state: dict[str, Any], record: dict[str, Any], method: str) -> FitResult:
    """Its coefficients stay as they were stored, so that it predicts as it did."""
    coding = state["coding_"]
    active = record["active"]
    old = record["evidence"]
    effects = list_effects(coding, state["curved_factors_"])
    forced = effects.mains_of(find_columns("force", state["force"], list(coding)))
    top_models = distinct_models(
        (
            model["effects"],
            model.get("criterion", model.get("probability")),
            joint or [],
        )
        for model, joint in zip_longest(state["top_models_"], old["joint"])
    )
    kept = ("label", "effects", "score", "cutoff", "factors", "factor_cutoff")
    return FitResult(
        method=method,
        coding=coding,
        curved=state["curved_factors_"],
        levels={},
        response=record["response"],
        classes=record["classes"],
        n_runs=record["regression"]["n_runs"],
        fingerprint=None,
        important=state["important_factors_"],
        active=active,
        forced=np.intersect1d(active, forced).astype(np.intp),
        aliases=state["aliases_"],
        correlated=record["rivals"],
        aliased_squares=_aliased_squares(state["aliases_"], effects),
        confounded=state["confounded_effects_"],
        fit=Fit(
            _error_model(record["favoured"]),
            Regression(**record["favoured_regression"]),
        ),
        stated=Fit(_error_model(record["stated"]), Regression(**record["regression"])),
        evidence=Evidence(top_models=top_models, **{key: old[key] for key in kept}),
        models=_weighted_models(state, old["contenders"], effects),
        max_effect_size=state.get("max_effect_size", USUAL_EFFECT_SIZE),
        findings=_findings(record),
    )


def _from_0_5(result: FitResult) -> FitResult:
    """That release listed every pair of a shortlist's factors, and stored none."""
    if result.shortlist is None or result.pairs is not None:
        return result
    mains = list_mains(result.coding)
    columns = np.flatnonzero(np.isin(mains.factors, result.shortlist)[mains.owner])
    return replace(result, pairs=pairs_among(mains.owner, columns))


def _error_model(stored: dict[str, Any]) -> ErrorModel:
    fields = {name: value for name, value in stored.items() if name != "wild"}
    run = stored.get("wild")
    return ErrorModel(**fields, outliers=() if run is None else (run,))


def _aliased_squares(aliases: dict[str, list[str]], effects: Effects) -> Any:
    squares = {effects.names[i] for i in np.flatnonzero(effects.is_square)}
    groups = [squares & {e, *same} for e, same in aliases.items() if e in squares]
    shared = {name for group in groups if len(group) > 1 for name in group}
    return effects.find("aliases_", sorted(shared))


def _weighted_models(
    state: dict[str, Any], contenders: list[dict[str, Any]], effects: Effects
) -> list[WeightedModel]:
    if "coef_path_" in state:
        return []
    listed = contenders or state["top_models_"]
    if "factor_probability_" not in state:
        listed = [*listed, {"effects": state["active_effects_"]}]
    position = {name: i for i, name in enumerate(effects.names)}
    return [
        WeightedModel(
            tuple(position[name] for name in model["effects"]),
            model.get("probability", 1.0),
            model.get("joint", False),
            [
                (_error_model(error_model), p)
                for error_model, p in model.get("views", [({}, 1.0)])
            ],
        )
        for model in listed
    ]


def _findings(record: dict[str, Any]) -> list[Finding]:
    evidence = record["evidence"]
    found: list[Finding] = [StoredText(words, "note") for words in evidence["notes"]]
    found += [StoredText(words, "doubt") for words in evidence["doubts"]]
    if record["wild"]:
        allowed_for = record["favoured"].get("wild") is not None
        handling: Any = "in coefficients" if allowed_for else "kept"
        found.append(Outlier(**record["wild"], handling=handling))
    elif record["lack_of_fit"]:
        found.append(StoredText(record["lack_of_fit"], "misfit"))
    return found
