"""The analysis of variance of a fit's runs; docs/classical.md has the rules."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import orth
from scipy.special import fdtrc

from .._messages import Message, rows_in_words
from .._report import in_words
from .._typing import FloatArray
from .._validation import check_option
from ..design._plots import Plots
from ..design._runs import Runs
from ..regression._pure_error import CellMeans, SumOfSquares
from ..results._access import TrainingData, training_data
from ..results._findings import Finding
from ..results._result import CLEAR, FitResult
from ..tables._response import Response
from ._anova_table import AnovaTable
from ._terms import Term, Terms, merge_aliases

# A test with fewer df in its error than this can miss even a large effect.
_FEWEST_DF = 4
# Larger models are not tried: before their aliases are merged, and after.
_MOST_CELLS = 20_000_000
_MOST_COLUMNS = 300
# Rounding leaves less than these shares of a singular value and of a sum of squares.
_RANK = 1e-7
_NO_ERROR = 1e-20
_SECOND_ORDER = "the second-order model"
_AS_FITTED = "the active effects"


def anova(selector: Any, X: Any, y: Any, *, terms: str = "auto") -> AnovaTable:
    """Make the analysis of variance of the runs that a selector was fitted to.

    Each sum of squares is adjusted for all other terms (type III), with numbers coded
    about the middle of their range, and measurements about their mean. The table is on
    the scale of the reported fit, and goes without its outliers. Whole plots have a
    stratum of their own.

    Parameters
    ----------
    selector : estimator
        A fitted selector of this package.
    X : array-like or data frame of shape (n_runs, n_factors)
        The runs that it was fitted to.
    y : array-like of shape (n_runs,)
        Their responses.
    terms : {"auto", "active"}, default="auto"
        The terms to test. "auto" takes the fullest of these that leaves a residual:
        the second-order model; all main effects with the active effects; the active
        effects. "active" takes the last, as does a fit with a shortlist.

    Returns
    -------
    AnovaTable
        It prints as a table, and has ``rows`` and ``to_frame``.

    See Also
    --------
    sklearn_gdsarm.inspection.Summary : The selection, with its equation.

    Examples
    --------
    >>> from sklearn_gdsarm import ModelAveragingSelector, anova
    >>> X = {"heat": [150, 180] * 4, "stir": ["no", "no", "yes", "yes"] * 2}
    >>> y = [41.2, 47.9, 40.8, 48.3, 40.9, 48.4, 41.1, 47.8]
    >>> table = anova(ModelAveragingSelector().fit(X, y), X, y)
    >>> [row["source"] for row in table.rows]
    ['heat', 'stir', 'heat:stir', 'residual', 'pure error']
    """
    check_option("terms", terms, ("auto", "active"))
    return next(_anovas(training_data(selector, X, y), terms)).table


@dataclass(frozen=True)
class Disagreement(Finding):
    """Terms that are clear but not selected, or the reverse, with their p-values."""

    selected: bool
    terms: list[tuple[Term, float]]

    @property
    def indicated(self) -> Sequence[str]:
        lone = [term for term, _ in self.terms if len(term.names) == 1]
        return [] if self.selected else [name for term in lone for name in term.factors]

    def leaves_open(self, factor: str) -> bool:
        return any(factor in term.factors for term, _ in self.terms)

    def describe(self) -> str:
        listed = ", ".join(f"{term.names[0]} (p = {p:.2g})" for term, p in self.terms)
        if self.selected:
            return f"Selected, but not clear in the analysis of variance: {listed}."
        return f"Clear in the analysis of variance, but not selected: {listed}."


class Anova(NamedTuple):
    """`least_df` is that of the weakest test of a term."""

    table: AnovaTable
    findings: list[Disagreement]
    least_df: int


def telling_anova(data: TrainingData) -> Anova:
    """Take the fullest table that has power, or that finds a term without it."""
    weak = []
    for found in _anovas(data, "auto"):
        if found.least_df >= _FEWEST_DF or not all(f.selected for f in found.findings):
            return found
        weak.append(found)
    return max(weak, key=lambda found: found.least_df)


def _anovas(data: TrainingData, terms: str) -> Iterator[Anova]:
    """Yield the tables that can test all their terms, from the fullest."""
    result = data.result
    error_model = replace(result.fit.error_model, outliers=result.left_out)
    runs, recorded = data.runs.observed(data.response, error_model)
    response = error_model.response(recorded)
    plots = runs.plots_under(error_model)
    if result.shortlist is not None:  # the other terms are the best of thousands
        terms = "active"
    source = Terms(result, runs)
    for model, listed in _models(source, terms, len(runs.coded)):
        merged, lost = merge_aliases(listed, runs)
        last = model == _AS_FITTED
        if not last and sum(term.columns.shape[1] for term in merged) > _MOST_COLUMNS:
            continue
        analysis = _Analysis(merged, runs, response, plots, result.fit.regression.ratio)
        if last or analysis.is_estimable:
            rows = analysis.rows()
            findings = _disagreements(merged, rows, analysis.error_df)
            multiplied = {
                n for term in listed if not term.is_main for n in term.factors
            }
            held = [name for name in source.measured if name in multiplied]
            table = AnovaTable(
                rows,
                error_model.name(result.response),
                list(_notes(result, model, lost, plots, held)),
                [found.describe() for found in findings],
            )
            yield Anova(table, findings, min(analysis.error_df))


def _models(terms: Terms, wanted: str, n_runs: int) -> Iterator[tuple[str, list[Term]]]:
    options = {
        _SECOND_ORDER: terms.second_order,
        "all main effects with the active effects": terms.mains_and_active,
    }
    for model, list_keys in options.items() if wanted == "auto" else ():
        if n_runs * terms.n_columns(keys := list_keys()) <= _MOST_CELLS:
            yield model, terms.build(keys)
    yield _AS_FITTED, terms.as_fitted()


class _Stratum:
    """Least squares on groups of columns, of which the first are always kept."""

    def __init__(
        self, known: FloatArray, groups: list[FloatArray], y: FloatArray
    ) -> None:
        self._edges = np.cumsum([known.shape[1], *(g.shape[1] for g in groups)])
        # The R factor has the same inner products, in far fewer rows.
        reduced = np.linalg.qr(np.column_stack([known, *groups, y]))[1]
        self._X = reduced[:, :-1]
        self._y = reduced[:, -1]
        self._rank, self._fitted = self._project(self._X)
        left = float(np.sum((self._y - self._fitted) ** 2))
        self.residual = SumOfSquares(len(y) - self._rank, left)

    def adjusted(self, group: int) -> SumOfSquares:
        own = np.arange(*self._edges[group : group + 2])
        rank, fitted = self._project(np.delete(self._X, own, axis=1))
        return SumOfSquares(
            self._rank - rank, float(np.sum((self._fitted - fitted) ** 2))
        )

    def _project(self, X: FloatArray) -> tuple[int, FloatArray]:
        basis = orth(X, _RANK)
        return basis.shape[1], basis @ (self._y @ basis)


class _Analysis:
    """Each term's sum of squares, beside the error of its stratum."""

    def __init__(
        self,
        terms: list[Term],
        runs: Runs,
        response: Response,
        plots: Plots | None,
        ratio: float,
    ) -> None:
        self._terms = terms
        self._runs = runs
        self._response = response
        y = response.unit
        ones = np.ones((len(runs.coded), 1))
        groups = [term.columns for term in terms]
        if runs.blocks.df:
            groups.append(runs.blocks.columns)
        overall = within = _Stratum(ones, groups, y)
        self._whole = [False] * len(groups)
        inflation = 1.0
        if plots:
            self._whole = [bool(plots.are_whole(group).all()) for group in groups]
            centred = [plots.within(group) for group in groups]
            within = _Stratum(ones, centred, plots.within(y[:, None])[:, 0])
        if plots and np.ptp(plots.sizes):
            # The mean of a large plot is hardly more precise than that of a small one.
            # The factor keeps the sums of squares on the scale of equal plots.
            inflation = 1 + ratio * float(plots.sizes.mean())
            whitened = [
                inflation**0.5 * plots.whiten(x, ratio)
                for x in (ones, *groups, y[:, None])
            ]
            overall = _Stratum(whitened[0], whitened[1:-1], whitened[-1][:, 0])
        n_means = len(plots.sizes) if plots else 1
        df, sum_sq = within.residual
        self._residual = SumOfSquares(df + 1 - n_means, sum_sq)
        self._between = overall.residual.less(
            SumOfSquares(self._residual.df, sum_sq * inflation)
        )
        self._strata = [overall if whole else within for whole in self._whole]

    @cached_property
    def _sources(self) -> list[SumOfSquares]:
        return [stratum.adjusted(i) for i, stratum in enumerate(self._strata)]

    @property
    def error_df(self) -> list[int]:
        """The df of the error that each term is tested against."""
        whole = self._whole[: len(self._terms)] or [False]
        return [(self._between if w else self._residual).df for w in whole]

    @property
    def is_estimable(self) -> bool:
        """Tell whether every term can be tested, and each main effect in full."""
        if min(self.error_df) < 1:
            return False
        return all(
            source.df >= (term.columns.shape[1] if term.is_main else 1)
            for term, source in zip(self._terms, self._sources, strict=False)
        )

    def rows(self) -> list[dict[str, Any]]:
        """List the terms first, in their order."""
        names = [*(" = ".join(term.names) for term in self._terms), "blocks"]
        rows = [
            self._row(name, source, self._between if whole else self._residual)
            for name, source, whole in zip(
                names, self._sources, self._whole, strict=False
            )
        ]
        if self._between.df:
            name = (
                "whole-plot error" if self._runs.whole_plots else "error between runs"
            )
            rows.append(self._row(name, self._between, self._residual))
        rows.append(self._row("residual", self._residual))
        pure = CellMeans(self._runs, self._response.unit).pure_error
        lack = self._residual.less(pure)
        if pure.df and lack.df > 0:
            rows.append(self._row("lack of fit", lack, pure))
        if 0 < pure.df <= self._residual.df:
            rows.append(self._row("pure error", pure))
        return rows

    def _row(
        self, name: str, source: SumOfSquares, error: SumOfSquares | None = None
    ) -> dict[str, Any]:
        statistic = p_value = np.nan
        if error and min(error.df, source.df) > 0 and error.sum_sq > _NO_ERROR:
            statistic = source.sum_sq / source.df / (error.sum_sq / error.df)
            p_value = float(fdtrc(source.df, error.df, statistic))
        return {
            "source": name,
            "df": int(source.df),
            "sum_sq": source.sum_sq * self._response.norm**2,
            "F": float(statistic),
            "p_value": p_value,
        }


def _notes(
    result: FitResult, model: str, lost: list[str], plots: Plots | None, held: list[str]
) -> Iterator[str]:
    error_model = result.fit.error_model
    yield f"The table is of {model}. Each term is adjusted for all the others."
    if result.bends:
        yield "A column's own line holds its bends too."
    if held:
        yield f"The other terms are tested at the mean of {in_words(held)}."
    if model != _SECOND_ORDER and len(result.active):
        yield "The same runs chose these terms, so their p-values are too small."
    if result.shortlist is not None:
        yield "A shortlist was used, so no other term is tested."
    if error_model.scale != "linear":
        yield f"Like the reported fit, it is of {error_model.name(result.response)}."
    if result.left_out:
        rows = rows_in_words(result.left_out)
        yield Message("Like the reported fit, it leaves out ", rows, ".")
    if error_model.averaged:
        yield "Like the reported fit, it is of the means of the readings."
    if plots and np.ptp(plots.sizes):
        yield "The groups of runs are unequal, so tests between them are approximate."
    if lost:
        yield f"Constant, or confounded with the blocks: {', '.join(lost)}."


def _disagreements(
    terms: list[Term], rows: list[dict[str, Any]], error_df: list[int]
) -> list[Disagreement]:
    missed = Disagreement(False, [])
    unclear = Disagreement(True, [])
    for term, row, df in zip(terms, rows, error_df, strict=False):
        if row["p_value"] < CLEAR and not term.is_active:
            missed.terms.append((term, row["p_value"]))
        elif row["p_value"] >= CLEAR and term.is_active and df >= _FEWEST_DF:
            unclear.terms.append((term, row["p_value"]))
    return [found for found in (missed, unclear) if found.terms]
