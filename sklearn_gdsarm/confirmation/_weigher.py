"""Weigh effects of the whole table by the log evidence that a model gains with them."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import orth

from .._numerics import chunks
from .._typing import FloatArray
from ..design._aliases import unit_columns
from ..design._effect import Effect, columns_of
from ..design._plots import Plots
from ..design._sample import Sample
from ._log_odds import LogOdds
from ._losses import Drops, LeastSquares, Loss, Ranks
from ._model import QRModel
from ._multiplicity import Multiplicity


class Step(NamedTuple):
    """A model, and the log evidence that its last effect added."""

    model: QRModel
    gain: float


class Screen(NamedTuple):
    """What is known of some offers before any is fitted.

    Attributes
    ----------
    merit
        The gain, up to a constant; -inf if too few rows agree with the residual.
    bound
        The most that the groups allow the gain to be.
    alone
        The size of the correlation with y.
    """

    merit: FloatArray
    bound: FloatArray
    alone: FloatArray


def choose_loss(sample: Sample) -> Loss:
    if not sample.is_table or sample.response.is_constant:
        return LeastSquares(sample)
    return LogOdds(sample) if sample.response.is_binary else Ranks(sample)


class Weigher:
    """An effect's evidence is what the loss gains, less the cost of its choice."""

    def __init__(self, sample: Sample) -> None:
        self.sample = sample
        self.loss = choose_loss(sample)
        self.multiplicity = Multiplicity(sample)

    def model(self, effects: Sequence[Effect]) -> QRModel:
        return QRModel(tuple(effects), *np.linalg.qr(self._columns(effects)))

    def extended(self, model: QRModel, effects: Sequence[Effect]) -> QRModel:
        return model.extended(effects, self._columns(effects))

    def add_best(
        self, model: QRModel, y: FloatArray, offers: Sequence[Effect]
    ) -> Step | None:
        """Add the offer with the most evidence, if any can be added at all."""
        best = None
        to_fit = self.loss.n_fitted
        for offer in self._ranked(model, y, list(dict.fromkeys(offers))):
            larger = self.extended(model, [offer])
            if len(larger) == len(model):
                continue
            gain = plain = self._plain_gains(larger, [[offer]], y)[0]
            if best is None or plain > best.gain:
                gain = min(plain, self._ceiling(larger, [offer], y))
            if best is None or gain > best.gain:
                best = Step(larger, gain)
            # An offer that was held back leaves its turn to the next.
            to_fit -= gain == plain or plain <= 0
            if not to_fit:
                break
        return best

    def gains(self, model: QRModel, drops: Drops) -> list[float]:
        """Return the log evidence that a model loses with each drop."""
        if not self.loss.tames:
            return self._gains(model, drops, self.loss.y)
        return [
            self._gains(model, [dropped], self.loss.response(model.without(dropped)))[0]
            for dropped in drops
        ]

    def log_evidence(self, model: QRModel) -> float:
        """Return that of a whole model, always for y itself."""
        return self._plain_gains(model, [model.effects], self.loss.y)[0]

    def screen(self, model: QRModel, y: FloatArray, offers: Sequence[Effect]) -> Screen:
        residual = self.loss.residual(model, y)
        groups = self.sample.groups
        needed = np.array([self.loss.rows_needed * (not e.is_main) for e in offers])
        fit, bound, alone = np.full((3, len(offers)), np.inf)
        for piece in chunks(len(offers), len(y)):
            columns = self._columns(offers[piece])
            added, new = self.loss.screen(model, y, columns)
            parts = residual[:, None] * new
            fit[piece] = np.where(agreement(parts) >= needed[piece], added, -np.inf)
            alone[piece] = np.abs(self.loss.y @ columns)
            if groups:
                bound[piece] = _bound(agreement(groups.sums(parts)), 1, groups, model)
        costs = self.multiplicity.added_costs(model.effects, offers)
        return Screen(fit - costs, bound - costs, alone)

    def _ranked(
        self, model: QRModel, y: FloatArray, offers: list[Effect]
    ) -> list[Effect]:
        merit, bound, alone = self.screen(model, y, offers)
        # The last two levels of a factor tie. Their names must not decide between them.
        order = np.lexsort((-alone.round(9), -merit.round(6), bound <= 0))
        return [offers[i] for i in order if merit[i] > -np.inf]

    def _columns(self, effects: Sequence[Effect]) -> FloatArray:
        """Build effects at length 1, and take out what is in every model."""
        sample = self.sample
        built = sample.build(effects)
        return sample.remove_known(unit_columns(built, sample.runs.blocks.basis))

    def _gains(self, model: QRModel, drops: Drops, y: FloatArray) -> list[float]:
        plain = self._plain_gains(model, drops, y)
        return list(map(min, plain, (self._ceiling(model, d, y) for d in drops)))

    def _plain_gains(self, model: QRModel, drops: Drops, y: FloatArray) -> list[float]:
        cost = self.multiplicity.cost
        whole = cost(model.effects)
        return [
            min(gain, self._group_bound(model, d, y)) - whole + cost(model.others(d))
            for gain, d in zip(self.loss.gains(model, drops, y), drops, strict=True)
        ]

    def _group_bound(
        self, model: QRModel, dropped: Collection[Effect], y: FloatArray
    ) -> float:
        if not ((groups := self.sample.groups) and dropped):
            return np.inf
        smaller = model.without(dropped)
        new = self.loss.screen(smaller, y, self._columns(list(dropped)))[1]
        sums = groups.sums(self.loss.residual(smaller, y)[:, None] * new)
        agreeing = np.sum(orth(sums).sum(axis=0) ** 2)
        return float(_bound(agreeing, len(dropped), groups, smaller))

    def _ceiling(
        self, model: QRModel, dropped: Collection[Effect], y: FloatArray
    ) -> float:
        """On a table, a product gains no more than beside whole curves of its columns.

        Otherwise it could stand in for a curve in either, where they are correlated.
        Nothing is chosen in this comparison, so it has no cost.
        """
        if not self.sample.is_table or not all(e.is_interaction for e in dropped):
            return np.inf
        columns = sorted(columns_of(dropped))
        curves = [e for i in columns for e in self.sample.runs.knots.whole_curve(i)]
        beside = self.extended(model.without(dropped), curves)
        larger = self.extended(beside, list(dropped))
        return self.loss.gains(larger, [dropped], y)[0]


def agreement(parts: FloatArray) -> FloatArray:
    """Count the rows that agree in each column of their parts in a score.

    That is the squared t statistic with a sandwich variance. No row adds over 1 to it.
    """
    squares = np.einsum("rc,rc->c", parts, parts)
    return parts.sum(axis=0) ** 2 / np.where(squares > 0, squares, np.inf)


def _bound(
    agreeing: FloatArray, n_effects: int, groups: Plots, model: QRModel
) -> FloatArray:
    """Return the most that effects can add to a model: BIC, with groups for rows.

    The model has spent groups already: one for each effect that is constant in them.
    Otherwise a model with nearly an effect for each group would confirm itself.
    """
    count = len(groups.sizes)
    spent = np.sum(groups.sums(model.q) ** 2 / groups.sizes[:, None])
    return (agreeing * (1 - spent / count) - n_effects * np.log(count)) / 2
