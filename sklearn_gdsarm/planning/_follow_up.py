"""Choose the runs that best separate a selector's rival models."""

from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._limits import MAX_NEW_RUNS, check_limit
from .._record import record_of
from .._typing import FloatArray, Seed
from .._validation import check_integer, check_option, make_rng, quoted, warn, worded
from ..averaging._posterior import Rival
from ..design._effects import Effects
from ..estimators._averaging import ModelAveragingSelector
from ..estimators._gdsarm import GDSARMSelector
from ..inspection._plotting import code_like_fit, effects_of
from ..tables._coding import Coding, apply_coding, is_used
from ..tables._labels import new_label
from ..tables._response import Response, read_response
from ..tables._table import Table, read_table
from ._exchange import Choices, Listed, SeenLevels, choose_runs, code_choice
from ._overlap import heaviest_pairs
from ._plan import Plan
from ._predictions import Predictor
from ._rivals import find_rivals

_DOUBT = 0.15
_RIVALS_SHOWN = 5


def follow_up(
    selector: Any,
    X: Any,
    y: Any,
    n_runs: int = 4,
    *,
    candidates: Any = None,
    new_block: bool = True,
    random_state: Seed = 0,
) -> Plan:
    """Choose the next runs, so that they tell the rival models apart.

    The runs minimise the overlap of the rivals' predictions, weighted by how probable
    the rivals are and by the number of factors on which they disagree.

    Parameters
    ----------
    selector : fitted ModelAveragingSelector or GDSARMSelector
        Its best models are the rivals.
    X : array-like or data frame of shape (n_old_runs, n_factors)
        The runs that it was fitted to.
    y : array-like of shape (n_old_runs,)
        Their responses.
    n_runs : int, default=4
        The number of new runs, at most 32. None is repeated while another is left.
    candidates : array-like or data frame, default=None
        The runs that can be done, with the columns of X; a table with names needs
        only the factors. None searches all combinations of the levels in X.
    new_block : bool, default=True
        Allow for a shift between the old runs and the new. False puts the new runs
        in the block of the last row of X.
    random_state : int or RandomState, default=0
        Draws the starts of the search.

    Returns
    -------
    plan : Plan
        ``plan.runs`` holds the runs; printing it explains them.

    Examples
    --------
    >>> from sklearn_gdsarm import ModelAveragingSelector, follow_up
    >>> from sklearn_gdsarm.simulation import make_screening
    >>> X, y, _ = make_screening(12, 8, effect_size=1.5, random_state=0)
    >>> follow_up(ModelAveragingSelector().fit(X, y), X, y).runs.shape
    (4, 8)
    """
    _check_arguments(selector, n_runs, new_block)
    rng = make_rng(random_state)
    table, runs = read_table(X), code_like_fit(selector, X)
    effects, response = effects_of(selector), read_response(y, table.n_runs)
    _check_same_runs(selector, X, response)

    rivals = find_rivals(selector, effects, runs)
    factors = np.zeros((len(rivals), len(effects.factors)), dtype=bool)
    for marks, rival in zip(factors, rivals, strict=True):
        marks[effects.parents[list(rival.model)]] = True
    weights = np.array([rival.probability for rival in rivals])
    scale = np.sqrt(table.n_runs)
    predictor = Predictor(
        rivals,
        effects,
        runs,
        response.unit * scale,
        new_block,
        getattr(selector, "max_effect_size", 8.0),
    )

    source = table
    choices: Choices = SeenLevels(runs, effects)
    if candidates is not None:
        source = _read_candidates(candidates, runs.coding)
        choices = Listed(apply_coding(runs.coding, source), len(table.names))
    pairs = heaviest_pairs(weights, factors)
    chosen, overlap = choose_runs(choices, effects, predictor, pairs, int(n_runs), rng)

    columns = [
        source.column(j)[chosen[:, j]]
        if is_used(rule)
        else np.repeat(_filler(table, j, rule, new_block), n_runs)
        for j, rule in enumerate(runs.coding.values())
    ]
    means = predictor.forecast(code_choice(choices, effects, chosen)).means
    effect_shares = _effect_shares(rivals, effects)
    shares = np.array(getattr(selector, "factor_probability_", weights @ factors))
    # Any factor may be the source of the curvature at centre runs.
    squares = effects.is_square
    np.maximum.at(shares, effects.parents[squares, 0], effect_shares[squares])
    return Plan(
        runs=table.continued(columns, X),
        factors_in_doubt=_in_doubt(effects.factors, shares),
        effects_in_doubt=_in_doubt(effects.names, effect_shares),
        rivals=[
            {
                "effects": [effects.names[e] for e in rival.model],
                "joint": np.array(effects.factors)[marks & rival.joint].tolist(),
                "weight": rival.probability,
                "predictions": response.mean + response.norm / scale * mean,
            }
            for rival, marks, mean in zip(
                rivals[:_RIVALS_SHOWN], factors, means, strict=False
            )
        ],
        overlap=overlap,
        new_block=bool(new_block),
    )


def _check_arguments(selector: Any, n_runs: int, new_block: bool) -> None:
    if not isinstance(selector, ModelAveragingSelector | GDSARMSelector):
        raise TypeError(
            f"follow_up needs rival models, which {type(selector).__name__} does not "
            "give. Fit a ModelAveragingSelector or a GDSARMSelector, and pass that."
        )
    check_is_fitted(selector)
    check_integer("n_runs", n_runs, 1)
    check_limit(n_runs, MAX_NEW_RUNS, "n_runs", "Plan fewer, refit, and plan again.")
    check_option("new_block", new_block, (False, True))
    if new_block and n_runs == 1:
        warn(
            "One run in a new block measures only that block's shift. Ask for more"
            + worded(", or set new_block=False.", ".")
        )


def _check_same_runs(selector: Any, X: Any, response: Response) -> None:
    if response.is_constant:
        raise ValueError("y is constant, so there are no rival models to tell apart.")
    fit = record_of(selector)["regression"]
    residual = response.unit - (selector.predict(X) - response.mean) / response.norm
    if (
        len(residual) != fit["n_runs"]
        or abs(1 - residual @ residual - fit["r2"]) > 1e-4
    ):
        raise ValueError(
            "X and y are not the runs that the selector was fitted to. Fit it to all "
            "the runs so far, and pass those."
        )


def _read_candidates(candidates: Any, coding: dict[str, Coding]) -> Table:
    """Line the candidates up with the columns of X; those that are no factor are 0."""
    given = read_table(candidates)
    factors = [name for name, rule in coding.items() if is_used(rule)]
    names = given.names if given.named else list(coding)
    if len(names) != len(given.names) or not set(factors) <= set(names):
        raise ValueError(
            f"candidates must have the columns of X, {quoted(factors)}; it has "
            f"{quoted(given.names)}."
        )
    zeros = np.zeros(given.n_runs)
    return read_table(
        {n: given.column(names.index(n)) if n in factors else zeros for n in coding}
    )


def _filler(table: Table, j: int, rule: Coding, new_block: bool) -> Any:
    """Return what the new runs hold in a column that is no factor."""
    values = table.column(j)
    if rule["kind"] == "identifier":
        return np.array([""], dtype=object)
    return new_label(values) if rule["kind"] == "block" and new_block else values[-1:]


def _effect_shares(rivals: list[Rival], effects: Effects) -> FloatArray:
    shares, sparse = (
        np.zeros(len(effects)),
        [rival for rival in rivals if not rival.joint],
    )
    for rival in sparse:
        shares[list(rival.model)] += rival.probability
    return shares / (sum(rival.probability for rival in sparse) or 1)


def _in_doubt(names: list[str], shares: FloatArray) -> dict[str, float]:
    doubtful = np.flatnonzero((shares > _DOUBT) & (shares < 1 - _DOUBT))
    falling = doubtful[np.argsort(-shares[doubtful].round(9), kind="stable")]
    return {names[i]: float(shares[i]) for i in falling}
