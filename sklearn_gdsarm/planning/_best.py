"""Find the settings that best reach a goal."""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .._report import format_level, in_words
from .._typing import FloatArray, IntArray
from .._validation import check_number, is_number, refuse
from ..checks._anova import telling_anova
from ..design._plots import setting_keys
from ..results._access import TrainingData
from ..results._verdicts import judge_factors
from ..tables._coding import apply_coding
from ..tables._table import read_table
from ._advice import BestSettings
from ._candidate_models import read_selector
from ._covariates import Covariates
from ._forecast import Forecast, Forecaster
from ._new_runs import blends, read_new_runs
from ._region import Region
from ._search import Run, Search
from ._ties import tied_factors

# A gain below this share of the standard deviation of y is not worth a change.
TRIFLE = 1e-3
# A setting within this share of the radius of the runs is at their edge.
_EDGE = 0.05
_MOST_LISTED = 50


def best_settings(
    selector: Any,
    X: Any,
    y: Any,
    goal: str | float = "max",
    *,
    candidates: Any = None,
    level: float = 0.9,
) -> BestSettings:
    """Advise where to set the factors, with a forecast and the best run so far.

    The search starts from the best runs, and moves only the important factors, within
    the region that the runs cover. A number may lie between its levels if it is curved,
    or if the goal is a target. The forecast is for a new block, if there are blocks.

    Parameters
    ----------
    selector : fitted ModelAveragingSelector or GDSARMSelector
        Its best models give the forecasts.
    X : array-like or data frame of shape (n_runs, n_factors)
        The runs that it was fitted to.
    y : array-like of shape (n_runs,)
        Their responses.
    goal : {"max", "min"} or float, default="max"
        The largest response, the smallest, or the one nearest to a target.
    candidates : array-like or data frame, default=None
        The runs to choose from, as in `follow_up`.
    level : float, default=0.9
        The probability of the forecast's interval.

    Returns
    -------
    BestSettings
        ``best.runs`` holds the run; printing it explains it.

    See Also
    --------
    forecast : Predict any settings.
    follow_up : Choose runs that settle which factors matter.

    Examples
    --------
    >>> from sklearn_gdsarm import ModelAveragingSelector, best_settings
    >>> X = {"heat": [150, 180] * 4, "stir": ["no", "no", "yes", "yes"] * 2}
    >>> y = [41.2, 47.9, 40.8, 48.3, 40.9, 48.4, 41.1, 47.8]
    >>> best_settings(ModelAveragingSelector().fit(X, y), X, y).settings
    {'heat': 180}
    """
    check_goal(goal)
    check_number("level", level, 0, 1, ends="()")
    data = read_selector("best_settings", selector, X, y)
    verdicts = judge_factors(data.result, telling_anova(data).findings)
    return Adviser(data, X, verdicts.idle).advise(goal, candidates, level)


def check_goal(goal: Any) -> None:
    if not (goal in ("max", "min") if isinstance(goal, str) else is_number(goal)):
        raise refuse("goal", goal, "'max', 'min' or a number", False)
    if not isinstance(goal, str) and not np.isfinite(goal):
        raise refuse("goal", goal, "finite", True)


class Adviser:
    """Advises on any goal for one fit.

    Only the `idle` factors are called free. Those in `fixed` cannot be set, and if they
    are measurements they are held at their means. Those in `unsure` may be labels, so
    they are set to their own levels only. `steady` has the levels at which some factors
    give the least scatter.
    """

    def __init__(
        self,
        data: TrainingData,
        X: Any,
        idle: Collection[str] = (),
        fixed: Collection[str] = (),
        unsure: Collection[str] = (),
        steady: Mapping[str, Any] | None = None,
    ) -> None:
        self.data = data
        self.forecaster = Forecaster(data)
        self._result = data.result
        self._X = X
        self._table = read_table(X)
        self._factors = [name for name in self._result.factors if name not in fixed]
        self._idle = idle
        self._unsure = unsure
        self._ties = tied_factors(data)
        alone = {name for name, tied in self._ties.items() if len(tied) == 1}
        self._steady = {n: level for n, level in (steady or {}).items() if n in alone}
        self._covariates = Covariates(data, alone.intersection(fixed))
        matter = {tied for name in self._result.important for tied in self._ties[name]}
        if matter and self._result.mixture:
            matter.update(self._result.mixture.components)
        self.moved = [name for name in self._factors if name in matter]
        self.graded = [name for name in self.moved if name not in unsure]

    def best_run(self, goal: Any, candidates: Any = None) -> Run:
        y = self.data.response.values
        order = self.rank(loss_of(goal, y))
        # Without a mistyped setting, a curved factor may have only two levels left.
        effects = self._result.effects
        bent = {effects.factors[effects.owner[i]] for i in Region(self.data).graded}
        return self.choose(
            lambda coded: loss_of(goal, self.forecaster.means(coded)),
            order,
            self.moved,
            bent & set(self._result.curved) if isinstance(goal, str) else self.moved,
            TRIFLE * y[order].std(),
            candidates,
        )

    def advise(
        self, goal: Any, candidates: Any = None, level: float = 0.9
    ) -> BestSettings:
        y = self.data.response.values
        run = self.best_run(goal, candidates)
        best = int(self.rank(loss_of(goal, y))[0])
        guess = self.forecast(run, level)
        old = self._old_run(best)
        settings = {name: run[name].tolist()[0] for name in self.moved}
        again = self._covariates.hold(self.data.runs.coded[[best]])
        best_run: dict[str, Any] = {
            "row": best,
            "response": float(y[best]),
            "settings": {name: old[name].tolist()[0] for name in self.moved},
            "predicted": float(
                self.forecaster.possible(self.forecaster.means(again))[0]
            ),
        }
        others = [name for name in self._factors if name not in settings]
        held = [n for n in others if n not in self._idle or len(self._ties[n]) > 1]
        notes = [*self._shortcomings(goal, settings, guess, best_run), *guess.notes]
        notes += self._holds(held, run)
        if (
            candidates is None
            and not self._result.mixture
            and self._is_at_the_edge(run)
        ):
            notes.append(
                "The advice stays in the region of the runs, which leaves out the "
                "corners. So a factor may stop short of its better end."
            )
        return BestSettings(
            runs=self._table.like(list(run.values()), self._X),
            settings=settings,
            free=[name for name in others if name not in held],
            predicted=float(guess.predicted[0]),
            low=float(guess.low[0]),
            high=float(guess.high[0]),
            level=float(level),
            goal=goal if isinstance(goal, str) else float(goal),
            best_run=best_run,
            notes=[*notes, *self._assumptions()],
            response=self._result.subject,
        )

    def forecast(self, run: Run, level: float) -> Forecast:
        """Forecast a run's factors in a new block."""
        factors = {name: run[name] for name in self._result.factors}
        table = read_new_runs("runs", factors, self._result.coding)
        guess = self.forecaster.forecast(table, level)
        return replace(guess, notes=[*guess.notes, *self._covariates.notes()])

    def rank(self, losses: FloatArray) -> IntArray:
        """Order the runs from the best, without suspect ones. Ties go by settings."""
        order = np.lexsort((setting_keys(self.data.runs.coded), losses))
        order = order[np.isin(order, self.data.sound_rows)]
        return order[~np.isin(order, [found.run for found in self._result.outliers])]

    def choose(
        self,
        loss: Callable[[FloatArray], FloatArray],
        order: IntArray,
        moved: list[str],
        between: Collection[str],
        trifle: float,
        candidates: Any = None,
    ) -> Run:
        """Return a whole run with a low loss. The rest of it is as in the best run."""
        run = self._old_run(int(order[0])) | self._covariates.settings
        coding = self._result.coding

        def held_loss(coded: FloatArray) -> FloatArray:
            return loss(self._covariates.hold(coded))

        if candidates is None:
            candidates = blends(self._table, self.data)
        if candidates is not None:
            offered = read_new_runs("candidates", candidates, coding)
            row = held_loss(apply_coding(coding, offered)).argmin()
            for name in self._factors:
                run[name] = offered.column(offered.names.index(name))[[row]]
            return run
        search = Search(
            self.data, self._table, moved, between, self._unsure, self._ties
        )
        run |= {name: np.array([level]) for name, level in self._steady.items()}
        run |= search.run(held_loss, order, trifle)
        return self._pull_in(run, moved)

    def _old_run(self, row: int) -> Run:
        coding = self._result.coding
        return {name: self._table.column(j)[[row]] for j, name in enumerate(coding)}

    def _pull_in(self, run: Run, moved: list[str]) -> Run:
        """Put the other factors midway, if the run is else outside the region."""
        region = Region(self.data, self._factors)
        effects = self._result.effects
        if region.contains(apply_coding(self._result.coding, read_table(run))):
            return run
        for i in region.graded:
            j = int(effects.owner[i])
            tied = self._ties[effects.factors[j]]
            if not set(tied) & set(moved):
                row = np.abs(self.data.runs.coded[:, i] - region.centre[i]).argmin()
                old = self._old_run(int(row))
                run |= {name: old[name] for name in tied}
        return run

    def _is_at_the_edge(self, run: Run) -> bool:
        """Tell whether the region, and not the factors' ranges, stops the advice."""
        region = Region(self.data, self.moved)
        coded = apply_coding(self._result.coding, read_table(run))
        return not (region.has_corners or region.contains(coded, -_EDGE).any())

    def _holds(self, held: list[str], run: Run) -> Iterator[str]:
        levels = {name: format_level(run[name].tolist()[0]) for name in held}
        for name in (name for name in held if name in self._steady):
            yield f"For less scatter, set {name} to {levels.pop(name)}."
        kept = [f"{name} at {level}" for name, level in levels.items()]
        if len(kept) > _MOST_LISTED:
            yield f"Not shown to be free, so keep {len(kept)} more as in the best run."
        elif kept:
            yield f"Not shown to be free, so keep {in_words(kept)}."

    def _shortcomings(
        self, goal: Any, settings: dict[str, Any], guess: Forecast, best: dict[str, Any]
    ) -> Iterator[str]:
        runs = self.data.runs
        row = [best["row"]]
        in_block = self.forecaster.means(runs.coded[row], runs.blocks.columns[row])[0]
        adjusted = best["response"] + best["predicted"] - in_block
        ours, theirs = loss_of(goal, np.array([guess.predicted[0], adjusted]))
        if not settings:
            yield "No setting is known to matter, so this is no better than any run."
        elif settings == best["settings"]:
            yield "This is no better than the best run so far, whose settings it has."
        elif ours >= theirs:
            yield "The forecast is no better than what the best run so far gave."
        if not isinstance(goal, str) and not guess.low[0] <= goal <= guess.high[0]:
            yield "The target is out of reach: these settings are only the nearest."

    def _assumptions(self) -> Iterator[str]:
        if aliased := self._result.aliased:
            yield (
                f"The advice rests on {', '.join(aliased)}, which these runs cannot "
                "tell from an alias. If the alias is the real effect, other settings "
                "may be best."
            )
        for tied in dict.fromkeys(tuple(self._ties[name]) for name in self.moved):
            if len(tied) > 1:
                yield f"{in_words(tied)} are tied in every run, so they stay tied."
        if self._result.mixture:
            yield (
                "To keep the mixture's sum, only the runs and even blends of two were "
                "tried."
            )
        if self._result.unknown_curvature:
            yield (
                "The advice rests on curvature of unknown origin: any factor may be "
                "best between its levels."
            )
        yield "Do a confirming run at these settings before you rely on them."


def loss_of(goal: Any, y: FloatArray) -> FloatArray:
    if isinstance(goal, str):
        return -y if goal == "max" else y
    return np.abs(y - goal)
