"""Whatever reads a fit to a table reads one with bends."""

import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import skops.io
import statsmodels.api as sm
from numpy.testing import assert_allclose

import sklearn_gdsarm as sg
from sklearn_gdsarm import inspection

from ..helpers import ARM, GDS

EFFECTS = ["heat", "wood[oak]", "heat:wood[oak]", "max(age, 45)", "min(dose, 2.5)"]


def truth(X):
    bends = 0.5 * np.maximum(X.age, 45) + 4 * np.minimum(X.dose, 2.5)
    return bends + (X.heat - 1000) * (1 + 2 * (X.wood == "oak")) + 3 * (X.day == 2)


@pytest.fixture(scope="module")
def fit():
    rng = np.random.default_rng(0)
    X = pd.DataFrame(
        {
            "age": rng.permutation(np.linspace(20, 70, 401)),
            "dose": rng.permutation(np.linspace(0, 5, 401)),
            "heat": rng.normal(1000, 1, 401),
            "wood": rng.choice(["ash", "elm", "oak"], 401),
            "idle": rng.normal(size=401),
            "day": rng.integers(3, size=401),
        }
    )
    y = truth(X) + 2 * (X.wood == "oak") + rng.normal(0, 0.1, 401)
    selector = ARM(block="day", output="effects").fit(X, y)
    assert selector.active_effects_ == EFFECTS
    yield selector, X, y
    plt.close("all")


def test_output_importances_and_storage(fit):
    selector, X, y = fit
    assert selector.get_feature_names_out().tolist() == EFFECTS
    assert selector.important_factors_ == ["age", "dose", "heat", "wood"]
    columns = selector.transform(X)
    assert_allclose(
        columns[:, 3], (np.maximum(X.age, 45) - 45) / X.age.std(ddof=0), atol=1e-12
    )
    share = np.var(0.5 * np.maximum(X.age, 45)) / np.var(y)
    assert selector.feature_importances_[0] == pytest.approx(share, rel=0.05)
    stored = skops.io.dumps(selector)
    for copy in (
        pickle.loads(pickle.dumps(selector)),
        skops.io.loads(stored, skops.io.get_untrusted_types(data=stored)),
    ):
        assert_allclose(copy.predict(X), selector.predict(X))
        assert str(copy.summary()) == str(selector.summary())


def test_the_columns_of_an_array_can_be_renamed(fit):
    _, X, _ = fit
    selector = GDS(output="effects").fit(X[["age", "idle"]].values, X.age.clip(45))
    assert selector.get_feature_names_out(["a", "b"]).tolist() == ["max(a, 45)"]


@pytest.mark.parametrize("offset", [0, 1e7])
def test_the_equation_predicts(fit, offset):
    _, X, y = fit
    X = X[["age", "dose", "idle"]] + offset
    selector = GDS().fit(X, y)
    equation = selector.summary().equation.removeprefix("y = ").replace("^", "**")
    assert "max(" in equation
    names = {"max": np.maximum, "min": np.minimum, **X.to_dict("series")}
    assert_allclose(eval(equation, names), selector.predict(X), atol=1e-4)


def test_a_curved_column_gets_one_sentence(fit):
    selector, X, _ = fit
    [age] = [line for line in selector.summary().answer[1:] if "age" in line.split()]
    assert (
        age == "age has a curve: from 22, y is level until 45 and rises by 11 until 68."
    )
    wavy = GDS().fit(X[["age", "idle"]], np.sin(X.age / 8) + 0.05 * X.idle**3)
    assert sum("age," in name for name in wavy.active_effects_) > 2
    assert sum(line.startswith("age") for line in wavy.summary().answer) == 1


def test_anova_tests_a_column_with_its_bends(fit):
    selector, X, y = fit
    rows = {row["source"]: row for row in sg.anova(selector, X, y, terms="active").rows}
    design = np.column_stack([pd.get_dummies(X.day), selector.transform(X)])
    t = sm.OLS(y, design.astype(float)).fit().tvalues.iloc[-2]
    assert rows["age"]["F"] == pytest.approx(t**2)
    fullest = {row["source"]: row for row in sg.anova(selector, X, y).rows}
    assert fullest["age"]["df"] == 2
    assert fullest["age^2"]["p_value"] > 0.001


def test_forecasts_advice_and_plans(fit):
    selector, X, y = fit
    new = X.head(50).assign(age=X.age[::-1].values[:50])
    guess = sg.forecast(selector, X, y, new)
    assert_allclose(guess.predicted, selector.predict(new), atol=0.02)
    assert len(sg.follow_up(selector, X, y, n_runs=2).runs) == 2
    peak = -np.abs(X.dose - 2.5) + 0.01 * np.sin(1e3 * X.idle)
    tent = ARM().fit(X[["dose"]], peak)
    best = sg.best_settings(tent, X[["dose"]], peak)
    assert best.settings["dose"] == pytest.approx(2.5, abs=0.1)


def test_least_and_most_factors(fit):
    _, X, y = fit
    capped = GDS(max_factors=2, block="day").fit(X, y)
    assert capped.active_effects_ == ["max(age, 45)", "min(dose, 2.5)"]
    assert GDS(min_factors=5, block="day").fit(X, y).get_support().sum() == 5


def test_the_display_of_main_effects_draws_the_curve(fit):
    selector, X, y = fit
    display = inspection.MainEffectsDisplay.from_estimator(selector, X, y)
    ages = np.array(display.levels[0])
    drawn = display.lines_[0].get_ydata()
    assert_allclose(drawn - drawn[0], 0.5 * (ages.clip(45) - 45), atol=1)
    assert np.ptp(drawn[ages < 45]) < 1e-9
    assert len(display.ax_.get_xticks()) == 3 + 3 + 2 + 3


def test_every_other_display(fit):
    selector, X, y = fit
    assert "max(age, 45)" in inspection.EvidenceDisplay.from_estimator(selector).names
    assert (
        "max(age, 45)" in inspection.ModelRasterDisplay.from_estimator(selector).effects
    )
    named = inspection.CorrelationMapDisplay.from_estimator(
        selector, X, effects=["age", "max(age, 45)"]
    )
    assert named.correlation[0, 1] == pytest.approx(
        X.age.corr(X.age.clip(45)), abs=0.01
    )
    contours = inspection.ContourDisplay.from_estimator(selector, X, y, ["age", "dose"])
    assert np.ptp(contours.predicted[0, :40]) < 0.01 < np.ptp(contours.predicted[0])
    inspection.CorrelationMapDisplay.from_estimator(selector, X)
    inspection.InteractionDisplay.from_estimator(selector, X, y, ["age", "wood"])
    inspection.ResidualDisplay.from_estimator(selector, X, y)
    inspection.HalfNormalDisplay.from_estimator(selector, X, y)
    inspection.DantzigPathDisplay.from_estimator(GDS().fit(X, y))


@pytest.mark.parametrize("extra", [0, 600])
def test_the_expander_reads_their_names(fit, extra):
    selector, X, _ = fit
    noise = np.random.default_rng(0).normal(size=(len(X), extra))
    wide = X.join(pd.DataFrame(noise).add_prefix("z"))
    terms = [*EFFECTS, "max(age, 30.125)", "age^2"]
    expander = sg.InteractionExpander(terms=terms).fit(wide)
    expander = pickle.loads(pickle.dumps(expander))
    assert expander.get_feature_names_out().tolist() == terms
    columns = expander.transform(wide)
    assert_allclose(columns[:, 3:5], selector.transform(X)[:, 3:], atol=1e-12)
    assert np.corrcoef(columns[:, 5], X.age.clip(30.125))[0, 1] == pytest.approx(1)
    assert expander.get_support().sum() == len(terms)
    with pytest.raises(ValueError, match="no effect of X"):
        sg.InteractionExpander(terms=["max(wood, 1)"]).fit(X)
