"""Designs and responses that work, and say what was done."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.compose import make_column_transformer
from sklearn.model_selection import cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder

from sklearn_gdsarm import GDSSelector, InteractionExpander, ModelAveragingSelector

from ..helpers import (
    clear_experiment,
    fraction,
    load_design,
    load_experiment,
    may_not_fit,
)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["catapult_centre20", "aspergillus_pb20"])
def test_centre_runs_and_saturation(make_estimator, name):
    X, y = load_experiment(name)
    coded = (X - X.min()) / (X.max() - X.min()) * 2 - 1
    fitted, clean = make_estimator().fit(X, y), make_estimator().fit(coded, y)
    assert len(fitted.get_feature_names_out())
    assert_array_equal(fitted.get_feature_names_out(), clean.get_feature_names_out())
    if hasattr(fitted, "predict"):
        assert fitted.score(X, y) > 0.2


def test_replicates_and_unbalanced_columns(make_selector):
    X, y = clear_experiment()
    runs = [*range(3, 24), 5, 5, 6, 9]
    selector = make_selector().fit(X.iloc[runs], y.iloc[runs])
    assert {"A", "C", "A:D"} <= set(selector.active_effects_)


def test_identical_interactions_are_one_effect(make_selector):
    selector = make_selector().fit(*load_experiment("injection_ff16"))
    group = {"A:E", "B:F", "C:H", "D:G"}
    [named] = group & set(selector.active_effects_)
    assert set(named.split(":")) & set(selector.active_effects_)
    assert set(selector.aliases_[named]) == group - {named}
    assert all(len(group & set(m["effects"])) <= 1 for m in selector.top_models_)


@pytest.mark.parametrize("heredity", [None, "weak", "strong"])
def test_aliases_are_named_after_active_parents(make_selector, heredity):
    X = fraction(4, [(0, 1, 2)])  # x0:x1 is x2:x4
    noise = np.random.default_rng(0).normal(0, 0.1, 16)
    y = 3 * X[:, 2] + 3 * X[:, 4] + 3 * X[:, 0] * X[:, 1] + noise
    selector = make_selector(heredity=heredity).fit(X, y)
    assert {"x2", "x4", "x2:x4"} <= set(selector.active_effects_)
    assert selector.aliases_["x2:x4"] == ["x0:x1"]


def test_a_column_is_named_after_its_main_effect(make_selector):
    X = fraction(4, [(0, 1)]) * [1, 1, 1, 1, -1]
    y = 3 * X[:, 0] + 3 * X[:, 1] + 3 * X[:, 4]
    selector = make_selector().fit(X, y)
    assert selector.active_effects_ == ["x0", "x1", "x4"]
    assert selector.aliases_["x4"] == ["x0:x1"]


def test_main_effects_alone_still_report_aliased_interactions():
    X = fraction(3, [(0, 1)])
    assert GDSSelector().fit(X, X[:, 3]).aliases_ == {"x3": ["x0:x1"]}


def test_copied_factor(make_selector):
    X, y = clear_experiment()
    selector = make_selector().fit(X.assign(copy=-X.C), y)
    assert selector.aliases_["C"] == ["copy"]
    assert "copy" not in selector.active_effects_


@pytest.mark.slow
@pytest.mark.parametrize("value", [5.0, "steel", [0.3, 0.1 + 0.2] * 12])
def test_constant_factor_is_left_out_and_changes_nothing(make_estimator, value):
    X, y = clear_experiment()
    wider = X.copy()
    wider.insert(1, "fixed", value)
    with pytest.warns(UserWarning, match="constant.*'fixed'"):
        fitted = make_estimator().fit(wider, y)
    clean = make_estimator().fit(X, y)
    assert_array_equal(fitted.get_feature_names_out(), clean.get_feature_names_out())
    assert_array_equal(fitted.transform(wider), clean.transform(X))
    assert getattr(fitted, "top_models_", None) == getattr(clean, "top_models_", None)


@pytest.mark.slow
def test_factor_that_is_constant_within_a_fold(make_selector):
    X, y = clear_experiment()
    X["supplier"] = ["rare"] + ["usual"] * 23
    with pytest.warns(UserWarning, match="constant.*'supplier'"):
        predicted = cross_val_predict(make_selector(), X, y, cv=6)
    assert np.corrcoef(predicted, y)[0, 1] > 0.9


def test_all_factors_constant(make_selector):
    X = np.ones((6, 3))
    with pytest.warns(UserWarning, match="constant"):
        selector = make_selector().fit(X, np.arange(6.0))
    assert_allclose(selector.predict(X), 2.5)


def test_constant_response_predicts_the_mean(make_selector):
    X, _ = clear_experiment()
    with pytest.warns(UserWarning, match="y is constant"):
        selector = make_selector().fit(X, np.full(24, 0.1))
    assert selector.active_effects_ == selector.important_factors_ == []
    assert_allclose(selector.predict(X), 0.1)


@pytest.mark.parametrize("output", ["factors", "effects"])
def test_empty_selection_predicts_the_mean(make_selector, output):
    X = fraction(4)
    y = 7.1 + 0.3 * X.prod(axis=1)  # orthogonal to every candidate
    selector = make_selector(output=output).fit(X, y)
    assert_allclose(selector.predict(X), 7.1)
    with pytest.warns(UserWarning, match="No features were selected"):
        assert selector.transform(X).shape == (16, 0)


@pytest.mark.slow
@pytest.mark.parametrize("design", ["n12_m8", "n18_m22", "n24_m16"])
@pytest.mark.parametrize("sizes", [(3, -2, 2), (100, 1, -0.1), (2, 0, 0), (0, 0, 1)])
def test_noise_free_response_gives_the_smallest_exact_model(
    make_selector, design, sizes
):
    X = load_design(design)
    y = 10 + sizes[0] * X.x2 + sizes[1] * X.x5 + sizes[2] * X.x2 * X.x7
    selector = make_selector()
    if "solver" in selector.get_params():
        selector.set_params(solver="simplex")
    selector.fit(X, y)
    expected = [e for e, size in zip(["x2", "x5", "x2:x7"], sizes, strict=True) if size]
    assert selector.active_effects_ == expected
    assert_allclose(selector.predict(X), y)


@pytest.mark.slow
@pytest.mark.parametrize("force", [["blk"], [8], "blk", np.array([8])])
def test_forced_block_is_in_every_model(make_selector, force):
    selector = make_selector(force=force).fit(*load_experiment("injection_ff20"))
    assert {"blk", "C", "E"} <= set(selector.active_effects_)
    assert all("blk" in model["effects"] for model in selector.top_models_)


def test_size_of_a_forced_effect_does_not_affect_the_rest(make_selector):
    X, y = clear_experiment()
    small, large = (make_selector(force=["F"]).fit(X, y + b * X.F) for b in (0, 1000))
    assert {"A", "C", "F", "A:D"} <= set(small.active_effects_)
    assert small.active_effects_ == large.active_effects_


def test_forcing_a_copy(make_selector):
    X, y = clear_experiment()
    X["copy"] = X.C
    selector = make_selector(force=["copy"]).fit(X, y)
    assert selector.aliases_["copy"] == ["C"]
    with pytest.warns(UserWarning, match="Not forced.*'copy'"):
        selector = make_selector(force=["C", "copy"]).fit(X, y)
    assert selector.aliases_["C"] == ["copy"]


def test_min_factors_tops_up_by_forward_selection(make_selector):
    X, y = clear_experiment()
    plain = make_selector().fit(X, y)
    assert (
        make_selector(min_factors=2).fit(X, y).active_effects_ == plain.active_effects_
    )

    def rss(factor):
        columns = InteractionExpander(
            terms=[*plain.active_effects_, factor]
        ).fit_transform(X)
        return np.linalg.lstsq(np.c_[np.ones(24), columns], y, rcond=None)[1][0]

    topped = make_selector(min_factors=4).fit(X, y)
    assert set(topped.important_factors_) == {"A", "C", "D", min("BEF", key=rss)}


def test_min_factors_that_the_runs_cannot_reach(make_selector):
    X = fraction(2, [(0, 1)])
    with pytest.warns(UserWarning, match="Only 2 factors"):
        selector = make_selector(min_factors=3).fit(X, X[:, 0])
    assert selector.get_support().sum() == 2


@pytest.mark.parametrize(
    "values",
    [
        np.arange(1, 25),
        np.random.default_rng(0).permutation(900)[:24] + 1000,
        [f"R{i}" for i in range(24)],
    ],
)
def test_run_number_or_identifier_gets_a_warning(make_estimator, values):
    X, y = clear_experiment()
    with pytest.warns(UserWarning, match="identifier.*'run'"):
        fitted = make_estimator().fit(X.assign(run=values), y)
    assert {"A", "C", "D"} <= set(fitted.get_feature_names_out())


@may_not_fit
def test_measured_covariate_or_forced_trend_gets_no_warning():
    X, y = clear_experiment()
    X = X.assign(run=np.arange(24))
    assert "run" in GDSSelector(force=["run"]).fit(X, y).active_effects_
    X = X.assign(run=np.linspace(0.5, 9, 24))
    assert ModelAveragingSelector().fit(X, y).coding_["run"]["kind"] == "continuous"


@pytest.mark.slow
@pytest.mark.parametrize("route", ["dummies", "dense", "sparse"])
def test_one_hot_route(make_estimator, route):
    X, y = clear_experiment()
    X = X[["A", "C", "D"]].assign(metal=["tin", "zinc", "iron"] * 8)
    y = y + 8 * (X.metal == "zinc")
    if route == "dummies":
        fitted = make_estimator().fit(pd.get_dummies(X), y)
    else:
        encoder = make_column_transformer(
            (OneHotEncoder(), ["metal"]),
            remainder="passthrough",
            sparse_threshold=float(route == "sparse"),
            verbose_feature_names_out=False,
        )
        fitted = make_pipeline(encoder, make_estimator()).fit(X, y)
    assert {"A", "C", "metal_zinc"} <= set(fitted.get_feature_names_out())
