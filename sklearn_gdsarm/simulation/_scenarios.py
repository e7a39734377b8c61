"""The kinds of response in a study: the paper's, counts of effects, or functions."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from .._validation import check_list, quoted, refuse, warn
from ._design import Design
from ._responses import Recipe

Scenario = Callable[[Design, np.random.RandomState], tuple[Any, Any]]

_PAPER = {
    "S1": (3, 0),
    "S2": (4, 0),
    "S3": (5, 0),
    "S4": (3, 1),
    "S5": (4, 1),
    "S6": (3, 2),
    "S7": (4, 2),
}
_NAMED = {**_PAPER, "noise": (0, 0)}


def _name_scenarios(scenarios: Any) -> dict[str, Any]:
    expected = "a non-empty list or dict of differently named scenarios"
    if isinstance(scenarios, Mapping):
        names, items = list(map(str, scenarios)), list(scenarios.values())
    else:
        items = (
            [scenarios]
            if callable(scenarios)
            else check_list("scenarios", scenarios, expected)
        )
        names = [getattr(item, "__name__", str(item)) for item in items]
    if not names or len(set(names)) < len(names):
        raise refuse("scenarios", scenarios, expected, True)
    return dict(zip(names, items, strict=True))


def make_scenarios(
    scenarios: Any, recipe: Callable[..., Recipe], design: Design
) -> dict[str, Scenario]:
    if scenarios is None:
        n_factors = len(design.factors)
        scenarios = [name for name, counts in _PAPER.items() if counts[0] <= n_factors]
        if not scenarios:
            raise ValueError(
                f"The paper's scenarios need 3 factors or more; the design has "
                f"{n_factors}. Give scenarios, such as [(1, 0), (2, 1)]."
            )
        if skipped := [name for name in _PAPER if name not in scenarios]:
            warn(f"Left out, as too large for {n_factors} factors: {quoted(skipped)}.")
    return {
        name: _make_scenario(scenario, recipe, design)
        for name, scenario in _name_scenarios(scenarios).items()
    }


def _make_scenario(
    scenario: Any, recipe: Callable[..., Recipe], design: Design
) -> Scenario:
    if callable(scenario):
        return partial(_call_scenario, scenario)
    counts = _NAMED.get(scenario) if isinstance(scenario, str) else scenario
    if not isinstance(counts, tuple | list) or len(counts) not in (2, 3):
        expected = (
            "'S1' to 'S7', 'noise', pairs (n_main, n_interactions), triples with "
            "n_squares, or functions"
        )
        raise refuse("scenarios", scenario, expected, True)
    made = recipe(*counts)
    made.check(design)
    return made


def _call_scenario(function: Any, design: Design, rng: np.random.RandomState) -> Any:
    return function(design.numbers.copy(), rng)
