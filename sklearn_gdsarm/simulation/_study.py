"""Power and error of selectors, by simulation."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.model_selection import ParameterGrid

from .._limits import MAX_STUDY_FITS, check_limit
from .._parallel import map_batches
from .._typing import FloatArray, Seed
from .._validation import (
    check_integer,
    check_list,
    check_n_jobs,
    check_verbose,
    make_rng,
    refuse,
)
from ._design import Design, code_design
from ._responses import Recipe
from ._result import StudyResult, mean_and_se, score_errors, share_selected
from ._scenarios import Scenario, make_scenarios, seed_of
from ._support import selected_factors

_LARGEST_BATCH = 50
_MOST_CELLS = 10_000


def screening_study(
    selectors: Any,
    design: Any,
    *,
    param_grid: Any = None,
    scenarios: Any = None,
    n_responses: int = 100,
    effect_size: float = 5.0,
    effect_sd: float = 1.0,
    noise: float = 1.0,
    heredity: str | None = "weak",
    categorical: Any = None,
    block: Any = None,
    fault: str | None = None,
    whole_plot: str | int | None = None,
    plot_noise: float = 0.0,
    n_jobs: int | None = None,
    random_state: Seed = None,
    verbose: int = 0,
) -> StudyResult:
    """Estimate the power and the error of selectors on a design.

    Every selector is fitted to the same simulated responses. A factor is important
    if it is in an active effect. Power is the share of important factors that are
    selected, and error the share of the others that are.

    Parameters
    ----------
    selectors : estimator, list of estimators, or dict of str to estimator
        Anything with ``get_support()``, a Pipeline that holds one (perhaps after
        an `InteractionExpander`), or a search over either. Each is cloned, and a
        ``random_state`` left at None, a splitter's too, is seeded for each response.
    design : array-like or data frame of shape (n_runs, n_factors)
        In any form that the estimators take. The selectors get its coded columns,
        under the same names, but labels and blocks as they are.
    param_grid : dict or list of dict, default=None
        As in ``GridSearchCV``, for a single selector. Every cell is fitted to the same
        responses with the same seeds, and the result ranks them.
    scenarios : list or dict, default=None
        None is the paper's ``"S1"`` to ``"S7"``, with (3, 0), (4, 0), (5, 0),
        (3, 1), (4, 1), (3, 2) and (4, 2) active main effects and interactions; any
        with too many for the design are left out, with a warning. A scenario is one
        of those names, ``"noise"``, such a pair of counts, a triple with the number
        of squares, or a function ``(coded_design, rng) -> (y, important)``. That
        gives a response and a boolean for each column, and sees labels as numbers
        from 0. A dict gives the scenarios your own names.
    n_responses : int, default=100
        Responses in each scenario. The paper has 1,000.
    effect_size : float, default=5.0
        As in `make_screening`.
    effect_sd : float, default=1.0
        As in `make_screening`.
    noise : float, default=1.0
        As in `make_screening`.
    heredity : {"weak", "strong", None}, default="weak"
        As in `make_screening`.
    categorical : list of str or int, default=None
        As in `make_screening`. Give the selectors the same argument.
    block : str, int or list of them, default=None
        Likewise. A block counts in neither power nor error.
    fault : {None, "wild", "decimal", "lognormal", "counts"}, default=None
        As in `make_screening`.
    whole_plot : str or int, default=None
        As in `make_screening`. Like a block, give it to the selectors too.
    plot_noise : float, default=0.0
        As in `make_screening`.
    n_jobs : int, default=None
        Workers for the responses, through joblib. The result does not depend on it.
    random_state : int or RandomState, default=None
        With the scenario's name, fixes its responses.
    verbose : int, default=0
        Above 0, print the progress and the time remaining.

    Returns
    -------
    StudyResult
        Power and false-positive rate, by selector and scenario.

    See Also
    --------
    make_screening : Simulate one experiment.

    References
    ----------
    .. [1] R. Singh and J. Stufken, "Factor selection in screening experiments by
       aggregation over random models", arXiv:2205.13497, 2022.

    Examples
    --------
    >>> from sklearn_gdsarm import GDSSelector
    >>> from sklearn_gdsarm.simulation import make_screening, screening_study
    >>> design, _, _ = make_screening(16, 10, random_state=0)
    >>> result = screening_study(
    ...     GDSSelector(), design, scenarios=["S1", "S6"], random_state=0
    ... )
    >>> without_interactions, with_two = result.power[0]
    >>> bool(without_interactions > with_two)
    True
    """
    check_integer("n_responses", n_responses, 1)
    check_n_jobs(n_jobs)
    check_verbose(verbose)
    named_selectors = _name_selectors(selectors)
    cells = None
    if param_grid is not None:
        named_selectors, cells = _expand_grid(named_selectors, param_grid)
    runs = code_design(design, categorical, block, whole_plot)
    recipe = partial(
        Recipe,
        effect_size=effect_size,
        effect_sd=effect_sd,
        noise=noise,
        heredity=heredity,
        fault=fault,
        plot_noise=plot_noise,
    )
    makers = make_scenarios(scenarios, recipe, runs)
    fits = int(n_responses) * len(makers) * len(named_selectors)
    what = "Fits, n_responses x scenarios x selectors"
    check_limit(fits, MAX_STUDY_FITS, what, "Lower n_responses.")

    seeds = make_rng(random_state).randint(2**32, size=n_responses, dtype=np.int64)
    tasks = [(name, seed) for seed in seeds.tolist() for name in makers]
    shares = map_batches(
        partial(_analyse, list(named_selectors.values()), runs, makers),
        tasks,
        largest=_LARGEST_BATCH,
        n_jobs=n_jobs,
        verbose=verbose,
        label="responses",
    )
    power, error = np.reshape(shares, (n_responses, len(makers), 2, -1)).transpose(
        2, 1, 0, 3
    )
    return StudyResult(
        list(named_selectors),
        list(makers),
        n_responses,
        *mean_and_se(power),
        *mean_and_se(error),
        *score_errors(power, error),
        cells,
    )


def _analyse(
    selectors: list[Any],
    design: Design,
    makers: dict[str, Scenario],
    tasks: list[tuple[str, int]],
) -> list[FloatArray]:
    """For each task, return the power and the error of every selector."""
    shares, table, factors = [], design.table, design.factors
    for name, seed in tasks:
        rng = np.random.RandomState([seed, seed_of(name)])
        y, important = makers[name](design, rng)
        important = np.asarray(important)
        if important.shape != (len(table.names),) or important.dtype != bool:
            raise ValueError(
                f"Scenario {name!r} must return y and one boolean per factor; got "
                f"{important.dtype} of shape {important.shape} for the latter."
            )
        fit_seed = int(rng.randint(2**31))
        selected = np.array(
            [
                selected_factors(
                    s, design.for_selectors(), np.array(y), design.effects, fit_seed
                )
                for s in selectors
            ]
        )
        shares.append(
            np.array(
                [
                    share_selected(selected[:, factors], m[factors])
                    for m in (important, ~important)
                ]
            )
        )
    return shares


def _name_selectors(selectors: Any) -> dict[str, Any]:
    expected = "a selector, or a non-empty list or dict of them"
    if isinstance(selectors, Mapping):
        named = {str(name): selector for name, selector in selectors.items()}
    else:
        items = (
            [selectors]
            if hasattr(selectors, "fit")
            else check_list("selectors", selectors, expected)
        )
        kinds = [type(item).__name__ for item in items]
        named = {
            kind if kinds.count(kind) == 1 else f"{kind} {i + 1}": items[i]
            for i, kind in enumerate(kinds)
        }
    if not named or not all(hasattr(selector, "fit") for selector in named.values()):
        raise refuse("selectors", selectors, expected, not named)
    return named


def _expand_grid(
    selectors: dict[str, Any], param_grid: Any
) -> tuple[dict[str, Any], list[dict[str, Any]]]:
    """Make a selector of each cell, named after its parameters."""
    if len(selectors) > 1:
        raise ValueError(f"param_grid needs one selector; got {len(selectors)}.")
    [selector], grid = selectors.values(), ParameterGrid(param_grid)
    if not len(grid):
        raise refuse(
            "param_grid", param_grid, "a dict or a non-empty list of them", True
        )
    check_limit(len(grid), _MOST_CELLS, "Cells in param_grid", "List fewer values.")
    cells = list(grid)
    named: dict[str, Any] = {}
    for i, cell in enumerate(cells):
        name = ", ".join(f"{key}={value}" for key, value in cell.items()) or "as given"
        named[f"{name} ({i + 1})" if name in named else name] = clone(
            selector
        ).set_params(**clone(cell, safe=False))
    return named, cells
