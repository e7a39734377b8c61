"""What the selectors share: the course of a fit, `transform` and `predict`."""

from __future__ import annotations

from abc import abstractmethod
from dataclasses import replace
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import NDArray
from sklearn.base import RegressorMixin, clone
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._limits import MAX_FACTORS
from .._messages import RUNS, Message, Name
from .._typing import BoolArray, FloatArray, IntArray
from .._validation import (
    HEREDITIES,
    check_apart,
    check_integer,
    check_option,
    held_warnings,
    warn,
    wording_for,
)
from ..design._curvature import curved_factors
from ..design._designed import is_designed
from ..design._effects import list_effects
from ..design._plots import Plots
from ..design._runs import code_runs
from ..design._sample import Sample
from ..fitting._best_subset import best_subset
from ..fitting._misfit import Scope, is_checking
from ..fitting._plan import FitPlan, check_shape, plan_fit
from ..fitting._problem import (
    FEWEST_RUNS,
    Problem,
    check_room,
    prepare_problem,
    warn_of_lost_factors,
    worth_trying,
)
from ..fitting._resize import selected_factors, topped_up, with_cap_noted
from ..fitting._selection import Selection, make_result
from ..fitting._slow import warn_if_slow
from ..fitting._workload import Workload
from ..inspection._summarize import summarize
from ..inspection._summary import Summary
from ..regression._lack_of_fit import LackOfFitWarning
from ..results._access import HasResult, from_this_release, result_of
from ..results._findings import Method
from ..results._storage import to_plain
from ..roles._suspects import warn_of_class_labels, warn_of_odd_columns
from ..tables._coding import check_width, code_blocks
from ..tables._groups import read_groups
from ..tables._response import read_response
from ..tables._table import Table, find_columns, read_table
from ..tables._warnings import warn_of_forced_blocks, warn_of_shuffled_index
from ..tables._wild import warn_of_wild_values
from ._coded import CodedEstimator
from ._tabular import NO_VALIDATION, warn_if_none

Self = TypeVar("Self", bound="BaseSelector")

_MODES = ("auto", "experiment", "table")
_OUTPUTS = ("factors", "effects")


class BaseSelector(SelectorMixin, RegressorMixin, HasResult, CodedEstimator):
    """Base of the selectors, each of which supplies `_select`."""

    _method: ClassVar[Method]
    mode: str
    heredity: str | None
    block: Any
    force: Any
    min_factors: int
    max_factors: int | None
    output: str

    @abstractmethod
    def _select(self, problem: Problem) -> Selection:
        """Choose the model, and set the fitted attributes peculiar to the method."""

    def _check_parameters(self) -> None:
        check_option("mode", self.mode, _MODES)
        check_option("heredity", self.heredity, HEREDITIES)
        check_integer("min_factors", self.min_factors, 0)
        if self.max_factors is not None:
            check_integer("max_factors", self.max_factors, 1)
            if self.max_factors < self.min_factors:
                raise ValueError(
                    f"max_factors={self.max_factors} is below min_factors="
                    f"{self.min_factors}. Raise the one, or lower the other."
                )
        check_option("output", self.output, _OUTPUTS)

    def _workload(self, mode: str) -> Workload:
        return Workload(self._method, mode)

    def _analyse(self, sample: Sample, plan: FitPlan) -> tuple[Problem, Selection]:
        """Run the selector on every effect of the table."""
        effects = list_effects(self.coding_, sample.curved, None, sample.centres)
        wanted = worth_trying(sample, effects, self._uses_interactions())
        problem = prepare_problem(sample, effects, wanted, sample.used)
        warn_of_lost_factors(problem)
        return problem, self._select(problem)

    def _resize(
        self, problem: Problem, selection: Selection
    ) -> tuple[Problem, Selection]:
        wanted = selected_factors(problem, selection)
        if self.max_factors is not None and len(wanted) > self.max_factors:
            problem, selection = self._cap(problem, selection, self.max_factors)
        selection = topped_up(problem, selection, self.min_factors)
        return problem, with_cap_noted(problem, selection, wanted, self.max_factors)

    def _cap(
        self, problem: Problem, selection: Selection, most: int
    ) -> tuple[Problem, Selection]:
        kept, model = best_subset(problem, selection, most, self.heredity)
        return problem, replace(
            selection, model=model, factors=selection.factors & kept
        )

    def _curvature(self, mode: str) -> str | bool:
        """The confirming pass weighs a curve, so on a table "auto" can offer all."""
        return bool(self.curvature) if mode == "table" else self.curvature

    def _uses_interactions(self) -> bool:
        return True

    def fit(self: Self, X: Any, y: Any) -> Self:
        """Find the active effects and the important factors.

        Parameters
        ----------
        X : array-like or data frame of shape (n_runs, n_factors)
            The design, as numbers in any units or as text.
        y : array-like of shape (n_runs,)
            The response: numbers, or two classes, which are coded 0 and 1.

        Returns
        -------
        object
            The fitted selector. If `fit` fails, the selector is left unfitted.

        Warns
        -----
        LackOfFitWarning
            If the runs plainly contradict the answer.
        DataWarning
            If something looks wrong in X or y.
        SlowFitWarning
            If the fit is going to take minutes.
        """
        return self._fit(X, y, None)

    def _fit(self: Self, X: Any, y: Any, groups: Any) -> Self:
        with self._all_or_nothing():
            table, sample, observed = self._read(X, y, groups)
            workload = self._workload(sample.mode)
            plan = plan_fit(sample, workload)
            if plan.shortlist is None:
                check_width(self.coding_, table.n_runs, MAX_FACTORS)

            with wording_for(sample.mode):
                warn_if_slow(plan, sample, workload)
                self._warn_of_odd_data(table, sample, observed)
                warn_of_shuffled_index(X, y)

                problem, selection = self._analyse(sample, plan)
                self._store(*self._resize(problem, selection))
                for finding in self._result_.findings:
                    if finding.is_warned:
                        warn(finding.describe())
                if (message := self._result_.lack_of_fit) and is_checking():
                    warn(message, LackOfFitWarning)
        return self

    def _read(self, X: Any, y: Any, groups: Any) -> tuple[Table, Sample, bool]:
        """Code the table and the response. Also tell whether the rows look observed."""
        self._check_parameters()
        table = self._read_training_table(X, FEWEST_RUNS)
        check_shape(table.n_runs, self.n_features_in_, self._workload(self.mode))
        force, block = self._find_roles(table.names)
        self._learn_coding(table, block, self._find_whole_plot(table.names))
        runs = code_runs(self.coding_, table)
        plots = None if groups is None else Plots(self._read_groups(groups, table))
        observed = plots is not None or not is_designed(runs)
        mode = self.mode
        if mode == "auto":
            mode = "table" if observed else "experiment"
        curved = curved_factors(self.coding_, runs.coded, self._curvature(mode))
        check_room(table.n_runs, runs.blocks, len(force))
        response = read_response(y, table.n_runs)
        return table, Sample(runs, response, mode, curved, force, plots), observed

    def _read_groups(self, groups: Any, table: Table) -> IntArray:
        if self.mode == "experiment":
            raise ValueError(
                "groups is for observed tables, but mode is 'experiment'. For the days "
                "or batches of a design, name their column in block."
            )
        return read_groups(groups, table.n_runs)

    def _warn_of_odd_data(self, table: Table, sample: Sample, observed: bool) -> None:
        response = sample.response
        products = not self._uses_interactions()
        warn_of_odd_columns(
            self.coding_, table, response, sample.force, products, observed
        )
        if observed:
            warn_of_class_labels(response)
        if sample.is_table:
            warn_of_wild_values(self.coding_, table)
        warn_of_forced_blocks(self.coding_, table, sample.force)
        if response.is_constant:
            warn("y is constant, so no effect can be found. Its mean is predicted.")

    def _find_whole_plot(self, names: list[str]) -> int | None:
        return None

    def _find_roles(self, names: list[str]) -> tuple[list[int], list[int]]:
        """Return the forced columns and the block columns."""
        if self.min_factors > len(names):
            raise ValueError(
                f"min_factors={self.min_factors} is above the {len(names)} feature(s) "
                "of X. Lower it."
            )
        force = find_columns("force", self.force, names)
        block = find_columns("block", self.block, names)
        check_apart("force", "block", [names[j] for j in force if j in block])
        if self.max_factors is not None and len(force) > self.max_factors:
            raise ValueError(
                f"max_factors={self.max_factors} is below the {len(force)} columns in "
                "force, which count too. Raise it, or force fewer."
            )
        if len(block) == len(names):
            raise ValueError(
                Message(
                    Name("block"), " names every column of X, which leaves no factor."
                )
            )
        return force, block

    def _store(self, problem: Problem, selection: Selection) -> None:
        scope = Scope(
            self._method,
            self._uses_interactions(),
            self.heredity,
            selection.guesses_repeats,
        )
        result = self._result_ = make_result(
            type(self).__name__, scope, problem, selection
        )
        factors = result.important
        if len(factors) < self.min_factors:
            warn(
                Message(
                    f"Only {len(factors)} factors are selected, not min_factors="
                    f"{self.min_factors}: these ",
                    RUNS,
                    " cannot estimate another.",
                )
            )
        self._support_ = np.array([name in factors for name in self.coding_])
        self.important_factors_ = list(factors)
        self.active_effects_ = problem.name_model(selection.model)
        self.curved_factors_ = list(result.curved)
        self.confounded_effects_ = list(result.confounded)
        self.aliases_ = {name: list(same) for name, same in result.aliases.items()}
        fit = result.stated.regression
        self.intercept_ = float(fit.coef[0])
        self.effect_coef_ = fit.coef[1:].copy()
        shifts = iter(fit.shifts.tolist())
        self.block_effects_ = {
            name: {level: next(shifts) for level in rule["levels"]}
            for name, rule in self.coding_.items()
            if rule["kind"] == "block"
        }

    @property
    def mode_(self) -> str:
        """How the rows were analysed: "experiment" or "table"."""
        return result_of(self).mode

    @property
    def feature_importances_(self) -> FloatArray:
        """The share of the variance of y that is lost without each column's effects."""
        return from_this_release(
            "feature_importances_", result_of(self).importances
        ).copy()

    def predict(self, X: Any) -> FloatArray:
        """Predict with the least-squares fit of the active effects.

        Parameters
        ----------
        X : array-like or data frame of shape (n_runs, n_factors)
            Numeric factors may lie between, or beyond, the levels seen in `fit`. A
            block that `fit` saw has its own mean, and a new one the average of those.
            On a table, a new level has no effect of its own, and is warned of. Columns
            that are not selected are not read.

        Returns
        -------
        ndarray of shape (n_runs,)
            In the units of the response, whatever scale it was fitted on.
        """
        table, coded = self._code_new_table(X)
        result = self._result_
        shift = code_blocks(self.coding_, table) @ result.stated.regression.shifts
        z = self.intercept_ + shift + result.columns(coded) @ self.effect_coef_
        return result.stated.error_model.restore(z)

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """Return the R² of `predict`.

        Parameters
        ----------
        X : array-like or data frame of shape (n_runs, n_factors)
            The design.
        y : array-like of shape (n_runs,)
            Classes are coded as in `fit`.
        sample_weight : array-like of shape (n_runs,), default=None
            The weight of each run.

        Returns
        -------
        float
            1 for a perfect prediction.
        """
        check_is_fitted(self)
        if classes := self._result_.classes:
            y = read_response(y, read_table(X).n_runs, classes).values
        return super().score(X, y, sample_weight)

    def transform(self, X: Any) -> Any:
        """Reduce X to the important factors, or to the active effects.

        Parameters
        ----------
        X : array-like or data frame of shape (n_runs, n_factors)
            The design.

        Returns
        -------
        array or data frame of shape (n_runs, n_selected)
            With ``output="factors"``, the important columns with whatever they hold,
            missing values and new levels included. With ``output="effects"``, the
            coded columns of the active effects.
        """
        if not self._outputs_effects():
            return self._pick_columns(X, self.get_support())
        table, coded = self._code_new_table(X)
        warn_if_none(self._support_)
        return self._indexed(self._result_.columns(coded), table)

    def inverse_transform(self, X: Any) -> Any:
        """Put the important columns back in their places, with zeros elsewhere.

        Parameters
        ----------
        X : array-like of shape (n_runs, n_selected)
            The result of `transform` with ``output="factors"``.

        Returns
        -------
        ndarray of shape (n_runs, n_factors)
            The wider table.
        """
        if self._outputs_effects():
            raise ValueError("inverse_transform needs output='factors', not 'effects'.")
        return super().inverse_transform(X)

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Name the columns that `transform` returns.

        Parameters
        ----------
        input_features : array-like of str, default=None
            The names of the input columns, if `fit` saw none.

        Returns
        -------
        ndarray of str
            The names of the important factors, or of the active effects.
        """
        effects = self._effects(input_features)
        if self._outputs_effects():
            return np.array(effects.names, dtype=object)[self._result_.active]
        return np.array(effects.factors, dtype=object)[self._support_]

    def summary(self) -> Summary:
        """Report the selection and the evidence for it.

        Returns
        -------
        sklearn_gdsarm.inspection.Summary
            Prints as text, shows as HTML in a notebook, and has `to_frame`.
        """
        return summarize(result_of(self))

    def __getstate__(self) -> dict[str, Any]:
        state = dict(super().__getstate__())
        if "_result_" in state:
            state["_result_"] = to_plain(state["_result_"])
        return state

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.no_validation = NO_VALIDATION
        if self.output == "factors":
            tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags

    def _needed_factors(self) -> set[str]:
        result = self._result_
        return {name for e in result.active_names for name in result.parents(e)}

    def _means(self) -> FloatArray | None:
        return self._result_.centres

    def _get_support_mask(self) -> BoolArray:
        check_is_fitted(self)
        return self._support_.copy()

    def _outputs_effects(self) -> bool:
        check_option("output", self.output, _OUTPUTS)
        return self.output == "effects"


def expected_seconds(selector: BaseSelector, sample: Sample) -> float:
    """Guess how long a fit takes."""
    return plan_fit(sample, selector._workload(sample.mode)).seconds


def warn_ahead(selector: BaseSelector, X: Any, ys: list[Any], groups: Any) -> bool:
    """Warn now if the fit to any of these responses will be slow. Tell if one will."""
    with held_warnings():  # the fits will give them
        _, coded, _ = clone(selector)._read(X, ys[0], groups)
    workload = selector._workload(coded.mode)
    samples = (replace(coded, response=read_response(y, len(y))) for y in ys)
    return any(warn_if_slow(plan_fit(s, workload), s, workload) for s in samples)
