"""The analysis of variance of a fit's runs; docs/classical.md has the rules."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import orth
from scipy.special import fdtrc

from .._report import in_words
from .._typing import FloatArray
from .._validation import check_option, name_row
from ..design._plots import Plots
from ..design._runs import Runs
from ..results._access import TrainingData, training_data
from ..results._result import FitResult
from ..tables._response import Response
from ._anova_table import AnovaTable
from ._terms import Term, Terms, merge_aliases

# A term is clear below this p-value.
_CLEAR = 0.01
# With fewer residual df than this, hardly any term can be.
_FEWEST_DF = 3
# Larger models are not tried: before their aliases are merged, and after.
_MOST_CELLS, _MOST_COLUMNS = 20_000_000, 300
# Rounding leaves less than these shares of a singular value and of a sum of squares.
_RANK, _NO_ERROR = 1e-7, 1e-20
_AS_FITTED = "the active effects, with only their active levels"


def anova(selector: Any, X: Any, y: Any, *, terms: str = "auto") -> AnovaTable:
    """Make the analysis of variance of the runs that a selector was fitted to.

    Each sum of squares is adjusted for all other terms (type III), with numbers coded
    about the middle of their range. The table is on the scale of the reported fit, and
    goes without its outliers. Whole plots have a stratum of their own.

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
    return make_anova(training_data(selector, X, y), terms)


def make_anova(data: TrainingData, terms: str = "auto") -> AnovaTable:
    result = data.result
    error_model = replace(result.fit.error_model, outliers=result.left_out)
    runs, recorded = data.runs.observed(data.response, error_model)
    response, plots = error_model.response(recorded), runs.plots_under(error_model)
    if result.shortlist is not None:  # the other terms are the best of thousands
        terms = "active"
    for model, listed in _models(Terms(result, runs), terms, len(runs.coded)):
        merged, lost = merge_aliases(listed, runs)
        last = model == _AS_FITTED
        width = sum(term.columns.shape[1] for term in merged)
        if last or width <= _MOST_COLUMNS:
            analysis = _Analysis(merged, runs, response, plots)
            if last or analysis.is_estimable:
                break
    rows = analysis.rows()
    return AnovaTable(
        rows,
        error_model.name(result.response),
        list(_notes(result, model, lost)),
        list(_disagreements(merged, rows)),
    )


def _models(terms: Terms, wanted: str, n_runs: int) -> Iterator[tuple[str, list[Term]]]:
    options = {
        "the second-order model": terms.second_order,
        "all main effects with the active effects": terms.mains_and_active,
        "the active effects": terms.active,
    }
    for model, list_keys in list(options.items())[0 if wanted == "auto" else -1 :]:
        if n_runs * terms.n_columns(keys := list_keys()) <= _MOST_CELLS:
            yield model, terms.build(keys)
    yield _AS_FITTED, terms.as_fitted()


@dataclass(frozen=True)
class _Source:
    df: int
    sum_sq: float


class _Stratum:
    """Least squares on groups of columns, of which the first are always kept."""

    def __init__(
        self, known: FloatArray, groups: list[FloatArray], y: FloatArray
    ) -> None:
        self._edges = np.cumsum([known.shape[1], *(g.shape[1] for g in groups)])
        # The R factor has the same inner products, in far fewer rows.
        reduced = np.linalg.qr(np.column_stack([known, *groups, y]))[1]
        self._X, self._y = reduced[:, :-1], reduced[:, -1]
        self._rank, self._fitted = self._project(self._X)
        left = float(np.sum((self._y - self._fitted) ** 2))
        self.residual = _Source(len(y) - self._rank, left)

    def adjusted(self, group: int) -> _Source:
        own = np.arange(*self._edges[group : group + 2])
        rank, fitted = self._project(np.delete(self._X, own, axis=1))
        return _Source(self._rank - rank, float(np.sum((self._fitted - fitted) ** 2)))

    def _project(self, X: FloatArray) -> tuple[int, FloatArray]:
        basis = orth(X, _RANK)
        return basis.shape[1], basis @ (self._y @ basis)


class _Analysis:
    """Each term's sum of squares, beside the error of its stratum."""

    def __init__(
        self, terms: list[Term], runs: Runs, response: Response, plots: Plots | None
    ) -> None:
        self._terms, self._runs, self._response = terms, runs, response
        y, ones = response.unit, np.ones((len(runs.coded), 1))
        groups = [term.columns for term in terms]
        if runs.blocks.df:
            groups.append(runs.blocks.columns)
        overall = within = _Stratum(ones, groups, y)
        self._whole = [False] * len(groups)
        if plots:
            self._whole = [bool(plots.are_whole(group).all()) for group in groups]
            centred = [plots.within(group) for group in groups]
            within = _Stratum(ones, centred, plots.within(y[:, None])[:, 0])
        n_means = len(plots.sizes) if plots else 1
        self._residual = replace(within.residual, df=within.residual.df + 1 - n_means)
        self._between = _Source(
            overall.residual.df - self._residual.df,
            max(overall.residual.sum_sq - self._residual.sum_sq, 0.0),
        )
        self._strata = [overall if whole else within for whole in self._whole]

    @cached_property
    def _sources(self) -> list[_Source]:
        return [stratum.adjusted(i) for i, stratum in enumerate(self._strata)]

    @property
    def is_estimable(self) -> bool:
        """Tell whether every term can be tested, and each main effect in full."""
        whole = self._whole[: len(self._terms)] or [False]
        if min((self._between if w else self._residual).df for w in whole) < 1:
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
        repeats, y = self._runs.repeats, self._response.unit[:, None]
        pure = _Source(
            len(y) - len(repeats.sizes), float(np.sum(repeats.within(y) ** 2))
        )
        lack = _Source(
            self._residual.df - pure.df, max(self._residual.sum_sq - pure.sum_sq, 0.0)
        )
        if pure.df and lack.df > 0:
            rows.append(self._row("lack of fit", lack, pure))
        if pure.df:
            rows.append(self._row("pure error", pure))
        return rows

    def _row(
        self, name: str, source: _Source, error: _Source | None = None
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


def _notes(result: FitResult, model: str, lost: list[str]) -> Iterator[str]:
    error_model = result.fit.error_model
    yield f"The table is of {model}. Each term is adjusted for all the others."
    if model != "the second-order model" and len(result.active):
        yield "These terms were chosen from the same runs, so their p-values flatter."
    if result.shortlist is not None:
        yield "A shortlist was used, so no other term is tested."
    if error_model.scale != "linear":
        yield f"Like the reported fit, it is of {error_model.name(result.response)}."
    if result.left_out:
        rows = in_words([name_row(run) for run in result.left_out])
        yield f"Like the reported fit, it leaves out {rows}."
    if error_model.averaged:
        yield "Like the reported fit, it is of the means of the readings."
    if lost:
        yield f"Constant, or confounded with the blocks: {', '.join(lost)}."


def _disagreements(terms: list[Term], rows: list[dict[str, Any]]) -> Iterator[str]:
    missed, unclear = [], []
    df = next(row["df"] for row in reversed(rows) if row["source"] == "residual")
    for term, row in zip(terms, rows, strict=False):
        words = f"{term.names[0]} (p = {row['p_value']:.2g})"
        if row["p_value"] < _CLEAR and not term.is_active:
            missed.append(words)
        elif row["p_value"] >= _CLEAR and term.is_active and df >= _FEWEST_DF:
            unclear.append(words)
    where = "in the analysis of variance"
    if missed:
        yield f"Clear {where}, but not selected: {', '.join(missed)}."
    if unclear:
        yield f"Selected, but not clear {where}: {', '.join(unclear)}."
