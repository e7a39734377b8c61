"""The kinds of response in a study: the paper's, counts of effects, or functions."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any
from zlib import crc32

import numpy as np

from .._validation import check_list, is_integer, quoted, refuse, warn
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
_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")


def seed_of(name: str) -> int:
    """Counts get the same responses in a list as in a tuple."""
    return crc32(re.sub(r"^\[(\d+(, \d+)+)\]$", r"(\1)", name).encode())


def _name(scenario: Any) -> str:
    """Name a scenario alike in every process, which a memory address is not."""
    if isinstance(scenario, tuple | list | np.ndarray):
        counts = [int(n) if is_integer(n) else n for n in scenario]
        return str(counts if isinstance(scenario, list) else tuple(counts))
    if isinstance(scenario, partial):
        keywords = (f"{key}={value!r}" for key, value in scenario.keywords.items())
        arguments = ", ".join([*map(repr, scenario.args), *keywords])
        return _ADDRESS.sub("", f"{_name(scenario.func)}({arguments})")
    return getattr(scenario, "__name__", _ADDRESS.sub("", str(scenario)))


def _number_twins(names: list[str], items: list[Any]) -> list[str]:
    """Tell apart the callables that only their addresses would."""
    return [
        f"{name} {i + 1}"
        if name in names[:i] and callable(item) and not hasattr(item, "__name__")
        else name
        for i, (name, item) in enumerate(zip(names, items, strict=True))
    ]


def _name_scenarios(scenarios: Any) -> dict[str, Any]:
    expected = "a non-empty list or dict of differently named scenarios"
    if isinstance(scenarios, Mapping):
        names = list(map(str, scenarios))
        items = list(scenarios.values())
    else:
        items = (
            [scenarios]
            if callable(scenarios)
            else check_list("scenarios", scenarios, expected)
        )
        names = _number_twins([_name(item) for item in items], items)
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
            warn(
                f"Left out, as too large for {n_factors} factors: {quoted(skipped)}.",
                UserWarning,
            )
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
    if not isinstance(counts, tuple | list | np.ndarray) or len(counts) not in (2, 3):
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
