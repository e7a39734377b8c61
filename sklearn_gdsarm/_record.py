"""The record that every selector leaves of its fit, for reports to read."""

from typing import Any, TypedDict

from ._typing import FloatArray, IntArray


class Evidence(TypedDict):
    """What speaks for each effect and factor.

    Attributes
    ----------
    label
        What the values are, all of them between 0 and 1.
    effects, cutoff
        A value for each effect that has any, and the bar that the method sets it.
    factors, factor_cutoff
        Likewise for each input column.
    score
        The name of the number that ranks ``top_models_``.
    notes
        Cautions that are peculiar to the method.
    """

    label: str
    effects: dict[str, float]
    cutoff: float | None
    factors: FloatArray | None
    factor_cutoff: float | None
    score: str
    notes: list[str]


class Record(TypedDict):
    """What reports need beside the public attributes. Plain, so that it pickles.

    Attributes
    ----------
    active
        Where the active effects stand in the table of effects.
    regression
        The fields of their least-squares fit.
    rivals
        For each of them, the most correlated other effects.
    lack_of_fit
        The words of the `LackOfFitWarning`, if there was one.
    """

    active: IntArray
    evidence: Evidence
    regression: dict[str, Any]
    rivals: dict[str, dict[str, float]]
    lack_of_fit: str | None


def record_of(selector: Any) -> Record:
    return selector._record_


def distinct_top_models(selector: Any, most: int) -> list[dict[str, Any]]:
    """Return a fitted selector's best models, each once: ``effects`` and ``score``."""
    scores = {
        tuple(model["effects"]): model.get("criterion", model.get("probability"))
        for model in selector.top_models_
    }
    return [{"effects": list(key), "score": scores[key]} for key in list(scores)[:most]]
