"""Find the settings that best reach a goal."""

from collections.abc import Callable, Collection, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._typing import FloatArray, IntArray
from .._validation import check_number, is_number, refuse
from ..tables._coding import Coding, apply_coding, is_numeric, is_used
from ..tables._response import subject
from ..tables._table import read_table
from ._advice import BestSettings
from ._forecast import Forecaster
from ._new_runs import read_new_runs
from ._rivals import read_selector

_STARTS, _STEPS = 8, 100
# A gain below this share of the deviation of y is not worth a change.
_TRIFLE = 1e-3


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
    the range of the runs. A number may lie between its levels if it is curved, or if
    the goal is a target.

    Parameters
    ----------
    selector : fitted ModelAveragingSelector or GDSARMSelector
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
    best : BestSettings
        ``best.runs`` holds the run; printing it explains it.

    Examples
    --------
    >>> from sklearn_gdsarm import ModelAveragingSelector, best_settings
    >>> X = {"heat": [150, 180] * 4, "stir": ["no", "no", "yes", "yes"] * 2}
    >>> y = [41.2, 47.9, 40.8, 48.3, 40.9, 48.4, 41.1, 47.8]
    >>> best_settings(ModelAveragingSelector().fit(X, y), X, y).settings
    {'heat': 180}
    """
    if not (goal in ("max", "min") if isinstance(goal, str) else is_number(goal)):
        raise refuse("goal", goal, "'max', 'min' or a number", False)
    if not isinstance(goal, str) and not np.isfinite(goal):
        raise refuse("goal", goal, "finite", True)
    check_number("level", level, 0, 1, ends="()")
    return Adviser(selector, X, y).advise(goal, candidates, level)


class Adviser:
    """Advises on any goal for one fit. The factors in `fixed` cannot be set."""

    def __init__(
        self, selector: Any, X: Any, y: Any, fixed: Collection[str] = ()
    ) -> None:
        self._seen = read_selector("best_settings", selector, X, y)
        self._result, self._X, self._table = self._seen.result, X, read_table(X)
        self._forecaster = Forecaster(self._seen)
        coding = self._seen.runs.coding
        self._factors = [n for n in coding if is_used(coding[n]) and n not in fixed]
        self._moved = [n for n in self._factors if n in self._result.important]

    def advise(
        self, goal: Any, candidates: Any = None, level: float = 0.9
    ) -> BestSettings:
        seen, table, wild = self._seen, self._table, self._result.outliers
        order = np.argsort(_loss(goal, seen.response.values), kind="stable")
        order = order[~np.isin(order, [outlier.run for outlier in wild])]
        best = int(order[0])
        # The advice is for the block of the best run, so that the two compare.
        means = partial(self._forecaster.means, blocks=seen.runs.blocks.columns[[best]])
        old = {name: table.column(j)[[best]] for j, name in enumerate(seen.runs.coding)}
        if candidates is None:
            new = self._search(lambda coded: _loss(goal, means(coded)), order, goal)
        else:
            offered = read_new_runs("candidates", candidates, seen.runs.coding)
            row = _loss(goal, means(apply_coding(seen.runs.coding, offered))).argmin()
            new = {
                n: offered.column(offered.names.index(n))[[row]] for n in self._factors
            }

        run = {**old, **new}
        guess = self._forecaster.forecast(read_table(run), level)
        settings, before = (
            {n: some[n].tolist()[0] for n in self._moved} for some in (run, old)
        )
        best_run = {
            "row": best,
            "response": float(seen.response.values[best]),
            "settings": before,
            "predicted": float(means(seen.runs.coded[[best]])[0]),
        }
        predicted, low, high = (
            float(v[0]) for v in (guess.predicted, guess.low, guess.high)
        )
        return BestSettings(
            runs=table.like(list(run.values()), self._X),
            settings=settings,
            free=[name for name in self._factors if name not in settings],
            predicted=predicted,
            low=low,
            high=high,
            level=float(level),
            goal=goal if isinstance(goal, str) else float(goal),
            best_run=best_run,
            notes=list(self._notes(goal, settings, (predicted, low, high), best_run)),
            response=subject(seen.response.name, seen.response.classes),
        )

    def _search(
        self, loss: Callable[[FloatArray], FloatArray], order: IntArray, goal: Any
    ) -> dict[str, NDArray[Any]]:
        """Change one factor at a time while that gains, from several starts."""
        seen, names = self._seen, list(self._seen.runs.coding)
        options = {name: self._options(name, goal) for name in self._moved}
        columns = {
            name: seen.result.effects.owner == names.index(name) for name in options
        }
        moved = np.isin(
            seen.result.effects.owner, [names.index(name) for name in options]
        )
        trifle = _TRIFLE * seen.response.values[order].std()
        found: list[tuple[float, dict[str, NDArray[Any]]]] = []
        for start in order[:_STARTS].tolist():
            coded = np.where(moved, seen.runs.coded[start], seen.runs.coded[order[0]])
            setting = {n: self._table.column(names.index(n))[[start]] for n in options}
            lowest, settled = loss(coded[None])[0], False
            while not settled:
                settled = True
                for name, (values, rows) in options.items():
                    trials = np.tile(coded, (len(rows), 1))
                    trials[:, columns[name]] = rows
                    losses = loss(trials)
                    if losses[i := losses.argmin()] < lowest - trifle:
                        coded, lowest, settled = trials[i], losses[i], False
                        setting[name] = values[[i]]
            found.append((lowest, setting))
        least = min(lowest for lowest, _ in found)
        return next(
            setting for lowest, setting in found if lowest <= least + 10 * trifle
        )

    def _options(self, name: str, goal: Any) -> tuple[NDArray[Any], FloatArray]:
        """List the values that a factor may take, and their coded columns."""
        runs, j = self._seen.runs, list(self._seen.runs.coding).index(name)
        rule, values = runs.coding[name], self._table.column(j)
        own = runs.coded[:, self._seen.result.effects.owner == j]
        rows = np.unique(own.round(6), axis=0, return_index=True)[1]
        between = name in self._result.curved or not isinstance(goal, str)
        if not _is_quantity(rule):
            return values[rows], own[rows]
        ends = rows[[0, -1]]
        if not between:
            return values[ends], own[ends]
        low, high = sorted(values[ends].astype(float))
        decimals = 2 - int(np.floor(np.log10(high - low)))
        if values.dtype.kind in "iu" and high - low >= 10:
            decimals = min(decimals, 0)
        steps = np.linspace(low, high, _STEPS + 1).round(decimals).clip(low, high)
        steps = np.unique(np.append(steps, [low, high]))
        steps = (
            steps.astype(values.dtype)
            if decimals <= 0 and values.dtype.kind in "iu"
            else steps
        )
        return steps, apply_coding({name: rule}, read_table({name: steps}))

    def _notes(
        self,
        goal: Any,
        settings: dict[str, Any],
        guess: tuple[float, float, float],
        best_run: dict[str, Any],
    ) -> Iterator[str]:
        predicted, low, high = guess
        ours, theirs = _loss(goal, np.array([predicted, best_run["response"]]))
        if not settings:
            yield "No setting is known to matter, so this is no better than any run."
        elif settings == best_run["settings"]:
            yield "This is no better than the best run so far, whose settings it has."
        elif ours >= theirs:
            yield "The forecast is no better than what the best run so far gave."
        if not isinstance(goal, str) and not low <= goal <= high:
            yield "The target is out of reach: these settings are only the nearest."
        if aliased := self._result.aliased:
            yield (
                f"The advice rests on {', '.join(aliased)}, which these runs cannot "
                "tell from an alias. If the alias is the real effect, other settings "
                "may be best."
            )
        if self._result.unknown_curvature:
            yield (
                "The advice rests on curvature of unknown origin: any factor may be "
                "best between its levels."
            )
        yield "Do a confirming run at these settings before you rely on them."


def _loss(goal: Any, y: FloatArray) -> FloatArray:
    if isinstance(goal, str):
        return -y if goal == "max" else y
    return np.abs(y - goal)


def _is_quantity(rule: Coding) -> bool:
    return is_numeric(rule) and not isinstance(rule["low"], bool)
