"""On a table, a curve is fitted as a curve, and never as a product."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from sklearn_gdsarm import DataWarning, GDSARMSelector, GDSSelector

from ..helpers import ARM, GDS, load_everyday, normal_table, products_of

seeds = pytest.mark.parametrize("seed", range(3))
CURVES = {
    "square": lambda Z: (Z, Z[:, 0] ** 2),
    "log": lambda Z: (np.exp(Z), Z[:, 0]),
    "step": lambda Z: (Z, 2.0 * (Z[:, 0] > 0.3)),
}


def correlated(seed, n=600):
    rng = np.random.default_rng(seed)
    Z = (rng.normal(size=(n, 1)) + rng.normal(size=(n, 10))) / 2**0.5
    return Z, 0.5 * rng.normal(size=n)


@pytest.mark.parametrize("curve", CURVES)
def test_a_sum_of_curves_has_no_product(curve):
    wrong = 0
    for seed in range(5):
        Z, noise = correlated(seed)
        X, signal = CURVES[curve](Z)
        selector = GDS().fit(X, signal + Z[:, 1] + noise)
        assert {"x0", "x1"} <= set(selector.important_factors_)
        wrong += bool(products_of(selector))
    assert wrong <= 1


@seeds
def test_without_curves_a_product_still_does_not_stand_in_for_one(seed):
    Z, noise = correlated(seed)
    y = Z[:, 0] ** 2 + Z[:, 0] + Z[:, 1] + noise
    assert GDS(curvature=False).fit(Z[:, :2], y).active_effects_ == ["x0", "x1"]


@seeds
def test_a_real_product_stands_beside_curves_in_its_columns(seed):
    Z, noise = correlated(seed)
    y = Z[:, 0] ** 2 + np.abs(Z[:, 1]) + Z[:, 0] * Z[:, 1] + noise
    assert products_of(ARM().fit(Z, y)) == ["x0:x1"]


@pytest.mark.parametrize("make", [ARM, GDS, GDSSelector])
@pytest.mark.parametrize("width", [6, 2000])
def test_a_column_is_selected_for_its_curve_alone(make, width):
    X, rng = normal_table(400, width)
    y = X.x0**2 + X.x1 + 2 * X.x2.abs().clip(upper=1) + rng.normal(0, 0.5, 400)
    selector = make().fit(X, y)
    assert selector.important_factors_ == ["x0", "x1", "x2"]
    assert {"x0", "x2"} <= set(selector.curved_factors_)
    assert "x0^2" in selector.active_effects_


@pytest.mark.parametrize(("word", "bend"), [("max", np.maximum), ("min", np.minimum)])
def test_a_kink_is_one_bend_in_the_columns_own_units(word, bend):
    X, rng = normal_table(501, 4)
    X["age"] = rng.permutation(20 + np.arange(501) / 10)
    selector = ARM().fit(X, bend(X.age, 45) + X.x0)
    assert selector.active_effects_ == ["x0", f"{word}(age, 45)"]
    new = X.assign(age=X.age * 2 - 45)
    assert_allclose(selector.predict(new), bend(new.age, 45) + X.x0)


def test_a_bend_is_a_parent_under_heredity():
    X, rng = normal_table(600, 6)
    y = 3 * X.x0.clip(lower=0) + X.x1 + X.x0 * X.x1 + rng.normal(0, 0.5, 600)
    selector = GDS(heredity="strong").fit(X, y)
    assert products_of(selector) == ["x0:x1"]
    assert "x0" not in selector.active_effects_


def test_a_square_of_two_copies_of_a_column_selects_one():
    X, rng = normal_table(300, 3)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)
        selector = GDS().fit(
            X.assign(f=1.8 * X.x0 + 32), X.x0**2 + rng.normal(size=300)
        )
    assert selector.important_factors_ in (["x0"], ["f"])


def test_noise_that_grows_with_a_column_seldom_makes_a_product():
    wrong = 0
    for seed in range(20):
        rng = np.random.default_rng(seed)
        X = rng.lognormal(0, 0.7, (500, 20))
        y = X[:, 0] * (1 + 0.3 * rng.normal(size=500))
        wrong += bool(products_of(GDS().fit(X, y)))
    assert wrong <= 3


@seeds
def test_no_effect_is_kept_at_a_loss(seed):
    rng = np.random.default_rng(seed)
    X = pd.DataFrame(
        {
            "age": rng.uniform(18, 64, 1000),
            "bmi": rng.normal(30, 6, 1000),
            "smoker": rng.random(1000) < 0.2,
            "kids": rng.integers(0, 4, 1000),
        }
    )
    y = 3 * X.age**2 + X.smoker * (13000 + 20000 * (X.bmi > 30)) + 600 * X.kids
    y += rng.normal(0, 200, 1000) + (rng.random(1000) < 0.08) * 1e4
    selector = GDS().fit(X, y)
    assert min(selector.effect_evidence_.values()) > 0
    assert "bmi:smoker" in selector.active_effects_


@seeds
@pytest.mark.parametrize("classes", [False, True])
def test_units_offsets_signs_and_order_change_nothing(seed, classes):
    Z, noise = correlated(seed, 400)
    X = pd.DataFrame(np.exp(Z / 2)).add_prefix("x")
    y = np.abs(Z[:, 0]) + np.minimum(Z[:, 1], 0) + Z[:, 2] * Z[:, 3] + noise
    y = 1.0 * (y > 1) if classes else y
    rng = np.random.default_rng(seed)
    rows = rng.permutation(400)
    other = X * rng.choice([-1e-3, 1e4], 10) + rng.uniform(-100, 100, 10)
    other = other[rng.permutation(X.columns)]
    first = GDS().fit(X, y)
    second = GDS().fit(other.iloc[rows], 7 - 3 * y[rows])
    assert_allclose(7 - 3 * first.predict(X), second.predict(other), atol=1e-5)
    evidence = [sorted(fit.effect_evidence_.values()) for fit in (first, second)]
    assert_allclose(*evidence, atol=0.01)


def test_the_summary_gives_the_scale_of_an_interaction():
    X, rng = normal_table(300, 3)
    y = X.x0 * X.x1 + rng.normal(0, 0.3, 300)

    def notes(y):
        return " ".join(GDS().fit(X, y).summary().notes)

    assert "on the scale of y as it was given" in notes(y)
    assert "log y" not in notes(y)
    assert "fit to log y" in notes(y + 20)
    assert "scale of the log odds" in notes(y > 0)
    assert "scale of y" not in notes(X.x0 + 20)


def fit_everyday(name):
    X, y = load_everyday(name)
    X = X.fillna(X.median(numeric_only=True)).fillna(X.mode().iloc[0])
    return GDSARMSelector(random_state=0).fit(X, y)


def has_curve(selector, name):
    curves = f"{name}^2", f"max({name},", f"min({name},"
    return any(effect.startswith(curves) for effect in selector.active_effects_)


@pytest.mark.parametrize(
    ("table", "products", "curved"),
    [
        ("advertising", ["TV:Radio"], "TV"),
        ("insurance", ["bmi:smoker"], "age"),
        ("titanic", ["pclass:sex"], "age"),
    ],
)
def test_everyday_tables_give_their_one_product(table, products, curved):
    selector = fit_everyday(table)
    assert products_of(selector) == products
    assert has_curve(selector, curved)


def test_the_weight_of_a_car_has_a_curve():
    selector = fit_everyday("auto")
    assert has_curve(selector, "weight")
    assert not any("weight" in name for name in products_of(selector))


def test_the_age_of_concrete_has_a_strong_curve():
    with pytest.warns(DataWarning, match="groups"):  # each mix was tested at many ages
        selector = fit_everyday("concrete")
    assert has_curve(selector, "age")
    assert selector.feature_importances_.argmax() == list(selector.coding_).index("age")
    assert len(products_of(selector)) <= 4
