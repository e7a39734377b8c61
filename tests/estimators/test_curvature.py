import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.datasets import make_friedman1

from sklearn_gdsarm import (
    GDSARMSelector,
    GDSSelector,
    InteractionExpander,
    LackOfFitWarning,
    ModelAveragingSelector,
    _limits,
)

from ..helpers import factorial, load_experiment, may_not_fit, noisy

TWO, THREE = [-1, 1], [-1, 0, 1]


def with_centre_runs(seed, bump=12):
    X = factorial(time=TWO, heat=TWO, speed=TWO, feed=TWO).reindex(
        range(20), fill_value=0
    )
    return X, noisy(2 * X.heat + 1.5 * X.speed + bump * (X.heat == 0), seed)


@pytest.mark.parametrize("heredity", [None, "strong"])
@pytest.mark.parametrize("seed", range(3))
def test_centre_runs_do_not_hide_the_effects(make_selector, seed, heredity):
    selector = make_selector(heredity=heredity).fit(*with_centre_runs(seed))
    assert {"heat", "speed"} <= set(selector.active_effects_)
    square = selector.active_effects_[-1]
    assert square.removesuffix("^2") in selector.important_factors_
    assert len(selector.aliases_[square]) == 3


def test_curvature_at_the_centre_makes_no_factor_important():
    X, _ = with_centre_runs(0)
    y = noisy(12.0 * (X.heat == 0))
    selector = ModelAveragingSelector().fit(X, y)
    assert selector.active_effects_ == ["time^2"]
    assert selector.important_factors_ == []
    assert_allclose(
        [selector.effect_probability_[f"{f}^2"] for f in X], 0.25, atol=1e-3
    )


def test_coefficients_of_squares_match_statsmodels(make_selector):
    coded = factorial(a=THREE, b=THREE, c=THREE)
    y = noisy(3 * coded.a + 5 * coded.b**2 + 3.5 * coded.a * coded.b)
    selector = make_selector().fit(100 + 20 * coded, y)
    assert {"a", "a:b", "b^2"} <= set(selector.active_effects_)
    terms = [re.sub(r"(.)\^2", r"I(\1**2)", e) for e in selector.active_effects_]
    reference = smf.ols("y ~ " + " + ".join(terms), coded.assign(y=y)).fit()
    assert_allclose([selector.intercept_, *selector.effect_coef_], reference.params)
    assert_allclose(selector.predict(100 + 10 * coded), reference.predict(coded / 2))


@pytest.mark.parametrize(
    ("curvature", "expected"),
    [(False, []), ("auto", ["three", "five"]), (True, ["three", "five", "six"])],
)
def test_which_factors_are_curved(make_estimator, curvature, expected):
    levels = {"two": 2, "three": 3, "five": 5, "six": 6}
    X = pd.DataFrame(
        {name: np.arange(30) % count * 10 for name, count in levels.items()}
    )
    fitted = make_estimator(curvature=curvature).fit(X, noisy(X.five))
    if curvature == "auto" and isinstance(fitted, ModelAveragingSelector):
        expected = [*expected, "six"]
    assert fitted.curved_factors_ == expected


def test_the_square_in_friedmans_example_is_found_or_named():
    X, y = make_friedman1(500, noise=1, random_state=0)
    assert ModelAveragingSelector().fit(X[:50], y[:50]).get_support()[:5].all()
    for selector in (GDSSelector(), GDSARMSelector(solver="simplex", random_state=0)):
        with pytest.warns(LackOfFitWarning, match=r"x2\^2.*curvature=True"):
            assert (
                selector.set_params(mode="experiment").fit(X, y).curved_factors_ == []
            )
        selector.set_params(mode="auto", curvature=True)
        assert "x2^2" in selector.fit(X, y).active_effects_


def test_squares_come_after_the_effects_of_two_level_tables():
    X = factorial(a=THREE, b=TWO, c=THREE)
    for interactions in (False, True):
        flat, curved = (
            GDSSelector(interactions=interactions, curvature=c).fit(X, noisy(X.a))
            for c in (False, "auto")
        )
        assert curved.path_effects_ == [*flat.path_effects_, "a^2", "c^2"]
    assert InteractionExpander().fit(X).get_support().shape == (6,)


def test_terms_can_name_a_square():
    X = factorial(a=THREE, b=THREE).assign(**{"a^2": lambda X: X.a**2})
    expander = InteractionExpander(terms=["(a)^2", "b:a", "b^2"]).fit(X)
    assert_array_equal(expander.transform(X), np.c_[X.a**2, X.a * X.b, X.b**2])


def test_three_numbered_vendors(make_selector):
    X = factorial(2, vendor=[1, 2, 3], heat=TWO, speed=TWO)
    assert (
        "vendor"
        in make_selector().fit(X, noisy(9.0 * (X.vendor == 2))).important_factors_
    )


@may_not_fit
def test_accepted_factors_of_a_definitive_screening_design():
    selector = ModelAveragingSelector().fit(*load_experiment("protein_dsd17"))
    assert set(selector.important_factors_) == {"protein", "pH", "HCHO_protein"}


def test_the_limit_on_the_lp_counts_the_wider_share_of_interactions(monkeypatch):
    X = np.random.default_rng(0).choice([-1, 0, 1], (20, 6))
    monkeypatch.setattr(_limits, "MAX_LP_COLUMNS", 17)  # 12 + 3 pass, but not 12 + 6
    with pytest.raises(ValueError, match="Columns in one LP: 18 is above"):
        GDSARMSelector().fit(X, noisy(X[:, 0]))
