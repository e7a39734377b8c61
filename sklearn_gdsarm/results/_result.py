"""The result of a fit: one model, one error model, and the evidence for them."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from .._messages import in_mode, joined
from .._typing import FloatArray, IntArray, Model
from ..design._effect import Effect
from ..design._effects import Effects, list_effects
from ..design._error_model import ErrorModel
from ..design._levels import Ends, coded_levels
from ..regression._inference import Regression
from ..tables._coding import Coding, is_used
from ..tables._response import subject
from ._findings import Finding, LikelySlip, Mixture, Outlier, Rank, SuspectRun
from ._fingerprint import Fingerprint
from ._pass_findings import Confirmed

# Between these probabilities, a factor or an effect could go either way.
UNLIKELY = 0.25
LIKELY = 0.7
# An effect is clear below this p-value.
CLEAR = 0.01
# The label of the evidence of a confirmed model.
LOG_EVIDENCE = "Log evidence"


def is_in_doubt(probability: float) -> bool:
    return UNLIKELY <= probability < LIKELY


@dataclass(frozen=True)
class TopModel:
    """One of the best models. `joint` holds the factors of a joint one."""

    effects: list[str]
    score: float
    joint: list[str]


@dataclass(frozen=True)
class WeightedModel:
    """A model to forecast and plan with, and the probabilities of its error models."""

    effects: Model
    weight: float
    joint: bool = False
    error_models: list[tuple[ErrorModel, float]] = field(
        default_factory=lambda: [(ErrorModel(), 1.0)]
    )


@dataclass(frozen=True)
class Evidence:
    """What speaks for each effect and factor.

    Attributes
    ----------
    label
        What the values are.
    effects, cutoff
        A value for each effect that has any, and the bar that the method sets it.
    factors, factor_cutoff
        Likewise for each input column. Only probabilities have such a bar.
    score, top_models
        The name of the number that ranks the best models, and those, each once.
    """

    label: str
    effects: dict[str, float]
    score: str
    top_models: list[TopModel]
    cutoff: float | None = None
    factors: FloatArray | None = None
    factor_cutoff: float | None = None


@dataclass(frozen=True)
class Fit:
    """The active effects' regression under an error model."""

    error_model: ErrorModel
    regression: Regression


@dataclass(frozen=True, eq=False)
class FitResult:
    """All that summaries, Displays, forecasts, plans and the command may know.

    Effects are given by name, or by their position in `effects`.

    Attributes
    ----------
    levels
        The design's low and high, where the coding has others.
    classes
        What 0 and 1 stand for, if y was two classes.
    fingerprint
        Recognises the training runs. An old pickle has none.
    aliases, correlated
        For each active effect, the others with its column, and the closest of the rest.
    aliased_squares
        The squares that several factors share, as centre runs make them.
    fit
        The fit that is reported, on the scale that the runs favour.
    stated
        The same on the scale that the user stated: ``effect_coef_`` and ``predict``.
    models, max_effect_size
        What forecasts and plans average over, and the prior of their coefficients.
    shortlist
        The factors that the selector ran on, if not all.
    importances, scores, log_evidence, effect_evidence
        Of each column, of the model and of each effect. An old pickle lacks them.
    more_correlated
        How many close effects `correlated` leaves out.
    settings
        The coded levels of active factors that have over two, above their shares.
    pairs, centres
        The interactions that `effects` lists, if not all, and in table mode the means
        of the coded columns.
    bends
        The fields of each bend that `effects` lists.
    unseen
        In table mode, the corners of active interactions that no run is near.
    """

    method: str
    coding: dict[str, Coding]
    curved: list[str]
    levels: dict[str, Ends]
    response: str
    classes: list[Any]
    n_runs: int
    fingerprint: Fingerprint | None
    important: list[str]
    active: IntArray
    forced: IntArray
    aliases: dict[str, list[str]]
    correlated: dict[str, dict[str, float]]
    aliased_squares: IntArray
    confounded: list[str]
    fit: Fit
    stated: Fit
    evidence: Evidence
    models: list[WeightedModel]
    max_effect_size: float
    findings: list[Finding]
    shortlist: list[str] | None = None
    importances: FloatArray | None = None
    log_evidence: float | None = None
    more_correlated: dict[str, int] = field(default_factory=dict)
    settings: dict[str, FloatArray] = field(default_factory=dict)
    effect_evidence: dict[str, float] | None = None
    scores: FloatArray | None = None
    pairs: IntArray | None = None
    centres: FloatArray | None = None
    bends: list[tuple[Any, ...]] = field(default_factory=list)
    unseen: dict[str, list[list[int]]] = field(default_factory=dict)

    @cached_property
    def effects(self) -> Effects:
        bends = map(Effect._make, self.bends)
        return list_effects(self.coding, self.curved, self.pairs, self.centres, bends)

    @property
    def mode(self) -> str:
        return "experiment" if self.centres is None else "table"

    @property
    def is_confirmed(self) -> bool:
        """Tell whether the selector only proposed, and the evidence decided."""
        return any(isinstance(found, Confirmed) for found in self.findings)

    @property
    def deciding_evidence(self) -> Evidence:
        """What says why each active effect was kept."""
        if not self.is_confirmed:
            return self.evidence
        gains = self.effect_evidence or {}
        return replace(
            self.evidence,
            label=LOG_EVIDENCE,
            effects=gains,
            cutoff=None,
            factors=None,
        )

    @property
    def factors(self) -> list[str]:
        return [name for name, rule in self.coding.items() if is_used(rule)]

    @property
    def active_names(self) -> list[str]:
        return [self.effects.names[i] for i in self.active]

    @property
    def subject(self) -> str:
        """What an effect raises or lowers."""
        return subject(self.response, self.classes)

    @cached_property
    def probabilities(self) -> dict[str, float]:
        """Each factor's probability; nothing for a method that gives none."""
        evidence = self.evidence
        if evidence.factor_cutoff is None or evidence.factors is None:
            return {}
        chances = dict(zip(self.coding, evidence.factors.tolist(), strict=True))
        return {name: chances[name] for name in self.factors}

    @property
    def unknown_curvature(self) -> list[str]:
        """The active squares that stand for those of several factors."""
        shared = np.intersect1d(self.active, self.aliased_squares)
        return [self.effects.names[i] for i in shared]

    @property
    def aliased(self) -> dict[str, list[str]]:
        """The other active effects that have aliases."""
        squares = self.unknown_curvature
        return {
            e: same for e, same in self.aliases.items() if same and e not in squares
        }

    @property
    def in_question(self) -> list[str]:
        """The important factors that no active effect holds under all its aliases."""
        settled: set[str] = set()
        for name, aliases in self.aliases.items():
            settled |= self.parents(name).intersection(*map(self.parents, aliases))
        return [name for name in self.important if name not in settled]

    @property
    def only_forced(self) -> list[str]:
        """The active effects that are forced, and that the runs do not show."""
        p_values = self.fit.regression.p_value[1:]
        doubtful = np.isin(self.active, self.forced) & ~(p_values < CLEAR)
        if self.fit.regression.exact:
            doubtful &= self.sizes <= 1e-7 * self.sizes.max(initial=0)
        return [self.effects.names[i] for i in self.active[doubtful]]

    @property
    def outliers(self) -> list[Outlier]:
        return [found for found in self.findings if isinstance(found, Outlier)]

    @property
    def slips(self) -> list[LikelySlip]:
        return [found for found in self.findings if isinstance(found, LikelySlip)]

    @property
    def mixture(self) -> Mixture | None:
        return next((m for m in self.findings if isinstance(m, Mixture)), None)

    @property
    def left_out(self) -> tuple[int, ...]:
        """The outliers that the reported fit goes without."""
        handled = ("left out", "in coefficients")
        return tuple(found.run for found in self.outliers if found.handling in handled)

    @property
    def lack_of_fit(self) -> str | None:
        return joined(" ", self.describe("misfit")) or None

    def describe(self, rank: Rank) -> list[str]:
        return [
            in_mode(f.describe(), self.mode) for f in self.findings if f.rank == rank
        ]

    def parents(self, effect: str) -> set[str]:
        own = self.effects.parents[self._positions[effect]]
        return {self.effects.factors[j] for j in own}

    def low_and_high(self, factor: str) -> tuple[Any, Any]:
        rule = self.coding[factor]
        return self.levels.get(factor, (rule["low"], rule["high"]))

    @cached_property
    def coded_levels(self) -> FloatArray:
        """Those levels of each coded column: a row of low ones, and a row of high."""
        return coded_levels(self.coding, self.levels)

    @property
    def half_ranges(self) -> FloatArray:
        """What turns each active coefficient into one for low as -1 and high as +1."""
        halves = np.diff(self.coded_levels, axis=0) / 2
        first, second = halves[0, self.effects.columns[self.active].T]
        return np.where(self.effects.is_product[self.active], first * second, first)

    @property
    def sizes(self) -> FloatArray:
        """The size of each active coefficient, on that coding."""
        return np.abs(self.fit.regression.coef[1:] * self.half_ranges)

    def columns(self, coded: FloatArray) -> FloatArray:
        """Build the active effects for some coded runs."""
        return self.effects.build(coded, self.active)

    def renumbered(self, rows: IntArray) -> FitResult:
        """Return the result for the same runs, of which run i is now in `rows[i]`."""

        def move(error_model: ErrorModel) -> ErrorModel:
            return replace(
                error_model, outliers=tuple(rows[list(error_model.outliers)].tolist())
            )

        findings = [
            replace(found, run=int(rows[found.run]))
            if isinstance(found, Outlier | SuspectRun | LikelySlip)
            else found
            for found in self.findings
        ]
        models = [
            replace(
                model,
                error_models=[
                    (move(error_model), p) for error_model, p in model.error_models
                ],
            )
            for model in self.models
        ]
        fit = replace(self.fit, error_model=move(self.fit.error_model))
        return replace(self, findings=findings, models=models, fit=fit)

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: i for i, name in enumerate(self.effects.names)}
