"""Responses drawn as in the simulations of Singh and Stufken."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from .._typing import BoolArray, FloatArray, IntArray
from .._validation import HEREDITIES, check_integer, check_number, check_option
from ..design._effects import Effects
from ..regression._heredity import PARENTS_NEEDED
from ._design import Design
from ._faults import FAULTS, spoil


@dataclass(frozen=True)
class Recipe:
    """A way to draw responses. Called, it is a scenario of `screening_study`."""

    n_main: int
    n_interactions: int
    n_squares: int = 0
    _: KW_ONLY
    effect_size: float
    effect_sd: float
    noise: float
    heredity: str | None
    fault: str | None = None
    plot_noise: float = 0.0

    def check(self, design: Design) -> None:
        for name in ("n_main", "n_interactions", "n_squares"):
            check_integer(name, getattr(self, name), 0)
        for name in ("effect_size", "effect_sd", "noise", "plot_noise"):
            check_number(name, getattr(self, name), 0)
        check_option("heredity", self.heredity, HEREDITIES)
        check_option("fault", self.fault, FAULTS)
        n_factors, n_curved = len(design.factors), design.effects.is_square.sum()
        if self.n_main > n_factors:
            raise ValueError(
                f"n_main={self.n_main} is above the design's {n_factors} factors."
            )
        pairs = len(self._allowed_pairs(design.effects, design.factors[: self.n_main]))
        squares = min(n_curved, self.n_main) if self.heredity else n_curved
        for name, allowed, kind in (
            ("n_interactions", pairs, f"{n_factors} factors"),
            ("n_squares", squares, f"{n_curved} factors of three or more numbers"),
        ):
            if getattr(self, name) > allowed:
                raise ValueError(
                    f"{name}={getattr(self, name)} is above the {allowed} that {kind}, "
                    f"n_main={self.n_main} and heredity={self.heredity!r} allow."
                )

    def draw(
        self, design: Design, rng: np.random.RandomState
    ) -> tuple[FloatArray, IntArray, FloatArray]:
        """Return a response, the positions of its active effects, and their sizes."""
        table, runs = design.effects, design.runs
        active = self._choose(design, rng)
        coef = self._sizes(len(active) + 1, rng)
        # A square spans half the range of a coded factor.
        coef[1:][table.is_square[active]] *= 2
        signal = table.build(runs.coded, active) @ coef[1:]
        errors = rng.normal(0, self.noise, len(signal))
        if runs.blocks.df:
            levels = runs.blocks.columns @ runs.blocks.to_shifts.T
            signal += levels @ rng.normal(0, self.effect_size, levels.shape[1])
        if self.plot_noise:
            plots = runs.plots
            signal += rng.normal(0, self.plot_noise, len(plots.sizes))[plots.groups]
        y = coef[0] + signal + errors
        if self.fault:
            y = spoil(self.fault, signal, errors, self.effect_size, self.noise, rng)
        return y, active, coef[1:]

    def __call__(
        self, design: Design, rng: np.random.RandomState
    ) -> tuple[FloatArray, BoolArray]:
        y, active, _ = self.draw(design, rng)
        table = design.effects
        return y, np.isin(np.arange(len(table.factors)), table.parents[active])

    def _choose(self, design: Design, rng: np.random.RandomState) -> IntArray:
        table, factors = design.effects, rng.permutation(design.factors)
        squares = np.flatnonzero(table.is_square)
        squares = (
            rng.permutation(squares)[: self.n_squares]
            if self.n_squares
            else squares[:0]
        )
        if self.heredity:  # the curved factors are among the active ones
            later = ~np.isin(factors, table.parents[squares])
            factors = factors[np.argsort(later, kind="stable")]
        mains = factors[: self.n_main]
        pairs = rng.permutation(self._allowed_pairs(table, mains))[
            : self.n_interactions
        ]

        # Of a many-level factor, one level is active.
        def column(factor: int) -> int:
            own = table.mains_of([factor])
            return own[rng.randint(len(own))] if len(own) > 1 else own[0]

        columns = [[column(j) for j in pair] for pair in table.parents[pairs]]
        pairs = table.locate(table.kind[pairs], np.reshape(columns, (-1, 2)))
        return np.sort([*map(column, mains), *pairs, *squares]).astype(np.intp)

    def _sizes(self, count: int, rng: np.random.RandomState) -> FloatArray:
        sizes = rng.normal(self.effect_size, self.effect_sd, count)
        return sizes * rng.choice([-1, 1], count)

    def _allowed_pairs(self, effects: Effects, mains: IntArray) -> IntArray:
        """Return one interaction for each pair of factors that heredity allows."""
        support = np.isin(effects.parents, mains).sum(axis=1)
        leads = np.diff(effects.owner, prepend=-1) > 0
        first = effects.is_interaction & leads[effects.columns].all(axis=1)
        return np.flatnonzero(first & (support >= PARENTS_NEEDED[self.heredity]))
