"""Choose the runs that best separate a selector's candidate models."""

from collections import defaultdict
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._limits import MAX_NEW_RUNS, check_limit
from .._messages import Message, Name, Remedy
from .._report import with_hidden
from .._typing import BoolArray, FloatArray, IntArray, Seed
from .._validation import check_integer, check_option, make_rng, warn
from ..design._plots import same_settings
from ..results._access import TrainingData
from ..results._result import FitResult, WeightedModel, is_in_doubt
from ..tables._coding import Coding, apply_coding, is_used
from ..tables._labels import new_label
from ..tables._table import Table, read_table
from ._candidate_models import (
    models_to_separate,
    read_selector,
    search_notes,
    without_slips,
)
from ._exchange import Choices, LevelCombinations, Listed, choose_runs, code_choice
from ._new_runs import blends, read_new_runs
from ._overlap import heaviest_pairs
from ._plan import Plan
from ._predictions import Predictor

_MODELS_SHOWN = 5
# The standard deviation of a new block's shift, over that of y: as good as unknown.
_SHIFT = 10.0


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
    """Choose the next runs, so that they tell the candidate models apart.

    The runs minimise the overlap of the models' predictions, weighted by how probable
    the models are and by the number of factors on which they disagree. The
    predictions are on the scale that the runs favour, and without an outlier.

    Parameters
    ----------
    selector : fitted ModelAveragingSelector or GDSARMSelector
        Its best models are the candidates.
    X : array-like or data frame of shape (n_old_runs, n_factors)
        The runs that it was fitted to.
    y : array-like of shape (n_old_runs,)
        Their responses.
    n_runs : int, default=4
        The number of new runs, at most 32. None is repeated while another is left.
    candidates : array-like or data frame, default=None
        The runs that can be done, with the columns of X; a table with names needs
        only the factors. None searches the combinations of the levels in X that lie
        in the region of the runs; for a mixture, the runs and their even blends.
    new_block : bool, default=True
        Allow for a shift between the old runs and the new. False puts the new runs
        in the block of the last row of X.
    random_state : int or RandomState, default=0
        Draws the starts of the search.

    Returns
    -------
    Plan
        ``plan.runs`` holds the runs; printing it explains them.

    See Also
    --------
    best_settings : Advise settings for a goal.

    References
    ----------
    .. [1] R. D. Meyer, D. Steinberg and G. Box, "Follow-up designs to resolve
       confounding in multifactor experiments", Technometrics 38, 1996.

    Examples
    --------
    >>> from sklearn_gdsarm import ModelAveragingSelector, follow_up
    >>> from sklearn_gdsarm.simulation import make_screening
    >>> X, y, _ = make_screening(12, 8, effect_size=1.5, random_state=0)
    >>> follow_up(ModelAveragingSelector().fit(X, y), X, y).runs.shape
    (4, 8)
    """
    data = read_selector("follow_up", selector, X, y)
    _check_arguments(n_runs, new_block)
    rng = make_rng(random_state)
    table = read_table(X)
    runs = data.runs
    effects = data.result.effects

    models = models_to_separate(data)
    factors = np.zeros((len(models), len(effects.factors)), dtype=bool)
    for marks, model in zip(factors, models, strict=True):
        marks[effects.parents[list(model.effects)]] = True
    weights = np.array([model.weight for model in models])
    predictor = Predictor(
        models, data, without_slips(data, data.result.fit.error_model)
    )
    block = np.zeros((1, runs.blocks.df)) if new_block else runs.blocks.columns[-1:]
    predict = partial(
        predictor.normals, blocks=block, shift=_SHIFT if new_block else 0.0
    )

    source = table
    choices: Choices = LevelCombinations(data)
    if candidates is None:
        candidates = blends(table, data)
    if candidates is not None:
        source = read_new_runs("candidates", candidates, runs.coding)
        choices = Listed(apply_coding(runs.coding, source), len(table.names))
    pairs = heaviest_pairs(weights, factors)
    chosen, overlap = choose_runs(choices, effects, predict, pairs, int(n_runs), rng)
    coded = code_choice(choices, effects, chosen)
    hard, plots = _new_plots(data, coded)
    order = np.argsort(plots, kind="stable")
    chosen = chosen[order]
    coded = coded[order]
    plots = plots[order]
    columns = [
        source.column(j)[chosen[:, j]]
        if is_used(rule)
        else _fill_column(table, j, rule, new_block, plots)
        for j, rule in enumerate(runs.coding.values())
    ]
    means = predictor.restore(predict(coded).means)
    factors_in_doubt, effects_in_doubt = _in_doubt(data.result, models, factors)
    plan = Plan(
        runs=table.like(columns, X),
        factors_in_doubt=factors_in_doubt,
        effects_in_doubt=effects_in_doubt,
        rivals=[
            {
                "effects": [effects.names[e] for e in model.effects],
                "joint": np.array(effects.factors)[marks & model.joint].tolist(),
                "weight": model.weight,
                "predictions": mean,
            }
            for model, marks, mean in zip(
                models[:_MODELS_SHOWN], factors, means, strict=False
            )
        ],
        overlap=overlap,
        new_block=bool(new_block),
        hard_to_change=hard,
        n_whole_plots=int(plots.max()) + 1 if hard else 0,
    )
    return with_hidden(plan, _notes=search_notes(data.result))


def _check_arguments(n_runs: int, new_block: bool) -> None:
    check_integer("n_runs", n_runs, 1)
    check_limit(
        n_runs, MAX_NEW_RUNS, Name("n_runs"), "Plan fewer, refit, and plan again."
    )
    check_option("new_block", new_block, (False, True))
    if new_block and n_runs == 1:
        warn(
            Message(
                "One run in a new block measures only that block's shift. Ask for more",
                Remedy(", or set new_block=False"),
                ".",
            ),
            UserWarning,
        )


def _new_plots(data: TrainingData, coded: FloatArray) -> tuple[list[str], IntArray]:
    """Name the hard-to-change factors, and number their settings in the new runs."""
    runs = data.runs
    effects = data.result.effects
    whole = np.zeros(coded.shape[1], dtype=bool)
    if runs.whole_plots:
        whole = runs.whole_plots.are_whole(runs.coded) & runs.coded.any(axis=0)
        whole &= ~np.isin(effects.owner, effects.owner[~whole])
    hard = [effects.factors[j] for j in np.unique(effects.owner[whole])]
    return hard, same_settings(coded[:, whole]).groups


def _in_doubt(
    result: FitResult, models: list[WeightedModel], involved: BoolArray
) -> tuple[dict[str, float], dict[str, float]]:
    """List the factors and effects that could go either way, or that have aliases."""
    effects = result.evidence.effects
    factors = result.probabilities
    if not factors:  # GDS-ARM has votes instead
        shares = np.array([model.weight for model in models]) @ involved
        factors = dict(zip(result.effects.factors, shares.tolist(), strict=True))
        effects = defaultdict(float)
        for model in models:
            for effect in model.effects:
                effects[result.effects.names[effect]] += model.weight
    aliased = {
        e for first, same in result.aliases.items() if same for e in (first, *same)
    }
    implicated = {name for effect in aliased for name in result.parents(effect)}
    settled = set(result.important) - set(result.in_question)

    def doubtful(chances: dict[str, float], anyway: set[str]) -> dict[str, float]:
        names = [
            name for name, p in chances.items() if is_in_doubt(p) or name in anyway
        ]
        return {
            n: chances[n] for n in sorted(names, key=lambda n: -round(chances[n], 9))
        }

    return doubtful(factors, implicated - settled), doubtful(effects, aliased)


def _fill_column(
    table: Table, j: int, rule: Coding, new_block: bool, plots: IntArray
) -> NDArray[Any]:
    """Return what new runs, in these new whole plots, hold in a column of no factor."""
    values = table.column(j)
    if rule["kind"] == "identifier":
        return np.full(len(plots), "", dtype=object)
    if rule["kind"] != "whole_plot" and not (rule["kind"] == "block" and new_block):
        return np.repeat(values[-1:], len(plots))
    groups = plots if rule["kind"] == "whole_plot" else np.zeros_like(plots)
    labels = [np.array([spare], dtype=object) for spare in table.spare_categories(j)]
    while len(labels) <= groups.max():
        labels.append(new_label(np.concatenate([values, *labels])))
    return np.concatenate(labels)[groups]
