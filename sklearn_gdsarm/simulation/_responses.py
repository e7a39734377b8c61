"""Responses drawn as in the simulations of Singh and Stufken."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._typing import BoolArray, FloatArray, IntArray
from .._validation import HEREDITIES, check_integer, check_number, check_option
from ..design._effects import Effects, list_effects
from ..regression._heredity import PARENTS_NEEDED
from ..tables._coding import apply_coding, is_used, learn_coding
from ..tables._table import Table, read_table


@dataclass(frozen=True)
class Design:
    table: Table
    effects: Effects
    coded: FloatArray


@dataclass(frozen=True)
class Recipe:
    """A way to draw responses. Called, it is a scenario of `screening_study`."""

    n_main: int
    n_interactions: int
    effect_size: float
    effect_sd: float
    noise: float
    heredity: str | None

    def check(self, effects: Effects) -> None:
        n_factors = len(effects.factors)
        check_integer("n_main", self.n_main, 0)
        check_integer("n_interactions", self.n_interactions, 0)
        for name in ("effect_size", "effect_sd", "noise"):
            check_number(name, getattr(self, name), 0)
        check_option("heredity", self.heredity, HEREDITIES)
        if self.n_main > n_factors:
            raise ValueError(
                f"n_main={self.n_main} is above the design's {n_factors} factors."
            )
        allowed = len(self._allowed_pairs(effects, np.arange(self.n_main)))
        if self.n_interactions > allowed:
            raise ValueError(
                f"n_interactions={self.n_interactions} is above the {allowed} that "
                f"{n_factors} factors, n_main={self.n_main} and "
                f"heredity={self.heredity!r} allow."
            )

    def draw(
        self, design: Design, rng: np.random.RandomState
    ) -> tuple[FloatArray, IntArray, FloatArray]:
        """Return a response, the positions of its active effects, and their sizes."""
        table, coded = design.effects, design.coded
        n_runs, m = coded.shape
        mains = rng.permutation(m)[: self.n_main]
        pairs = rng.permutation(self._allowed_pairs(table, mains))[
            : self.n_interactions
        ]
        effects = np.sort(np.append(mains, pairs))
        coef = rng.normal(self.effect_size, self.effect_sd, len(effects) + 1)
        coef *= rng.choice([-1, 1], len(coef))
        signal = coef[0] + table.build(coded, effects) @ coef[1:]
        return signal + rng.normal(0, self.noise, n_runs), effects, coef[1:]

    def __call__(
        self, design: Design, rng: np.random.RandomState
    ) -> tuple[FloatArray, BoolArray]:
        y, effects, _ = self.draw(design, rng)
        table = design.effects
        return y, np.isin(np.arange(len(table.factors)), table.parents[effects])

    def _allowed_pairs(self, effects: Effects, mains: IntArray) -> IntArray:
        supported = (
            np.isin(effects.parents, mains).sum(axis=1) >= PARENTS_NEEDED[self.heredity]
        )
        return np.flatnonzero(effects.is_interaction & supported)


def code_design(design: Any) -> Design:
    """Read a user's design, all of whose columns must be factors that vary."""
    table = read_table(design)
    coding = learn_coding(table)
    for name, rule in coding.items():
        if not is_used(rule):
            raise ValueError(
                f"Column {name!r} of the design is no factor ({rule['kind']}). Drop it."
            )
    return Design(table, list_effects(coding), apply_coding(coding, table))
