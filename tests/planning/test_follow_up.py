from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import multivariate_normal

from sklearn_gdsarm import (
    GDSARMSelector,
    GDSSelector,
    ModelAveragingSelector,
    follow_up,
)
from sklearn_gdsarm.averaging import _coefficients
from sklearn_gdsarm.design._error_model import ErrorModel
from sklearn_gdsarm.planning._candidate_models import read_selector
from sklearn_gdsarm.planning._overlap import Pairs, overlap_after_adding
from sklearn_gdsarm.planning._predictions import Predictor
from sklearn_gdsarm.results._result import WeightedModel

from ..helpers import (
    all_effects,
    clear_experiment,
    factorial,
    fraction,
    load_experiment,
    may_not_fit,
    noisy,
)


def doubtful(seed=0):
    X = fraction(3, [(0, 1, 2)])
    y = noisy(2 * X[:, 0] + 1.5 * X[:, 0] * X[:, 1], seed, 0.7)
    return ModelAveragingSelector().fit(X, y), X, y


def two_rivals(new_block):
    selector, X, y = doubtful()
    rivals = [WeightedModel((0, 4), 0.5), WeightedModel((0, 2, 9), 0.5)]
    predictor = Predictor(rivals, read_selector("", selector, X, y), ErrorModel())
    blocks, shift = np.empty((1, 0)), 10.0 * new_block
    predict = partial(predictor.normals, blocks=blocks, shift=shift)
    return predict, X, (y - y.mean()) / y.std()


@pytest.mark.parametrize("new_block", [False, True])
def test_overlap_matches_monte_carlo(new_block):
    predictor, new = two_rivals(new_block)[0], fraction(4)[[1, 6, 8]] / 2
    pairs = Pairs(np.array([0]), np.array([1]), np.ones(1))
    [ours] = overlap_after_adding(pairs, *map(predictor, (new[:2], new[2:])))
    whole = predictor(new)
    f, g = map(multivariate_normal, whole.means, whole.covariances())
    draws = np.vstack([density.rvs(200_000, random_state=0) for density in (f, g)])
    a, b = f.pdf(draws), g.pdf(draws)
    assert 0.02 < ours < 0.9
    assert ours == pytest.approx(np.mean(2 * np.sqrt(a * b) / (a + b)), abs=0.003)


def test_predictions_match_conditioning_a_joint_normal(monkeypatch):
    monkeypatch.setattr(_coefficients, "_G", np.array([32.0]))
    (predictor, X, y), new = two_rivals(False), fraction(4)[[1, 6, 8]]
    F = all_effects(np.vstack([X, new]))[:, [0, 2, 9]]
    K = 1e7 + 32 / 8 * F @ F.T + np.eye(11)
    gain = np.linalg.solve(K[:8, :8], K[:8, 8:]).T
    noise = y @ np.linalg.solve(K[:8, :8], y) / 7
    forecast = predictor(new)
    assert_allclose(forecast.means[1], gain @ y, atol=1e-5)
    assert_allclose(
        forecast.covariances()[1], noise * (K[8:, 8:] - gain @ K[:8, 8:]), atol=1e-5
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(2))
def test_the_search_finds_the_best_of_all_sets(seed):
    selector, X, y = doubtful(seed)
    selector._result_.models[8:] = []
    every = fraction(4)[::-1][:11]
    best = min(
        follow_up(selector, X, y, 2, candidates=every[list(rows)]).overlap
        for rows in combinations(range(len(every)), 2)
    )
    assert follow_up(selector, X, y, 2, candidates=every).overlap == pytest.approx(best)
    free, listed = (
        follow_up(selector, X, y, 3, candidates=c) for c in (None, fraction(4))
    )
    assert free.overlap == pytest.approx(listed.overlap)


@pytest.mark.slow
@pytest.mark.parametrize(
    "selector", [ModelAveragingSelector(), GDSARMSelector(random_state=0)]
)
def test_four_runs_tell_the_aliases_of_the_injection_experiment_apart(selector):
    X, y = load_experiment("injection_ff16")
    plan = follow_up(selector.fit(X, y), X, y)
    # A shift between the blocks must not be able to pass for the difference.
    assert np.ptp(plan.runs.A * plan.runs.E - plan.runs.C * plan.runs.H) > 0
    assert "C:H" in plan.effects_in_doubt
    assert "Factors in doubt" in str(plan)
    assert plan.runs.equals(follow_up(selector, X, y).runs)


def mixed():
    X = factorial(wood=["ash", "elm", "oak"], heat=[150, 165, 180], stir=[False, True])
    X = X.assign(
        day=["Mon", "Tue", "Tue"] * 6, dose=np.float32([0.1, 0.1, 0.3] * 5 + [0.3] * 3)
    )
    return X, noisy((X.wood == "elm") + X.heat / 40, deviation=0.6)


@pytest.mark.slow
@pytest.mark.parametrize("new_block", [False, True])
@pytest.mark.parametrize(
    "convert",
    [
        lambda X: X.astype({"wood": "category"}),
        pl.from_pandas,
        lambda X: X.to_dict("list"),
        pd.DataFrame.to_numpy,
    ],
)
def test_runs_come_in_the_container_and_words_of_x(convert, new_block):
    frame, y = mixed()
    X = convert(frame)
    selector = ModelAveragingSelector(block=3, width=50).fit(X, y)
    runs = follow_up(selector, X, y, 3, new_block=new_block).runs
    assert type(runs) is type(X)
    assert list(getattr(runs, "dtypes", [])) == list(getattr(X, "dtypes", []))
    for j, name in enumerate(frame):
        values = set(runs[:, j] if isinstance(X, np.ndarray) else runs[name])
        fresh = {"follow-up"} if new_block else {"Tue"}
        assert values <= (fresh if name == "day" else set(frame[name]))
    assert selector.predict(runs).shape == (3,)


def test_candidates_limit_the_choice():
    X, y = mixed()
    selector = ModelAveragingSelector(block="day", width=50).fit(X, y)
    allowed = factorial(dose=[0.2], stir=[True], heat=[150, 172.5], wood=["elm", "oak"])
    runs = follow_up(selector, X, y, candidates=allowed).runs
    assert list(runs) == list(X)
    assert_array_equal(runs[list(allowed)].sort_values(list(allowed)), allowed)
    with pytest.raises(ValueError, match="candidates must have the columns"):
        follow_up(selector, X, y, candidates=allowed.drop(columns="heat"))


def test_a_clear_answer_leaves_little_in_doubt():
    X, y = clear_experiment()
    assert "Little is in doubt" in str(
        follow_up(ModelAveragingSelector().fit(X, y), X, y)
    )


@may_not_fit
def test_bad_arguments():
    selector, X, y = doubtful()
    with pytest.raises(TypeError, match="Fit a ModelAveragingSelector"):
        follow_up(GDSSelector().fit(X, y), X, y)
    with pytest.raises(
        ValueError, match="not the runs that the selector was fitted to"
    ):
        follow_up(selector, X, y[::-1])
    for n_runs in (0, 33):
        with pytest.raises(ValueError, match=r"^n_runs"):
            follow_up(selector, X, y, n_runs)
    with pytest.warns(UserWarning, match="only that block's shift"):
        follow_up(selector, X, y, 1)


def test_new_runs_find_the_source_of_curvature_at_the_centre():
    X = factorial(a=[-1, 1], b=[-1, 1], c=[-1, 1]).reindex(range(12), fill_value=0)
    y = noisy(2 * X.a + 1.5 * X.b + 6 * (X.a == 0))
    plan = follow_up(ModelAveragingSelector().fit(X, y), X, y)
    assert "c" in plan.factors_in_doubt
    squares = (plan.runs**2).diff().dropna().T
    assert not squares.duplicated().any()


def test_duplicates_among_the_candidates_are_not_repeated():
    selector, X, y = doubtful()
    runs = follow_up(selector, X, y, 6, candidates=fraction(4)[:6].repeat(5, 0)).runs
    assert len(np.unique(runs, axis=0)) == 6
