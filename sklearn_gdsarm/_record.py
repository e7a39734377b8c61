"""The record that every selector leaves of its fit, for reports to read."""

from itertools import zip_longest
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
    joint
        For the first of those models, the factors of each joint one; else none.
    contenders
        More models than ``top_models_`` lists, if the method has them, for planning:
        ``effects``, ``probability``, whether it is ``joint``, and any ``views``, each
        as the fields of a `View` and a probability.
    notes, doubts
        Remarks that are peculiar to the method, and those that ask for a check.
    """

    label: str
    effects: dict[str, float]
    cutoff: float | None
    factors: FloatArray | None
    factor_cutoff: float | None
    score: str
    joint: list[list[str]]
    contenders: list[dict[str, Any]]
    notes: list[str]
    doubts: list[str]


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
    stated, favoured
        The fields of the `View` of `regression`, and of the one that the runs favour.
    favoured_regression
        The fit under the latter.
    wild
        Each outlier's ``run``, ``value`` and ``expected``.
    response
        The name of y.
    classes
        What 0 and 1 stand for, if y was two classes.
    """

    active: IntArray
    evidence: Evidence
    regression: dict[str, Any]
    rivals: dict[str, dict[str, float]]
    lack_of_fit: str | None
    stated: dict[str, Any]
    favoured: dict[str, Any]
    favoured_regression: dict[str, Any]
    wild: list[dict[str, Any]]
    response: str
    classes: list[Any]


def record_of(selector: Any) -> Record:
    return selector._record_


def distinct_top_models(selector: Any, most: int) -> list[dict[str, Any]]:
    """Return a fitted selector's best models, each once, as in `Summary.models`."""
    models: dict[tuple[str, ...], dict[str, Any]] = {}
    joint = record_of(selector)["evidence"]["joint"]
    for model, factors in zip_longest(selector.top_models_, joint):
        models[tuple(model["effects"])] = {
            "effects": list(model["effects"]),
            "score": model.get("criterion", model.get("probability")),
            "joint": list(factors or []),
        }
    return list(models.values())[:most]
