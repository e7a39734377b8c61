"""No advised run is impossible, or rests on one slip; and "free" needs evidence."""

import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import sklearn_gdsarm as sg
from sklearn_gdsarm import GDSARMSelector, GDSSelector, ModelAveragingSelector

from ..files.helpers import read
from ..helpers import SHEETS, factorial, fraction, may_not_fit, noisy


def sheet(name):
    X = pd.read_csv(SHEETS / f"{name}.csv")
    return X, X.pop(X.columns[-1])


def composite(k, axial, n_centre=3):
    star = np.kron(np.eye(k), [[-axial], [axial]])
    runs = np.vstack([fraction(k), star, np.zeros((n_centre, k))])
    return pd.DataFrame(runs, columns=list("abcdef")[:k])


@pytest.mark.parametrize(
    ("command", "left_out", "effects"),
    [
        ("derived_column.csv gain", "'to_weigh'", "ratio, soak, dose, ratio^2, soak^2"),
        ("centre_label.csv growth", "'Category'", "sugar, salt, sugar^2"),
        ("plate_numbers.csv signal", "'plate'", "chill, delay, acid, chill:delay"),
        ("alias_chain_columns.csv size", "'14+23'", "salt, stir, soak, salt:soak"),
    ],
)
def test_a_column_that_factors_determine_is_left_out(
    report, command, left_out, effects
):
    text = report(command)
    assert re.search(f"^Left out as .*{re.escape(left_out)}", text, re.MULTILINE)
    assert f"Active effects: {effects}\n" in text


@pytest.fixture
def columns_of(tmp_path):
    def run(X):
        X.assign(y=noisy(X.iloc[:, 0] / X.iloc[:, 0].std())).to_csv(
            tmp_path / "runs.csv", index=False
        )
        found, said = read(tmp_path / "runs.csv", "y")
        return list(found)[:-1], said

    return run


def test_other_columns_that_follow_from_the_factors(columns_of):
    X = composite(3, 1.68)
    kind = np.array(["corner", "", "axial", "centre"])[(X == 0).sum(axis=1)]
    assert columns_of(X.assign(kind=kind))[0] == list(X)
    X = factorial(2, oil=[10, 20], wax=[1, 3], air=[5, 9], lid=[-1, 1])
    assert columns_of(X.assign(total=X.oil + X.wax + X.air))[0] == list(X)
    assert columns_of(X.assign(gross=X.oil + 50))[0] == list(X)


@pytest.mark.parametrize("units", [0, 1], ids=["coded", "natural"])
@pytest.mark.parametrize("n_centre", [0, 3])
def test_generated_factors_stay_without_a_word(columns_of, units, n_centre):
    runs = fraction(3, [(0, 1), (0, 2), (1, 2), (0, 1, 2)])
    runs = np.vstack([runs, runs, np.zeros((n_centre, 7))])
    X = pd.DataFrame(
        runs + units * (runs + 30) * np.arange(2, 9), columns=list("pqrstuv")
    )
    assert columns_of(X) == (list(X), "")


def test_what_the_values_cannot_tell_stays_in_doubt(columns_of):
    X = factorial(2, oil=[10, 20], wax=[1, 3], air=[5, 9])
    for extra in {"lid": np.sign((X.oil - 15) * (X.wax - 2))}, {"cost": 7 * X.oil}:
        kept, said = columns_of(X.assign(**extra))
        assert kept == [*X, *extra]
        assert f"Kept {next(iter(extra))!r} as a factor" in said


@pytest.mark.filterwarnings("ignore::sklearn_gdsarm.RoleWarning")
@pytest.mark.parametrize("goal", ["max", "min", 12.0])
@pytest.mark.parametrize(
    ("name", "tied"),
    [
        ("derived_column", ["dose", "to_weigh"]),
        ("centre_label", ["sugar", "Category"]),
        ("plate_numbers", ["plate", "chill", "delay"]),
    ],
)
def test_tied_columns_stay_tied_in_advice_and_plans(name, tied, goal):
    X, y = sheet(name)
    selector = ModelAveragingSelector(width=200).fit(X, y)
    best = sg.best_settings(selector, X, y, goal)
    new = pd.concat([best.runs, sg.follow_up(selector, X, y, random_state=0).runs])
    assert set(map(tuple, new[tied].to_numpy())) <= set(map(tuple, X[tied].to_numpy()))
    assert set(tied) <= set(best.settings)


def test_a_generated_factor_is_not_tied():
    X = fraction(3, [(0, 1, 2)])
    y = noisy(4 * X[:, 0] + 4 * X[:, 0] * X[:, 1])
    runs = sg.follow_up(ModelAveragingSelector().fit(X, y), X, y, random_state=0).runs
    assert (runs.prod(axis=1) == -1).any()


@pytest.mark.parametrize("make", [ModelAveragingSelector, GDSARMSelector])
@pytest.mark.parametrize("order", [1, -1])
@may_not_fit
def test_no_advice_rests_on_a_mistyped_setting(make, order):
    X, y = sheet("mistyped_setting")
    options = {"random_state": 0} if make is GDSARMSelector else {}
    with pytest.warns(sg.DataWarning, match=r"row 3 .*salt is 100.* 10 to 20"):
        selector = make(**options).fit(X, y)
    X, y = X[::order], y[::order]
    best = sg.best_settings(selector, X, y)
    assert best.runs.salt.item() == 20
    assert best.predicted < 58
    assert best.free == []
    assert sg.follow_up(selector, X, y, 8, random_state=0).runs.salt.max() <= 20


def test_the_report_names_the_row_of_the_slip(report):
    text = report("mistyped_setting.csv y --goal max")
    assert "Caution: In row 5 of the file, salt is 100" in text
    assert text.count("That is likely a slip") == 1
    assert "Perhaps (it rests on a likely slip): salt has a curve" in text


@pytest.mark.parametrize(("k", "axial"), [(2, 1.41), (3, 1.68), (6, 2.83)])
def test_an_axial_run_is_no_slip_even_without_its_opposite(k, axial):
    X = composite(k, axial).drop(index=2**k)
    assert not GDSSelector().fit(X, noisy(3 * X.a))._result_.slips


def test_a_covariate_is_held_at_its_mean(report):
    X, y = sheet("anova_skewed_covariate")
    X["impurity"] -= X.impurity.mean()
    terms = "output ~ (heat + stir + salt + impurity)**2 + I(impurity**2)"
    expected = smf.ols(terms, X.assign(output=y)).fit().pvalues
    rows = sg.anova(ModelAveragingSelector().fit(X, y), X, y).to_frame()
    for name in "heat", "stir":
        assert rows.p_value[name] == pytest.approx(expected[name])

    lines = smf.ols("output ~ heat + stir + impurity", X.assign(output=y)).fit()
    lowest = lines.params["Intercept"] - lines.params["heat"] - lines.params["stir"]
    text = report("anova_skewed_covariate.csv output --goal min")
    forecast = float(re.search(r"Forecast there: ([\d.]+)", text)[1])
    assert forecast == pytest.approx(lowest, abs=0.2)
    assert "The forecast holds impurity at its mean (1.30)" in text
    assert "tested at the mean of impurity" in text
    assert "holds impurity at its mean" in report("anova_skewed_covariate.csv output")


def test_the_advice_is_best_at_the_mean_of_a_covariate(report, tmp_path):
    """Heat helps at the mean damp, and harms at the highest."""
    X = factorial(6, heat=[-1, 1], stir=[-1, 1])
    X["damp"] = noisy(np.zeros(24), seed=3).round(3)
    damp = (X.damp - X.damp.mean()) / X.damp.std()
    X["gain"] = noisy(50 + 3 * X.stir + X.heat * (3 - 6 * damp)).round(2)
    X.to_csv(tmp_path / "damp.csv", index=False)
    text = report(f"{tmp_path / 'damp.csv'} gain --goal max")
    forecast = float(re.search(r"Forecast there: ([\d.]+)", text)[1])
    assert forecast == pytest.approx(56, abs=0.5)


def test_a_contrast_that_dominates_the_residual_frees_none_of_its_factors():
    X, y = sheet("three_way_once")
    selector = ModelAveragingSelector().fit(X, y)
    assert sg.best_settings(selector, X, y).free == []
    assert "salt:stir:time, holds 98%" in " ".join(selector.summary().doubts)

    X = pd.DataFrame(fraction(5), columns=list("abcde"))
    y = noisy(4 * X.a + X.a * X.b * X.c * X.d)
    assert sg.best_settings(ModelAveragingSelector().fit(X, y), X, y).free == ["e"]


def test_noise_seldom_has_such_a_contrast():
    X = fraction(4)
    fits = (GDSSelector().fit(X, noisy(4 * X[:, 0], seed)) for seed in range(100))
    assert sum("One contrast" in " ".join(fit.summary().doubts) for fit in fits) <= 3


@pytest.mark.parametrize("selector", [GDSSelector(), GDSARMSelector(random_state=0)])
def test_a_model_with_less_evidence_than_the_mean_says_so(selector):
    X = sg.simulation.make_screening(100, 15, random_state=0)[0]
    for signal in 0, 1:
        selector.fit(X, noisy(signal * X[:, 0], deviation=1))
        assert selector.active_effects_
        said = "less evidence than the mean" in " ".join(selector.summary().doubts)
        assert said == (selector.log_evidence_ < 0) == (not signal)
