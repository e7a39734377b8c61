"""On a table, two classes are judged on the log odds."""

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.special import expit, logsumexp
from scipy.stats import cauchy

from sklearn_gdsarm import OneVsRestSelector
from sklearn_gdsarm.confirmation._log_odds import laplace

from ..helpers import ARM, GDS, normal_table, products_of

seeds = pytest.mark.parametrize("seed", range(3))


def test_the_fit_is_that_of_statsmodels_from_any_start():
    X, rng = normal_table(20000, 3)
    y = X.x0 - 0.5 * X.x1 + rng.logistic(size=20000) > 1
    design = sm.add_constant(X.to_numpy())
    expected = sm.Logit(1.0 * y, design).fit(disp=0).params
    for start in np.zeros(4), np.array([30.0, -30, 5, 0]):
        coef, _ = laplace(design * np.where(y, 1, -1)[:, None], start)
        assert_allclose(coef, expected, atol=1e-3)


def test_the_evidence_is_that_of_numerical_integration():
    X, rng = normal_table(200, 5)
    x = (X.x0 / X.x0.std(ddof=0)).to_numpy()
    y = x + rng.logistic(size=200) > 0.5
    grid = np.linspace(-3, 3, 151)

    def log_likelihood(slope):
        odds = np.where(y, 1, -1) * (grid[:, None] + slope * x)
        return logsumexp(np.log(expit(odds)).sum(axis=1))

    terms = [log_likelihood(slope) + cauchy.logpdf(slope, scale=2) for slope in grid]
    expected = logsumexp(terms) + np.log(0.04) - log_likelihood(0) - np.log(5)
    selector = GDS().fit(X, y)
    assert selector.effect_evidence_ == {"x0": pytest.approx(expected, abs=0.05)}
    assert selector.log_evidence_ == pytest.approx(expected, abs=0.05)
    assert_allclose(selector.effect_coef_, np.polyfit(x, y, 1)[0])


def test_log_odds_that_add_up_seldom_have_a_product():
    wrong = 0
    for seed in range(5):
        X, rng = normal_table(3000, 10, seed)
        selector = ARM().fit(X, X.x0 + X.x1 + X.x2 + rng.logistic(size=3000) > 2)
        assert {"x0", "x1", "x2"} <= set(selector.active_effects_)
        wrong += bool(products_of(selector))
    assert wrong <= 1


@seeds
def test_a_product_and_a_curve_on_the_log_odds_are_found(seed):
    X, rng = normal_table(800, 10, seed)
    y = 2 * X.x0 * X.x1 + 1.5 * X.x2**2 + rng.logistic(size=800) > 1.5
    assert {"x0:x1", "x2^2"} <= set(GDS().fit(X, y).active_effects_)


@seeds
@pytest.mark.parametrize("n", [300, 3000])
def test_a_column_that_separates_the_classes_is_one_effect(seed, n):
    X, rng = normal_table(n, 8, seed)
    X += 3 * rng.normal(size=(n, 1))
    assert GDS().fit(X, X.x0 > 0.5).active_effects_ == ["x0"]


@seeds
def test_a_skewed_column_that_decides_a_class_or_a_count_is_found(seed):
    rng = np.random.default_rng(seed)
    X = rng.lognormal(size=(200, 10))
    for y in X[:, 0] > 1, 1.0 * rng.poisson(0.4 * X[:, 0]):
        selector = GDS().fit(X, y)
        assert "x0" in selector.important_factors_
        assert not products_of(selector)


@seeds
def test_a_decisive_flag_of_eight_rows_is_found(seed):
    X, rng = normal_table(2000, 5, seed)
    X["flag"] = np.arange(2000) < 8
    y = (X.x0 + rng.logistic(size=2000) > 3) | X.flag
    assert GDS().fit(X, y).active_effects_ == ["x0", "flag"]
    assert GDS().fit(X, X.flag).active_effects_ == ["flag"]


def test_with_a_block_that_holds_one_class_and_a_forced_column():
    X, rng = normal_table(600, 6)
    X["site"] = rng.choice(list("abc"), 600)
    y = (2 * X.x0 + 2 * X.x1 + rng.logistic(size=600) > 0) & (X.site != "c")
    selector = GDS(block="site", force=["x1", "x2"]).fit(X, y)
    assert selector.active_effects_ == ["x0", "x1", "x2"]
    evidence = selector.effect_evidence_
    assert evidence["x2"] < 0 < 20 < min(evidence["x0"], evidence["x1"])


def test_each_class_against_the_rest():
    X, rng = normal_table(1500, 8)
    y = np.digitize(2 * X.x0 + 2 * X.x1 + rng.logistic(size=1500), [-2, 2])
    selector = OneVsRestSelector(GDS()).fit(X, y)
    for outer in selector.estimators_[::2]:
        assert outer.active_effects_ == ["x0", "x1"]
