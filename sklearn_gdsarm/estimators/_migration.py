"""Bring the state of an estimator that an earlier release pickled up to date."""

from typing import Any

import numpy as np

from ..design._effects import list_effects


def migrate(state: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    """Add the arguments that the pickle lacks, and convert its fitted state."""
    state = {**defaults, **state}
    if "coding_" in state:
        state.setdefault("curved_factors_", [])
    if "_parents_" in state:
        _selector_of_0_1(state)
    if "_record_" in state and "favoured" not in state["_record_"]:
        _selector_of_0_2(state)
    if "_record_" in state and not isinstance(state["_record_"]["wild"], list):
        _selector_of_0_3(state["_record_"])
    return state


def _selector_of_0_1(state: dict[str, Any]) -> None:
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


def _selector_of_0_2(state: dict[str, Any]) -> None:
    """That release knew the plain view alone."""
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


def _selector_of_0_3(record: dict[str, Any]) -> None:
    """That release knew one outlier at most."""
    record["wild"] = [record["wild"]] if record["wild"] else []
    views = [record["stated"], record["favoured"]]
    for contender in record["evidence"]["contenders"]:
        views += [view for view, _ in contender.get("views", [])]
    for view in views:
        if (run := view.pop("wild", None)) is not None:
            view["outliers"] = (run,)
