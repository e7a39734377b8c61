"""Each factor, with all its interactions, against the scatter of repeated settings."""

import re

import numpy as np
import pytest
import statsmodels.formula.api as smf

from sklearn_gdsarm import GDSSelector, ModelAveragingSelector, best_settings

from ..helpers import factorial, may_not_fit, noisy

TWO = [-1, 1]


def triple(replicates=3):
    X = factorial(a=TWO, b=TWO, c=TWO, d=TWO, e=TWO, day=range(replicates))
    return X, noisy(8 * X.a + 2 * X.b * X.c * X.d)


def named(selector):
    pairs = re.findall(r"(\w+) \(F = ([\d.]+)\)", " ".join(selector.summary().doubts))
    return {name: float(F) for name, F in pairs}


@pytest.mark.parametrize("lost", [[], [1, 8, 40, 41]])
@may_not_fit
def test_in_blocks_it_is_the_f_test_of_statsmodels(make_selector, lost):
    X, y = triple()
    X, y = X.drop(lost), np.delete(y + 5 * X.day.to_numpy(), lost)
    runs = X.assign(y=y, day=X.day.astype(str))
    whole = smf.ols("y ~ day + a * b * c * d * e", runs).fit()
    F = whole.compare_f_test(smf.ols("y ~ day + a * b * c * e", runs).fit())[0]
    found = named(make_selector(block="day").fit(X, y))
    assert list(found) == ["b", "c", "d"]
    assert found["d"] == pytest.approx(F, rel=0.005)


@pytest.mark.slow
@pytest.mark.parametrize("how", ["plain", "plots", "outlier", "labels"])
@may_not_fit
def test_only_the_idle_factor_is_free(how):
    X, y = triple()
    options = {}
    if how == "plots":
        X["plot"], options = 2 * X.day + (X.a > 0), {"whole_plot": "plot"}
        y += noisy(np.zeros(6), 1, 2)[X["plot"]]
    elif how == "outlier":
        y[7] += 60
    elif how == "labels":
        X["c"] = np.where(X.c > 0, "elm", "oak")
    X = X.drop(columns="day")
    selector = ModelAveragingSelector(width=100, **options).fit(X, y)
    assert best_settings(selector, X, y).free == ["e"]


def test_named_readings_are_no_pure_error():
    X, _ = triple()
    y = noisy(np.repeat(noisy(8 * X.a[::3], 1, 1), 3), deviation=0.05)
    selector = ModelAveragingSelector(repeats="readings", width=100)
    assert not named(selector.fit(X.drop(columns="day"), y))


@pytest.mark.slow
@may_not_fit
def test_it_raises_no_more_false_alarms_than_lack_of_fit():
    X = factorial(a=TWO, b=TWO, c=TWO, day=range(2))
    selector = GDSSelector(block="day", force="a", threshold=1e9, solver="simplex")
    said = [
        selector.fit(X, noisy(X.a + X.day, seed)).summary().lack_of_fit or ""
        for seed in range(600)
    ]
    ours = sum("interactions of any order" in words for words in said)
    assert ours <= sum("that of repeated runs" in words for words in said) <= 8


def test_without_any_effect_nothing_is_free():
    X = factorial(2, a=TWO, b=TWO, c=TWO)
    y = noisy(np.zeros(16))
    selector = ModelAveragingSelector(min_probability=0.9).fit(X, y)
    assert not selector.important_factors_
    assert not best_settings(selector, X, y).free
