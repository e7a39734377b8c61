"""Forecasts, and the advice that rests on them."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import optimize, stats

from benchmarks.arrays import box_behnken, central_composite
from sklearn_gdsarm import (
    GDSARMSelector,
    GDSSelector,
    ModelAveragingSelector,
    best_settings,
    follow_up,
    forecast,
)
from sklearn_gdsarm.planning._quantiles import find_quantiles, t_cdf
from sklearn_gdsarm.simulation import make_screening

from ..helpers import (
    SHEETS,
    factorial,
    fraction,
    load_design,
    load_experiment,
    may_not_fit,
    noisy,
)

TWO = [-1, 1]


def fitted(X, y, **options):
    return ModelAveragingSelector(**options).fit(X, y), X, y


@pytest.mark.parametrize(
    "selector", [ModelAveragingSelector(), GDSARMSelector(nint=3, random_state=0)]
)
def test_a_sure_model_forecasts_as_statsmodels_does(selector):
    X = factorial(8, a=TWO, b=TWO, c=TWO)
    y, new = noisy(4 * X.a - 3 * X.b), X[:3] / 2
    guess = forecast(selector.fit(X, y), X, y, new, level=0.8)
    ols = smf.ols("y ~ a + b", X.assign(y=y)).fit().get_prediction(new)
    assert_allclose(guess.predicted, ols.predicted_mean, atol=0.02)
    assert_allclose(np.c_[guess.low, guess.high], ols.conf_int(True, 0.2), atol=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("fault", [None, "lognormal"])
def test_intervals_cover_new_runs(fault):
    covered, X = [], load_design("n12_m8").to_numpy()
    for seed in range(15):
        new = np.random.default_rng(seed).choice([-1.0, 1.0], (30, 8))
        _, y, _ = make_screening(design=np.r_[X, new], fault=fault, random_state=seed)
        guess = forecast(*fitted(X, y[:12], width=100), new)
        covered.append((guess.low <= y[12:]) & (y[12:] <= guess.high))
    assert 0.82 < np.mean(covered) < 0.98


def test_an_alias_widens_the_interval_where_it_matters():
    X = fraction(3, [(0, 1, 2)])
    y = noisy(9 * X[:, 0] * X[:, 1], deviation=0.1)
    guess = forecast(*fitted(X, y), [[1, 1, 1, 1], [1, 1, 1, -1]])
    made, split = guess.high - guess.low
    assert split > 15 > 3 * made


@may_not_fit
def test_an_outlier_decides_neither_the_forecast_nor_the_best_run():
    X = pd.read_csv(SHEETS / "slipped_decimal.csv")
    y = X.pop("y")
    selector = ModelAveragingSelector().fit(X, y)
    guess = forecast(selector, X, y, X.iloc[5])
    assert 53 < guess.low[0] < 56.7 < guess.high[0] < 61
    assert best_settings(selector, X, y, "min").best_run["response"] == 42.1


def test_a_known_block_has_its_mean_and_a_new_one_a_wider_interval():
    X = factorial(day=list("xyz"), a=TWO, b=TWO, c=TWO)
    y = noisy(2 * X.a + X.day.map({"x": 0, "y": 4, "z": -4}))
    run, fit = {"a": [1], "b": [1], "c": [1]}, fitted(X, y, block="day")
    known, new = (forecast(*fit, {**run, **day}) for day in ({"day": ["y"]}, {}))
    assert_allclose([*known.predicted, *new.predicted], [6, 2], atol=0.4)
    assert new.high - new.low > 5 * (known.high - known.low)


def curved():
    X = factorial(heat=[150, 165, 180], wood=["ash", "elm", "oak"], fan=[False, True])
    signal = 50 - (X.heat - 170) ** 2 / 30 + 4 * (X.wood == "elm")
    return X, pd.Series(noisy(signal, deviation=0.2), name="gloss")


def test_a_curved_factor_is_best_between_its_levels():
    best = best_settings(*fitted(*curved()))
    assert best.settings == {"heat": pytest.approx(170, abs=1), "wood": "elm"}
    assert best.free == ["fan"]
    assert best.low < 54 < best.high
    assert best.runs.dtypes.equals(curved()[0].dtypes)
    assert best.best_run["settings"] == {"heat": 165, "wood": "elm"}
    for words in ("highest gloss", "Best run so far", "convenience: fan", "confirming"):
        assert words in str(best)
    assert "no better" not in str(best)


def test_goals_and_candidates():
    fit = fitted(*curved())
    lowest = best_settings(*fit, "min")
    assert lowest.settings["heat"] == 150
    assert "no better" in str(lowest)
    assert best_settings(*fit, 45).predicted == pytest.approx(45, abs=0.3)
    assert "out of reach" in str(best_settings(*fit, 99))
    offered = factorial(fan=[True], wood=["ash", "elm"], heat=[150, 176])
    chosen = best_settings(*fit, candidates=offered).runs
    assert chosen.to_numpy().tolist() == [[176, "elm", True]]


def test_the_best_of_many_factors_is_found_without_listing_them():
    X, y, truth = make_screening(40, 45, n_main=5, n_interactions=0, random_state=0)
    best = best_settings(*fitted(X, y, width=50))
    assert {name: best.settings[name] for name in truth} == {
        name: np.sign(coef) for name, coef in truth.items()
    }


def test_what_the_advice_rests_on():
    assert "from an alias" in str(
        best_settings(*fitted(*load_experiment("injection_ff16")))
    )
    X = factorial(a=TWO, b=TWO, c=TWO).reindex(range(12), fill_value=0)
    y = noisy(2 * X.a + 1.5 * X.b + 6 * (X.a == 0))
    assert "unknown origin" in str(best_settings(*fitted(X, y)))
    X = load_design("n24_m16")
    nothing = best_settings(*fitted(X, noisy([0] * 24, 5), min_probability=0.9))
    assert "No setting is known to matter" in str(nothing)


@may_not_fit
def test_bad_arguments():
    selector, X, y = fitted(*curved())
    with pytest.raises(
        TypeError, match=r"forecast needs .* Fit a ModelAveragingSelector"
    ):
        forecast(GDSSelector().fit(X, y), X, y, X)
    with pytest.raises(ValueError, match="level must be"):
        forecast(selector, X, y, X, level=90)
    with pytest.raises(ValueError, match="runs must have the columns"):
        forecast(selector, X, y, X[["heat"]])
    with pytest.raises(ValueError, match="not the runs"):
        forecast(selector, X, y[::-1], X)
    for goal in ("best", np.nan):
        with pytest.raises(ValueError, match="goal must be"):
            best_settings(selector, X, y, goal)


def test_advice_on_two_classes_names_the_one_that_it_favours():
    X = factorial(2, a=TWO, b=TWO, c=TWO)
    y = np.where(X.a > 0, "good", "bad")
    best = best_settings(*fitted(X, y))
    assert best.settings == {"a": 1}
    assert "For the highest chance of good" in str(best)


def test_a_forecast_far_outside_the_runs_is_warned_of(recwarn):
    X = factorial(2, a=TWO, b=TWO, c=["x", "y", "z"])
    fit = fitted(X, noisy(4 * X.a))
    forecast(*fit, X.assign(a=1.5))
    assert not recwarn
    with pytest.warns(UserWarning, match="Settings of 'a' are far outside"):
        forecast(*fit, X.assign(a=180))


@pytest.mark.slow
@pytest.mark.parametrize("design", [central_composite(4), box_behnken(3)])
def test_advice_and_plans_stay_in_the_region_of_the_runs(design):
    slopes = np.array([4, -3, 2, 2])[: design.shape[1]]
    fit, radius = (
        fitted(design, noisy(design @ slopes)),
        np.linalg.norm(design, axis=1).max(),
    )
    best, plan = best_settings(*fit), follow_up(*fit, 6)
    assert np.linalg.norm(np.r_[best.runs, plan.runs], axis=1).max() <= 1.01 * radius
    highest = optimize.minimize(
        lambda x: -x @ slopes,
        0 * slopes,
        bounds=[(column.min(), column.max()) for column in design.T],
        constraints={"type": "ineq", "fun": lambda x: radius**2 - x @ x},
    )
    assert best.runs[0] @ slopes == pytest.approx(-highest.fun, rel=0.02)
    with pytest.warns(UserWarning, match="1 of the 1 settings are outside the region"):
        forecast(*fit, design.max(axis=0, keepdims=True))


def test_a_factor_is_free_only_where_the_runs_show_it():
    X = factorial(a=TWO, b=TWO, c=TWO, d=TWO)
    with pytest.warns(UserWarning, match="Confounded with the blocks"):
        fit = fitted(X.assign(day=X.d), noisy(4 * X.a + 9 * X.d), block="day")
    best = best_settings(*fit)
    assert best.free == ["b", "c"]
    assert "so keep d at" in str(best)
    X = X.reindex(range(20), fill_value=0)
    assert not best_settings(*fitted(X, noisy(2 * X.a - 8 * X.b**2))).free


def test_what_has_a_flat_prior_does_not_change_an_interval():
    X = factorial(a=TWO, b=TWO, c=TWO, d=TWO).assign(w=noisy([0] * 16, 1, 1))
    y, widths = noisy(2 * X.a + X.b + X.c + 0.7 * X.a * (X.b + X.c), 2, 1), []
    for slope in (0, 100):
        fit = fitted(X, y + slope * X.w - 500, force="w", outlier_probability=0)
        guess = forecast(*fit, X[:2])
        widths.append(guess.high - guess.low)
    assert_allclose(*widths, rtol=1e-3)


@may_not_fit
def test_the_size_of_an_outlier_does_not_change_an_interval():
    X, widths = factorial(a=TWO, b=TWO, c=TWO, d=TWO), []
    for code in (-99, -999999):
        y = np.where(X.index == 5, code, noisy(0.5 + 0.1 * X.a, deviation=0.005))
        guess = forecast(*fitted(X, y), X[:1])
        widths.append(guess.high - guess.low)
    assert_allclose(*widths, rtol=0.15)


def test_another_response_is_refused_though_nothing_was_selected():
    X = factorial(a=TWO, b=TWO, c=TWO, d=TWO)
    selector = ModelAveragingSelector(min_probability=1).fit(X, noisy([10] * 16))
    with pytest.raises(ValueError, match="not the runs"):
        best_settings(selector, X, noisy(1000 + 50 * X.a))


@pytest.mark.parametrize("df", [1, 3, 40])
def test_quantiles_of_mixtures_match_scipy(df):
    rng = np.random.default_rng(df)
    centres, scales = rng.normal(0, 5, (20, 4)), rng.lognormal(0, 1.5, (20, 4))
    ends = stats.t.ppf(0.05, df, centres, scales)

    def cdf(y, rows):
        return t_cdf(df, (y[:, None] - centres[rows]) / scales[rows]).mean(axis=1)

    found = find_quantiles(cdf, 0.05, ends.min(axis=1), ends.max(axis=1))
    shares = stats.t.cdf(found[:, None], df, centres, scales).mean(axis=1)
    assert_allclose(shares, 0.05, atol=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("total", [1, 100])
@pytest.mark.parametrize("process", [{}, {"heat": [150, 180]}])
def test_advice_and_plans_keep_the_sum_of_a_mixture(total, process):
    X = factorial(wax=[0, 1, 2, 3], oil=[0, 1, 2, 3], **process).query("wax + oil <= 3")
    X["resin"] = 3 - X.wax - X.oil
    parts = ["wax", "oil", "resin"]
    y = noisy(20 - 3 * X.wax + X.oil * X.resin)
    X[parts] = (X[parts] / 3).round(2) * total
    fit = fitted(X, y)
    assert f"mixture: wax, oil and resin sum to {total}." in " ".join(
        fit[0].summary().doubts
    )
    best, plan = best_settings(*fit, "min"), follow_up(*fit)
    assert_allclose(
        pd.concat([best.runs, plan.runs])[parts].sum(axis=1), total, rtol=0.011
    )
    assert best.settings["wax"] == total
    assert not set(parts) & set(best.free)
    with pytest.warns(UserWarning, match="do not sum to"):
        forecast(*fit, X.assign(wax=total / 2)[:1].assign(resin=0))


def test_a_share_is_warned_of_where_its_interval_passes_one():
    X = factorial(2, a=TWO, b=TWO)
    fit = fitted(X, np.minimum(noisy(0.7 + 0.25 * X.a, deviation=0.06), 1))
    assert "cannot leave 0 to 1" in forecast(*fit, X).notes[0]
    assert not forecast(*fit, X.assign(a=-1)).notes
