"""`log_evidence_`, against the formula worked out on the runs themselves."""

from math import comb, log

import numpy as np
import pytest
from scipy.linalg import null_space
from scipy.special import logsumexp
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sklearn_gdsarm import (
    AllRuns,
    GDSARMSelector,
    GDSSelector,
    InteractionExpander,
    ModelAveragingSelector,
    evidence_score,
)

from ..helpers import clear_experiment, factorial, may_not_fit, noisy


def log_likelihood(effects, y, means, forced):
    """Each free effect has the prior variance g at length 1, and the rest are flat."""
    within = null_space(means.T)
    Z = effects / np.linalg.norm(within.T @ effects, axis=0)
    basis = null_space(np.column_stack([means, forced]).T)
    Z, y = basis.T @ Z, basis.T @ y
    grid = 8 * 4.0 ** np.arange(23)
    weights = 1 / (1 + grid / (64 * (within.shape[1] + 1)))
    left, sizes, _ = np.linalg.svd(Z)
    spreads = 1 + np.outer(grid, np.pad(sizes**2, (0, len(y) - len(sizes))))
    misfit = ((y @ left) ** 2 / spreads).sum(axis=1) / (y @ y)
    logs = -(np.log(spreads).sum(axis=1) + len(y) * np.log(misfit)) / 2
    return logsumexp(logs, b=weights / weights.sum())


@pytest.mark.parametrize("shortlist", [None, 4])
def test_two_levels(shortlist):
    X, y = clear_experiment()
    selector = GDSSelector(interactions=True, shortlist=shortlist).fit(X, y)
    assert selector.active_effects_ == ["A", "C", "A:D"]
    effects, none = np.c_[X.A, X.C, X.A * X.D], np.empty((24, 0))
    expected = log_likelihood(effects, y, np.ones((24, 1)), none)
    assert selector.log_evidence_ == pytest.approx(expected - log(comb(6, 2) * 2 * 4))
    without_c = log_likelihood(effects[:, [0, 2]], y, np.ones((24, 1)), none) - log(
        6 * 5
    )
    lost = selector.log_evidence_ - without_c
    assert selector.effect_evidence_["C"] == pytest.approx(lost)


def test_blocks_forced_effects_squares_and_levels():
    two, three = [-1, 1], [-1, 0, 1]
    X = factorial(wood=["ash", "elm", "oak"], a=three, b=three, c=two, d=two, f=two)
    X = X.sample(70, random_state=0).assign(day=np.arange(70) % 3)
    elm = X.wood == "elm"
    y = noisy(4 * elm + 2 * X.a + 4 * X.a**2 + 2 * X.c * X.d + 2 * X.a * X.f + X.day**2)
    selector = GDSSelector(interactions=True, block="day", force=["f"]).fit(X, y)
    free = ["wood[elm]", "a", "a:f", "c:d", "a^2"]
    assert set(selector.active_effects_) == {*free, "f"}
    effects = InteractionExpander(terms=free).fit_transform(X.drop(columns="day"))
    expected = log_likelihood(effects, y, np.eye(3)[X.day], X.f)
    # 7 free coded columns; 3 pairs among b, c and d; 7 among wood, a and f; a^2.
    choices = comb(7, 2) * 3 * 7 * 1
    assert selector.log_evidence_ == pytest.approx(expected - log(choices))


@may_not_fit
def test_the_empty_model_has_none():
    X, _ = clear_experiment()
    assert GDSSelector(threshold=1e9).fit(X, noisy(X.A)).log_evidence_ == 0


@may_not_fit
def test_a_search_takes_the_cell_with_the_most_evidence():
    X, y = clear_experiment()
    inner = make_pipeline(StandardScaler(), GDSARMSelector(random_state=0))
    pipeline = make_pipeline(inner, InteractionExpander(), LinearRegression())
    grid = {"pipeline__gdsarmselector__nint": [0, 0.8]}
    search = GridSearchCV(pipeline, grid, scoring=evidence_score, cv=AllRuns()).fit(
        X, y
    )
    alone = [GDSARMSelector(nint=k, random_state=0).fit(X, y) for k in (0, 0.8)]
    scores = [selector.log_evidence_ for selector in alone]
    assert search.cv_results_["mean_test_score"] == pytest.approx(scores)
    assert search.best_index_ == 1


def test_another_estimator_is_refused():
    X, y = clear_experiment()
    with pytest.raises(TypeError, match="got ModelAveragingSelector"):
        evidence_score(ModelAveragingSelector(), X, y)


@pytest.mark.parametrize(("nrep", "count"), [(0.5, 8), (2.0, 30), (6, 6), (0.001, 1)])
@may_not_fit
def test_a_float_nrep_is_a_multiple_of_the_pairs(nrep, count):
    assert GDSARMSelector(nrep=nrep).fit(*clear_experiment()).nrep_ == count
