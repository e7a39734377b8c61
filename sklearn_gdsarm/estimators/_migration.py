"""Bring the state of an estimator that an earlier release pickled up to date."""

from typing import Any

from .._record import Record
from ..design._effects import list_effects


def migrate(state: dict[str, Any], defaults: dict[str, Any]) -> dict[str, Any]:
    """Add the arguments that the pickle lacks, and convert its fitted state."""
    state = {**defaults, **state}
    if "coding_" in state:
        state.setdefault("curved_factors_", [])
    if "_parents_" in state:
        _selector_of_0_1(state)
    return state


def _selector_of_0_1(state: dict[str, Any]) -> None:
    del state["_parents_"]
    effects = list_effects(state["coding_"])
    state["_record_"] = Record(
        active=effects.find("active_effects_", state["active_effects_"]),
        evidence=state.pop("_evidence_"),
        regression=state.pop("_regression_"),
        rivals=state.pop("_rivals_"),
    )
