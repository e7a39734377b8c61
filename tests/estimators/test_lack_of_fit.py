import re
import warnings

import pytest
import statsmodels.formula.api as smf

from sklearn_gdsarm import (
    GDSARMSelector,
    GDSSelector,
    LackOfFitWarning,
    ModelAveragingSelector,
)
from sklearn_gdsarm.simulation import make_screening, screening_study

from ..helpers import factorial, load_design, load_experiment, noisy

TWO = [-1, 1]


def misfit(selector, X, y):
    with pytest.warns(LackOfFitWarning) as caught:
        selector.fit(X, y)
    [words] = [str(warning.message) for warning in caught]
    assert words == selector.summary().lack_of_fit
    assert words in selector.summary().notes
    return words


def number(name, words):
    return float(re.search(rf"{name} = ([\d.e+-]+\d)", words)[1])


@pytest.mark.parametrize("seed", range(3))
def test_effects_of_one_size_that_gds_splits(seed):
    X = factorial(A=TWO, B=TWO, C=TWO, D=TWO)
    y, selector = noisy(X @ [5, 4, -4.5, 5.5], seed), GDSSelector()
    words = misfit(selector, X, y)
    kept, added = (
        selector.active_effects_,
        re.search("out (.*), which", words)[1].split(", "),
    )
    assert {"B", "C"} <= set(added)
    assert set(X) <= {*kept, *added}
    assert "Use ModelAveragingSelector" in words
    small, large = (
        smf.ols("y ~ " + "+".join(terms), X.assign(y=y)).fit()
        for terms in (kept, kept + added)
    )
    assert number("F", words) == pytest.approx(large.compare_f_test(small)[0], rel=5e-3)


def test_the_interaction_that_voting_loses_on_the_reactor():
    selector = GDSARMSelector(nrounds=51, solver="simplex", random_state=0)
    assert "B:D" in misfit(selector, *load_experiment("reactor_full32"))


@pytest.mark.parametrize(
    ("selector", "remedy"),
    [
        (GDSSelector(), "a:b.*Set interactions=True"),
        (ModelAveragingSelector(curvature=False), r"c\^2.*Set curvature='auto'"),
        (GDSSelector(interactions=True, heredity="strong"), "a:b.*Set heredity=None"),
    ],
)
def test_the_remedy_is_the_argument_that_ruled_the_effect_out(selector, remedy):
    X = factorial(a=TWO, b=TWO, c=[-1, 0, 1], d=TWO)
    y = noisy(3 * X.d + 2 * X.a * X.b + 3 * X.c**2)
    assert re.search(remedy, misfit(selector, X, y))


def test_the_pure_error_test_matches_statsmodels(make_selector):
    X = factorial(2, day=[1, 2], a=TWO, b=TWO, c=TWO)
    y = noisy(6 * X.a + X.a * X.b * X.c + X.day)
    selector = make_selector(block="day")
    words = misfit(selector, X, y)
    terms = " + ".join(["day", *selector.active_effects_])
    small, full = (
        smf.ols(f"y ~ {t}", X.assign(y=y)).fit() for t in (terms, "a*b*c*day")
    )
    statistic, p_value, _ = full.compare_f_test(small)
    assert number("F", words) == pytest.approx(statistic, rel=1e-3)
    assert number("p", words) == pytest.approx(p_value, rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("design", ["n12_m8", "n18_m22"])
def test_a_model_that_holds_the_truth_is_seldom_doubted(design):
    doubted, X = 0, load_design(design)
    for seed in range(100):
        _, y, truth = make_screening(design=X, n_interactions=0, random_state=seed)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            GDSSelector(force=list(truth), solver="simplex").fit(X, y.round(seed % 2))
        doubted += len(caught)
    assert doubted <= 2


def test_a_study_does_not_warn():
    result = screening_study(
        GDSSelector(),
        factorial(a=TWO, b=TWO, c=TWO, d=TWO),
        scenarios=["S7"],
        n_responses=5,
    )
    assert result.power[0, 0] > 0
