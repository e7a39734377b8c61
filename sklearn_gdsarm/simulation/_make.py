"""One simulated experiment."""

from typing import Any

from .._limits import MAX_CELLS, MAX_FACTORS, check_limit
from .._typing import FloatArray, Seed
from .._validation import check_integer, make_rng
from ._construction import balanced_design, three_level_design
from ._design import code_design
from ._responses import Recipe


def make_screening(
    n_runs: int = 18,
    n_factors: int = 22,
    *,
    design: Any = None,
    n_main: int = 3,
    n_interactions: int = 1,
    n_squares: int = 0,
    effect_size: float = 5.0,
    effect_sd: float = 1.0,
    noise: float = 1.0,
    heredity: str | None = "weak",
    categorical: Any = None,
    block: Any = None,
    fault: str | None = None,
    whole_plot: str | int | None = None,
    plot_noise: float = 0.0,
    random_state: Seed = None,
) -> tuple[Any, FloatArray, dict[str, float]]:
    """Simulate a screening experiment as Singh and Stufken do.

    The active effects are chosen at random. Their coefficients and the intercept
    are normal, with random signs, and act on the coded factors. Of a factor with
    many labels, one level is active.

    Parameters
    ----------
    n_runs : int, default=18
        The runs of the design that is made if none is given.
    n_factors : int, default=22
        Its factors: balanced -1/+1 columns with low, but not optimal, correlations.
        With `n_squares`, a third of each column is 0.
    design : array-like or data frame, default=None
        Your own design, in any form that the estimators take.
    n_main : int, default=3
        The number of active main effects.
    n_interactions : int, default=1
        The number of active interactions.
    n_squares : int, default=0
        The number of active squares. Their coefficients are doubled, since a square
        has half the range of a coded factor.
    effect_size : float, default=5.0
        The mean of the coefficients, before their signs are drawn.
    effect_sd : float, default=1.0
        Their standard deviation.
    noise : float, default=1.0
        The standard deviation of the normal errors.
    heredity : {"weak", "strong", None}, default="weak"
        Whether an active interaction has at least one, both, or any number of
        active main effects. Unless None, a square's factor has a main effect too.
    categorical : list of str or int, default=None
        Numeric columns of `design` whose values are only labels.
    block : str, int or list of them, default=None
        Columns of `design` that are blocks. Each level gets a normal shift, whose
        standard deviation is `effect_size`.
    fault : {None, "wild", "decimal", "lognormal", "counts"}, default=None
        With the first two, the intercept is ten times `effect_size`, and one run is
        off by 10 to 20 times `noise`, or ten times too large or small. With s as the
        sum of the effects over `effect_size`, "lognormal" is ``exp(0.75 s)``, errors
        included, and "counts" is Poisson with the mean ``exp(2 + 0.6 s)``.
    whole_plot : str or int, default=None
        The column of `design` that numbers its whole plots.
    plot_noise : float, default=0.0
        The standard deviation of an error that the runs of a whole plot share; or,
        without `whole_plot`, runs that have the same settings.
    random_state : int or RandomState, default=None
        Draws the design, the effects and the errors.

    Returns
    -------
    X : ndarray of shape (n_runs, n_factors)
        The design; `design` itself if that was given.
    y : ndarray of shape (n_runs,)
        The response.
    effects : dict of str to float
        The active effects' names and coefficients, main effects first.

    See Also
    --------
    screening_study : Measure selectors on many such responses.

    References
    ----------
    .. [1] R. Singh and J. Stufken, "Factor selection in screening experiments by
       aggregation over random models", arXiv:2205.13497, 2022.

    Examples
    --------
    >>> from sklearn_gdsarm.simulation import make_screening
    >>> X, y, effects = make_screening(12, 8, n_main=2, random_state=0)
    >>> X.shape, y.shape, len(effects)
    ((12, 8), (12,), 3)
    """
    rng = make_rng(random_state)
    if design is None:
        check_integer("n_runs", n_runs, 2)
        check_integer("n_factors", n_factors, 1)
        check_limit(n_factors, MAX_FACTORS, "n_factors", "Ask for fewer.")
        check_limit(n_runs * n_factors, MAX_CELLS, "n_runs x n_factors", "Lower one.")
        make = three_level_design if n_squares else balanced_design
        design = make(n_runs, n_factors, rng)
    runs = code_design(design, categorical, block, whole_plot)
    recipe = Recipe(
        n_main,
        n_interactions,
        n_squares,
        effect_size=effect_size,
        effect_sd=effect_sd,
        noise=noise,
        heredity=heredity,
        fault=fault,
        plot_noise=plot_noise,
    )
    recipe.check(runs)
    y, effects, coef = recipe.draw(runs, rng)
    names = runs.effects.names
    return design, y, {names[e]: float(c) for e, c in zip(effects, coef, strict=True)}
