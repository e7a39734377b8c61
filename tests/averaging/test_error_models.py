"""Scales, outliers, repeated runs and whole plots."""

import re
from collections import Counter
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from scipy import stats
from scipy.special import gammaln

from sklearn_gdsarm import (
    GDSSelector,
    LackOfFitWarning,
    ModelAveragingSelector,
    follow_up,
)
from sklearn_gdsarm.simulation import make_screening, screening_study

from ..helpers import (
    PLAIN,
    SHEETS,
    all_effects,
    factorial,
    load_design,
    load_experiment,
    may_not_fit,
    noisy,
)
from .test_posterior import crowded_prior

TWO = [-1, 1]


def load_sheet(name):
    table = pd.read_csv(SHEETS / f"{name}.csv")
    return table, table.pop("y")


def log_density(z, known, V):
    """Integrate the flat coefficients of `known`, and the noise, out of N(., s² V)."""
    inverse, d = np.linalg.inv(V), len(z) - known.shape[1]
    information = known.T @ inverse @ known
    along = known.T @ inverse @ z
    misfit = z @ inverse @ z - along @ np.linalg.solve(information, along)
    log_det = np.linalg.slogdet(V)[1] + np.linalg.slogdet(information)[1]
    return gammaln(d / 2) - (log_det + d * np.log(np.pi * misfit)) / 2


def brute_force(X, y, groups, ratios):
    """Weigh every sparse model under every error model, with n x n matrices."""
    (n, m), E = X.shape, all_effects(X)
    effects = [{j} for j in range(m)] + [set(p) for p in combinations(range(m), 2)]
    chance = np.minimum([0.15 / (len(effects) - m), 0.35 / m, 1.05 / m], 0.3)
    crowded = crowded_prior(m)
    g, ones = stats.gmean(y), np.ones((n, 1))
    scales = {"linear": y, "sqrt": 2 * np.sqrt(y * g), "log": g * np.log(y)}
    factors, by_scale, by_run = np.zeros(m), Counter(), np.zeros(n + 1)
    for held, (ratio, odds) in product(
        product([0, 1], repeat=len(effects)), ratios.items()
    ):
        mains, model = set(np.flatnonzero(held[:m])), np.flatnonzero(held)
        prior = stats.betabinom.pmf(len(mains), m, 4, 12)
        prior /= len(list(combinations(range(m), len(mains))))
        for e in range(m, len(effects)):
            p = chance[len(effects[e] & mains)]
            prior *= p if held[e] else 1 - p
        prior = (prior + crowded[frozenset(model.tolist())]) / 2
        prior = 0.95 * prior + 0.05 * (not len(model))
        noise = np.eye(n) + ratio * (groups[:, None] == groups)
        inverse = np.linalg.inv(noise)
        centring = inverse - inverse @ ones @ ones.T @ inverse / inverse.sum()
        Z = E[:, model] / np.sqrt(np.diag(E[:, model].T @ centring @ E[:, model]))
        grid = 8.0 * 4.0 ** np.arange(11)
        grid = grid if len(model) <= (n - 1) // 2 else grid[grid <= 256 * n]
        weights = 1 / (1 + grid / (64 * n))
        for (scale, z), outlier in product(scales.items(), range(n + 1)):
            kept = np.arange(n) != outlier
            densities = [
                log_density(z[kept], ones[kept], (noise + t * Z @ Z.T)[kept][:, kept])
                for t in grid
            ]
            weight = prior * np.average(np.exp(densities), weights=weights)
            weight *= odds
            weight *= 4 if scale == "linear" else 1
            if outlier < n:
                centre, width = z[kept].mean(), 2 * z[kept].std(ddof=1)
                weight *= (
                    0.1
                    / 0.9
                    / n
                    / np.pi
                    * width
                    / (width**2 + (z[outlier] - centre) ** 2)
                )
            factors[list(set().union(*(effects[e] for e in model)))] += weight
            by_scale[scale] += weight
            by_run[outlier] += weight
    total = by_run.sum()
    return factors / total, np.array([*by_scale.values()]) / total, by_run[:n] / total


@pytest.mark.slow
@pytest.mark.parametrize("plots", [False, True])
@may_not_fit
def test_probabilities_match_a_brute_force_over_all_error_models(plots):
    X = load_design("n12_m8").to_numpy()[:9, : 3 - plots]
    groups = np.array([0, 0, 1, 1, 1, 2, 2, 3, 3])
    y = np.exp(noisy(0.6 * X[:, 0] + 0.3 * plots * (groups == 1), 2, 0.2))
    y[4] *= 2.5
    selector = ModelAveragingSelector(
        joint_probability=0, whole_plot=2 if plots else None
    )
    selector.fit(np.c_[X, groups] if plots else X, y)
    ratios = dict.fromkeys([0, 0.5, 2, 8], 1) | {32 * 4**i: 0.5**i for i in range(7)}
    factors, scales, runs = brute_force(X, y, groups, ratios if plots else {0: 1})
    assert 0.05 < runs.sum() < 0.95
    assert_allclose(selector.factor_probability_[: X.shape[1]], factors, atol=1e-4)
    assert_allclose([*selector.scale_probability_.values()], scales, atol=1e-4)
    assert_allclose(selector.outlier_probability_, runs, atol=1e-4)


@pytest.mark.parametrize(
    ("name", "sure", "perhaps", "scale"),
    [
        ("drill16", "FlowRate RotationalSpeed Mud", "DrillLoad", "log"),
        ("worsted27", "length amplitude load", "", "log"),
        ("grille16", "D F", "B G", "log"),
        ("box_meyer16", "B C", "A", "linear"),
    ],
)
def test_accepted_readings(name, sure, perhaps, scale):
    selector = ModelAveragingSelector().fit(*load_experiment(name))
    assert set(selector.important_factors_) - set(perhaps.split()) == set(sure.split())
    assert (
        max(selector.scale_probability_, key=selector.scale_probability_.get) == scale
    )
    assert ("favour the log scale" in str(selector.summary())) == (scale == "log")
    assert name != "box_meyer16" or "row 12 " in " ".join(selector.summary().notes)


def test_an_outlier_is_named_and_left_out_of_the_coefficients(make_selector):
    X, y = load_sheet("slipped_decimal")
    with pytest.warns(LackOfFitWarning, match=r"row 5 .* It is 5\.67, where") as caught:
        selector = make_selector().fit(X, y)
    expected = float(re.search(r"suggest ([\d.]+\d)", str(caught[0].message))[1])
    assert expected == pytest.approx(56.7, abs=1)
    if isinstance(selector, ModelAveragingSelector):
        assert {"heat", "salt"} <= set(selector.important_factors_) <= {*X} - {"stir"}
        columns = sm.add_constant(X[selector.active_effects_])
        ols = sm.OLS(y.drop(5), columns.drop(5)).fit()
        assert_allclose(selector.predict(X), ols.predict(columns))
        assert_allclose(selector.summary().to_frame().std_error, ols.bse[1:])
        assert "left out of every estimate" in str(caught[0].message)


@pytest.mark.slow
@pytest.mark.parametrize("selector", [ModelAveragingSelector(width=60), GDSSelector()])
@may_not_fit
def test_clean_responses_seldom_have_a_run_named(selector):
    named = 0
    for seed in range(50):
        X, y, _ = make_screening(design=load_design("n12_m8"), random_state=seed)
        named += "one value" in (selector.fit(X, y + 40).summary().lack_of_fit or "")
    assert named <= 1


@pytest.mark.parametrize(("scale", "forth"), [("log", np.log), ("sqrt", np.sqrt)])
def test_a_fixed_scale_is_that_of_the_coefficients(scale, forth):
    X, y = load_sheet("skewed")
    fixed = ModelAveragingSelector(response_scale=scale, outlier_probability=0).fit(
        X, y
    )
    by_hand = ModelAveragingSelector(**PLAIN).fit(X, forth(y))
    assert_allclose(fixed.factor_probability_, by_hand.factor_probability_, atol=1e-6)
    assert_allclose(fixed.effect_coef_, by_hand.effect_coef_)
    assert_allclose(
        forth(fixed.predict(X)), by_hand.predict(X).clip(forth(1e-300)), atol=1e-9
    )
    assert fixed.scale_probability_[scale] == 1
    with pytest.raises(ValueError, match="0 or more, but its lowest value is -"):
        fixed.fit(X, y - 5)


def split_plot(seed=0):
    X = factorial(2, oven=TWO, time=TWO, rack=TWO, paint=TWO, dose=TWO)
    X["plot"] = (X.oven + 1) + (X.time + 1) // 2 + 4 * (X.index >= 32)
    X = X.drop(columns="dose").assign(plot="p" + X["plot"].astype(str))
    shifts = dict(zip(np.unique(X["plot"]), noisy([0] * 8, seed, 1.5), strict=True))
    return X, noisy(6 * X.oven + X.paint + X["plot"].map(shifts), seed + 1, 0.7)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*(boundary|converge|Hessian|Retrying|singular)")
@pytest.mark.parametrize("lost", [[], [0, 1, 2, 17, 40]])
def test_split_plot_estimates_match_statsmodels(lost):
    X, y = split_plot()
    X, y = X.drop(index=lost), np.delete(y, lost)
    selector = ModelAveragingSelector(whole_plot="plot").fit(X, y)
    assert selector.active_effects_ == ["oven", "paint"]
    mixed = smf.mixedlm("y ~ oven + paint", X.assign(y=y), groups=X["plot"]).fit()
    ratio = mixed.cov_re.iloc[0, 0] / mixed.scale
    assert selector.whole_plot_ratio_ == pytest.approx(ratio, rel=2e-3)
    same = X["plot"].to_numpy()[:, None] == X["plot"].to_numpy()
    sigma = np.eye(len(y)) + selector.whole_plot_ratio_ * same
    gls = sm.GLS(y, sm.add_constant(X[["oven", "paint"]]), sigma=sigma).fit()
    frame = selector.summary().to_frame()
    assert_allclose([selector.intercept_, *frame.coef], gls.params)
    assert_allclose(frame.std_error, gls.bse[1:])
    assert_allclose(frame.std_error, mixed.bse_fe[1:], rtol=2e-3)
    assert_allclose(frame.p_value, 2 * stats.t.sf(frame.t.abs(), [6, len(y) - 9]))
    assert_allclose(selector.predict(X.assign(plot="new")), gls.fittedvalues)


def test_effects_that_use_up_the_whole_plots_have_no_standard_error():
    X = factorial(a=TWO, b=TWO, c=TWO, d=TWO).assign(plot=np.repeat(range(4), 4))
    y = noisy(3 * X.c + np.array([-6, 5, 4, 9])[X["plot"]])
    selector = ModelAveragingSelector(whole_plot="plot", force=["a", "b", "ab"])
    summary = selector.fit(X.assign(ab=X.a * X.b), y).summary()
    errors = summary.to_frame().std_error
    assert errors.isna().to_dict() == {"a": True, "b": True, "c": False, "ab": True}
    assert "may be noise: a, b, ab" in " ".join(summary.doubts)


@pytest.mark.slow
def test_the_published_split_plot():
    X, y = load_experiment("plasma_split32")
    selector = ModelAveragingSelector(whole_plot="whole_plot").fit(X, y)
    assert selector.important_factors_ == ["A", "D", "E"]
    plan = follow_up(selector, X, y, 6)
    count = len(plan.runs[list("ABCD")].drop_duplicates())
    assert f"needs {count} settings of the hard-to-change factors (A, B, C" in str(plan)
    assert plan.runs.whole_plot.nunique() == count
    assert plan.runs.whole_plot.min() > X.whole_plot.max()


@pytest.mark.parametrize("copies", [1, 12])
@may_not_fit
def test_readings_of_one_run_are_not_runs(copies):
    X, y = load_sheet("repeated_readings")
    X, y = pd.concat([X] * copies), noisy(np.tile(y, copies), deviation=0.05)
    selector = ModelAveragingSelector(repeats="readings").fit(X, y)
    assert selector.important_factors_ == ["heat", "salt"]
    assert len(ModelAveragingSelector(**PLAIN).fit(X, y).important_factors_) == 4
    means = X.assign(y=y).groupby(list(X), as_index=False).mean()
    ols = smf.ols("y ~ heat + salt", means).fit()
    assert "share an error" in " ".join(selector.summary().doubts)
    frame = selector.summary().to_frame()
    assert_allclose(frame.std_error, ols.bse[1:], rtol=1e-4)
    assert_allclose(frame.p_value, ols.pvalues[1:], rtol=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("plots", [None, 7])
@pytest.mark.parametrize("deviation", [0, 0.001, 0.03])
def test_fine_readings_select_no_more_than_single_runs_do(deviation, plots):
    design, excess = load_design("n12_m8").to_numpy()[:, :7], []
    X = np.repeat(np.c_[design, np.arange(12)] if plots else design, 3, axis=0)
    for seed in range(6):
        runs = noisy([50] * 12, seed, 1)
        single = ModelAveragingSelector(width=100).fit(design, runs)
        selector = ModelAveragingSelector(width=100, whole_plot=plots or "auto")
        selector.fit(X, noisy(np.repeat(runs, 3), seed + 10, deviation))
        excess.append(selector.factor_probability_[:7] - single.factor_probability_)
    assert np.mean(excess) < 0.1


def test_readings_of_three_runs_are_refused():
    X, y = np.repeat([[1], [2], [3]], 3, axis=0), noisy(range(9))
    with pytest.raises(ValueError, match="9 rows are only 3 runs"):
        ModelAveragingSelector(repeats="readings").fit(X, y)


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["decimal", "lognormal", "counts"])
@may_not_fit
def test_units_and_order_change_nothing(fault):
    X, y, _ = make_screening(design=load_design("n12_m8"), fault=fault, random_state=1)
    rows, columns = (np.random.default_rng(0).permutation(size) for size in X.shape)
    first = ModelAveragingSelector().fit(X, y)
    second = ModelAveragingSelector().fit(X.iloc[rows, columns] * 7 + 3, y[rows] / 1e5)
    assert_allclose(
        first.factor_probability_[columns], second.factor_probability_, atol=1e-6
    )
    assert_allclose(
        first.outlier_probability_[rows], second.outlier_probability_, atol=1e-6
    )
    assert first.scale_probability_ == pytest.approx(
        second.scale_probability_, abs=1e-6
    )


@may_not_fit
def test_follow_up_plans_without_the_outlier():
    X, y = load_sheet("slipped_decimal")
    plan = follow_up(ModelAveragingSelector().fit(X, y), X, y)
    truth = 50 + 3.75 * plan.runs.heat + 3.25 * plan.runs.salt
    assert_allclose(plan.rivals[0]["predictions"], truth, atol=1.2)


@pytest.mark.slow
def test_a_study_can_simulate_the_faults():
    selectors = {
        "views": ModelAveragingSelector(width=60),
        "plain": ModelAveragingSelector(width=60, **PLAIN),
    }
    options = {"scenarios": [(2, 0)], "n_responses": 20, "random_state": 0}
    result = screening_study(
        selectors, load_design("n12_m8"), fault="decimal", **options
    )
    default, plain = (result.power - result.error)[:, 0]
    assert default > plain

    selectors["views"].set_params(whole_plot="plot")
    options.update(whole_plot="plot", plot_noise=2)
    X, _ = split_plot()
    assert screening_study(selectors["views"], X, **options).power[0, 0] > 0.8
    _, y, _ = make_screening(
        design=X,
        n_main=0,
        n_interactions=0,
        noise=0,
        whole_plot="plot",
        plot_noise=1,
        random_state=0,
    )
    assert pd.Series(y).groupby(X["plot"]).nunique().tolist() == [1] * 8
    assert len(set(y)) == 8


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"whole_plot": "oven", "block": "oven"}, "both hold 'oven'"),
        ({"whole_plot": "oven", "force": ["oven"]}, "both hold 'oven'"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ValueError, match=message):
        ModelAveragingSelector(**options).fit(*split_plot())
