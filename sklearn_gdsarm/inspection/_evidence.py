"""The record in which every selector leaves its evidence, for reports to read."""

from typing import Any, TypedDict

from .._typing import FloatArray


class Evidence(TypedDict):
    """A plain dict, so that it pickles as one.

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


def distinct_top_models(selector: Any, most: int) -> list[dict[str, Any]]:
    """Return a fitted selector's best models, each once: ``effects`` and ``score``."""
    scores = {
        tuple(model["effects"]): model.get("criterion", model.get("probability"))
        for model in selector.top_models_
    }
    return [{"effects": list(key), "score": scores[key]} for key in list(scores)[:most]]
