"""The error models of one experiment, each as a problem that the families can score.

docs/model_averaging.md gives the formulas.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.special import gammaln

from .._typing import FloatArray, IntArray
from ..design._aliases import SAME_COLUMN
from ..design._candidates import Candidates, r_factor, runs_per_chunk
from ..design._error_model import ErrorModel
from ..design._plots import Plots
from ..design._runs import Runs
from ..regression._bayes import BayesianRegression
from ..tables._response import Response
from ._family import Family

# The linear scale is four times as likely as the square root, or as the log.
_LINEAR_ODDS = 4.0
# Ratios, with their prior odds. Precise readings need the long tail: a grid that ended
# sooner would have to explain the noise between runs by effects.
INDEPENDENT = {0.0: 1.0}
_TAIL = {32.0 * 4**i: 0.5**i for i in range(1, 7)}
WHOLE_PLOT_RATIOS = dict.fromkeys((0.0, 0.5, 2.0, 8.0, 32.0), 1.0) | _TAIL
READING_RATIOS = {ratio: odds for ratio, odds in WHOLE_PLOT_RATIOS.items() if ratio}
# Repeated runs are true replicates as often as not.
REPEAT_RATIOS = WHOLE_PLOT_RATIOS | {0.0: 5.0}
# The work grows with the square of the runs, while one of them counts ever less.
MOST_RUNS_FOR_OUTLIER = 300
_FEWEST_DF_FOR_OUTLIER = 4


@dataclass(frozen=True)
class ErrorModelSettings:
    scales: list[ErrorModel]
    outlier_probability: float
    ratios: dict[float, float]


@dataclass(frozen=True)
class _Whitened:
    """The candidates at one ratio, and in their rows each scale's y and each run."""

    candidates: Candidates
    responses: FloatArray
    runs: FloatArray | None


class ErrorModels:
    """Every combination of a ratio, a scale, and no outlier or one: in that order.

    `build` gives the coded columns for some runs, of all candidates or of some.
    """

    def __init__(
        self,
        candidates: Candidates,
        build: Callable[..., FloatArray],
        runs: Runs,
        response: Response,
        settings: ErrorModelSettings,
    ) -> None:
        self._candidates, self._build, self._runs = candidates, build, runs
        self.scales, self.ratios = settings.scales, list(settings.ratios)
        self._responses = [scale.response(response) for scale in self.scales]
        self._least = np.array([own.least_variance for own in self._responses])
        self._df = candidates.n_runs - 1 - len(candidates.forced)
        possible = len(runs.coded) <= MOST_RUNS_FOR_OUTLIER and not response.is_binary
        enough = self._df >= _FEWEST_DF_FOR_OUTLIER
        self._chance = settings.outlier_probability if possible and enough else 0.0
        self._whitened: dict[float, _Whitened] = {}
        self._regressions: dict[tuple[Family, float], BayesianRegression] = {}
        by_ratio = [self._log_ratio_factor(ratio) for ratio in self.ratios]
        self.log_factors = (
            (by_ratio + np.log([*settings.ratios.values()]))[:, None, None]
            + self._log_scale_factors(response)[:, None]
            + np.array([self._log_outlier_factors(z.unit) for z in self._responses])
        )

    def error_model(self, position: int) -> ErrorModel:
        ratio, scale, case = np.unravel_index(position, self.log_factors.shape)
        outliers = (int(case) - 1,) if case else ()
        return replace(self.scales[scale], outliers=outliers, ratio=self.ratios[ratio])

    def candidates(self, error_model: ErrorModel) -> Candidates:
        """Return the candidates as a search under this error model should see them."""
        if error_model == ErrorModel():
            return self._candidates
        whitened = self._whiten(error_model.ratio)
        candidates = whitened.candidates
        scale = self.scales.index(replace(error_model, outliers=(), ratio=0.0))
        rows = np.vstack([candidates.columns, whitened.responses[scale]])
        if error_model.outliers and whitened.runs is not None:
            run = whitened.runs[error_model.outliers[0]]
            rows -= np.outer(rows @ run, run / (run @ run))
        left = max(float(rows[-1] @ rows[-1]), candidates.rss_floor)
        return replace(
            candidates,
            n_runs=candidates.n_runs - len(error_model.outliers),
            columns=_unit_rows(rows[:-1]),
            y=rows[-1] / np.sqrt(left),
            rss_floor=candidates.rss_floor / left,
            least_variance=self._least[scale] / left,
        )

    def log_weights(self, family: Family, models: IntArray) -> FloatArray:
        """Return the prior of each error model times each model's evidence under it."""
        grid = family.coefficients.grid(models.shape[1])
        evidence = [
            self._regression(family, ratio).log_evidence(models, grid)
            for ratio in self.ratios
        ]
        return np.stack(evidence, axis=1) + self.log_factors

    def _regression(self, family: Family, ratio: float) -> BayesianRegression:
        if (family, ratio) not in self._regressions:
            seen = self._whiten(ratio)
            made = family.regression(
                seen.candidates, seen.responses, seen.runs, self._least
            )
            self._regressions[family, ratio] = made
        return self._regressions[family, ratio]

    def _whiten(self, ratio: float) -> _Whitened:
        if ratio not in self._whitened:
            p, rows = len(self._candidates.effects), self._project(ratio)
            columns = (
                _unit_rows(rows[:p]) * (self._candidates.representative >= 0)[:, None]
            )
            responses, runs = np.split(rows[p:], [len(self.scales)])
            floor = max(response.rss_floor for response in self._responses)
            candidates = replace(
                self._candidates, columns=columns, y=responses[0], rss_floor=floor
            )
            self._whitened[ratio] = _Whitened(
                candidates, responses.copy(), runs.copy() if self._chance else None
            )
        return self._whitened[ratio]

    def _project(self, ratio: float) -> FloatArray:
        """Whiten the effects, responses and indicators; take out mean and blocks."""
        n_runs, basis = len(self._runs.coded), self._runs.blocks.basis
        extras = [response.unit for response in self._responses]
        if self._chance:
            extras.append(np.eye(n_runs))
        extra = np.column_stack(extras)
        known = 1 + basis.shape[1]
        width = known + len(self._candidates.effects) + extra.shape[1]

        def chunk(runs: IntArray) -> FloatArray:
            parts = [
                np.ones((len(runs), 1)),
                basis[runs],
                self._build(runs),
                extra[runs],
            ]
            if not ratio:
                return np.hstack(parts)
            return Plots.of(self._runs.plots.groups[runs]).whiten(
                np.hstack(parts), ratio
            )

        if n_runs > width:
            pieces = self._pieces(runs_per_chunk(width), bool(ratio))
            return r_factor(map(chunk, pieces), width)[known:, known:].T.copy()
        columns = chunk(np.arange(n_runs))
        q, rows = np.linalg.qr(columns[:, :known])[0], columns[:, known:].T
        return rows - rows @ q @ q.T

    def _pieces(self, step: int, whole_plots: bool) -> list[IntArray]:
        """Cut the runs into chunks, if need be only between plots."""
        n_runs = len(self._runs.coded)
        cuts = np.arange(step, n_runs, step)
        if not whole_plots:
            return np.split(np.arange(n_runs), cuts)
        ends = self._runs.plots.sizes.cumsum()
        cuts = np.setdiff1d(ends[ends.searchsorted(cuts)], n_runs)
        return np.split(np.argsort(self._runs.plots.groups, kind="stable"), cuts)

    @cached_property
    def _known(self) -> FloatArray:
        """The columns that have a flat prior."""
        runs = np.arange(len(self._runs.coded))
        forced = self._build(runs, list(self._candidates.forced))
        return np.column_stack([np.ones(len(runs)), self._runs.blocks.basis, forced])

    def _log_ratio_factor(self, ratio: float) -> float:
        if len(self.ratios) == 1:
            return 0.0
        plots = self._runs.plots
        known = plots.whiten(self._known, ratio)
        return -(plots.log_det(ratio) + np.linalg.slogdet(known.T @ known)[1]) / 2

    def _log_scale_factors(self, recorded: Response) -> FloatArray:
        if len(self.scales) == 1:
            return np.zeros(1)
        lengths = [
            scale.log_slope(recorded.values) + np.log(response.norm)
            for scale, response in zip(self.scales, self._responses, strict=True)
        ]
        odds = [_LINEAR_ODDS if s.scale == "linear" else 1.0 for s in self.scales]
        return np.log(odds) - self._df * (np.array(lengths) - lengths[0])

    def _log_outlier_factors(self, y: FloatArray) -> FloatArray:
        """An outlier is Cauchy about the others' mean, at twice their spread."""
        if not self._chance:
            return np.zeros(1)
        n, df = len(y), self._df
        others = np.broadcast_to(y, (n, n))[~np.eye(n, dtype=bool)].reshape(n, n - 1)
        width, gap = 2 * others.std(axis=1, ddof=1), y - others.mean(axis=1)
        # The other runs have a degree of freedom less, which changes the constant.
        constant = gammaln((df - 1) / 2) - gammaln(df / 2) + np.log(np.pi) / 2
        density = width / np.pi / (width**2 + gap**2)
        # A run that has a block or a forced effect to itself disagrees with no other.
        density *= (np.linalg.qr(self._known)[0] ** 2).sum(axis=1) < 1 - SAME_COLUMN
        with np.errstate(divide="ignore"):
            outlier = np.log(self._chance / n * density) + constant
            return np.append(np.log1p(-self._chance), outlier)


def _unit_rows(rows: FloatArray) -> FloatArray:
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    return rows / np.where(lengths > 1e-9, lengths, np.inf)
