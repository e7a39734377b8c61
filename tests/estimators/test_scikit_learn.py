"""The estimators as scikit-learn components."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline
from sklearn.utils import estimator_checks, estimator_html_repr

from sklearn_gdsarm import (
    GDSARMSelector,
    GDSSelector,
    InteractionExpander,
    ModelAveragingSelector,
    OneVsRestSelector,
)
from sklearn_gdsarm.estimators import _base, _one_vs_rest
from sklearn_gdsarm.simulation import make_screening

from ..helpers import clear_experiment, may_not_fit

# The checks fit to noise, to constant columns and to counters on purpose.
expected_warnings = pytest.mark.filterwarnings(
    "ignore:No features were selected",
    "ignore:Left out",
    "ignore:y is constant",
    "ignore:Looks like",
    "ignore:y looks like the labels",
    "ignore:These classes have fewer",
)


@pytest.fixture
def validating(monkeypatch):
    """Turn on the checks that the selectors' tag turns off."""
    monkeypatch.setattr(_base, "NO_VALIDATION", False)
    monkeypatch.setattr(_one_vs_rest, "NO_VALIDATION", False)


ESTIMATORS = [
    *(
        selector(mode=mode, **options)
        for selector, options in [
            (GDSSelector, {}),
            (GDSARMSelector, {"solver": "simplex"}),
            (ModelAveragingSelector, {"width": 50}),
        ]
        for mode in ("experiment", "table")
    ),
    InteractionExpander(),
    GDSSelector(shortlist=2, interactions=True, solver="simplex"),
    GDSARMSelector(shortlist=3),
    OneVsRestSelector(GDSSelector(solver="simplex")),
    OneVsRestSelector(GDSARMSelector(shortlist=3, solver="simplex", random_state=0)),
]


@may_not_fit
@pytest.mark.slow
@expected_warnings
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.SkipTestWarning")
@pytest.mark.parametrize("estimator", ESTIMATORS, ids=repr)
def test_common_checks(estimator, request):
    """With the tag, none fails. Without it there are more, and only one fails."""

    def names():
        checks = estimator_checks.estimator_checks_generator(estimator)
        return [check.func.__name__ for _, check in checks]

    assert ("check_estimators_nan_inf" in names()) == isinstance(
        estimator, InteractionExpander
    )
    request.getfixturevalue("validating")
    assert "check_dtype_object" in names()
    reason = "transform passes a missing value on"
    estimator_checks.check_estimator(
        estimator, expected_failed_checks={"check_estimators_nan_inf": reason}
    )


@pytest.mark.slow
@expected_warnings
@pytest.mark.filterwarnings("ignore:X (does not have valid|has) feature names")
@pytest.mark.usefixtures("validating")
@pytest.mark.parametrize(
    "check",
    [
        "check_dataframe_column_names_consistency",
        "check_get_feature_names_out_error",
        "check_transformer_get_feature_names_out",
        "check_transformer_get_feature_names_out_pandas",
        "check_set_output_transform",
        "check_set_output_transform_pandas",
        "check_global_output_transform_pandas",
        "check_set_output_transform_polars",
        "check_global_set_output_transform_polars",
    ],
)
def test_checks_outside_the_default_run(make_estimator, check):
    estimator = make_estimator()
    if "solver" in estimator.get_params():
        estimator.set_params(solver="simplex")
    getattr(estimator_checks, check)(type(estimator).__name__, estimator)


def test_html_repr(make_estimator):
    fitted = make_estimator().fit(*clear_experiment())
    assert type(fitted).__name__ in estimator_html_repr(fitted)


def test_effects_output_feeds_a_linear_model(make_selector):
    X, y = clear_experiment()
    pipeline = make_pipeline(make_selector(output="effects"), LinearRegression())
    pipeline.set_output(transform="pandas").fit(X, y)
    selector, model = pipeline
    assert list(model.feature_names_in_) == selector.active_effects_
    assert_allclose(model.coef_, selector.effect_coef_)
    assert model.intercept_ == pytest.approx(selector.intercept_)
    assert pipeline.score(X, y) == pytest.approx(selector.score(X, y))
    with pytest.raises(ValueError, match="needs output='factors'"):
        selector.inverse_transform(selector.transform(X))


def test_inverse_transform(make_selector):
    X, y = clear_experiment()
    selector = make_selector().fit(X, y)
    restored = selector.inverse_transform(selector.transform(X))
    assert_array_equal(restored, X * selector.get_support())


def test_selector_then_expander_then_linear_model(make_selector):
    X, y = clear_experiment()
    pipeline = make_pipeline(make_selector(), InteractionExpander(), LinearRegression())
    assert pipeline.fit(X, y).score(X, y) > 0.99
    assert list(pipeline[:-1].get_feature_names_out()) == [
        "A",
        "C",
        "D",
        "A:C",
        "A:D",
        "C:D",
    ]


def test_expander_then_gds():
    X, y = clear_experiment()
    pipeline = make_pipeline(InteractionExpander(), GDSSelector())
    pipeline.set_output(transform="pandas").fit(X, y)
    assert pipeline[-1].active_effects_ == ["A", "C", "A:D"]
    assert_allclose(
        pipeline.predict(X), GDSSelector(interactions=True).fit(X, y).predict(X)
    )


@pytest.mark.slow
@pytest.mark.parametrize("in_pipeline", [False, True])
@may_not_fit
def test_grid_search(in_pipeline):
    X, y = clear_experiment()
    estimator = GDSARMSelector(random_state=0, output="effects", min_factors=1)
    grid = {"nrep": [6, 8], "nint": [0, 0.8], "ntop": [1, 20], "pkeep": [0.25, 0.5]}
    prefix = "gdsarmselector__" * in_pipeline
    search = GridSearchCV(
        make_pipeline(estimator, LinearRegression()) if in_pipeline else estimator,
        {prefix + name: values for name, values in grid.items()},
        scoring="neg_mean_squared_error",
        cv=KFold(4, shuffle=True, random_state=0),
        error_score="raise",
    ).fit(X, y)
    assert search.best_params_[prefix + "nint"] == 0.8
    assert search.best_score_ > -1


@pytest.mark.parametrize(("heredity", "needed"), [("weak", 1), ("strong", 2)])
@may_not_fit
def test_heredity_holds_in_every_model(make_selector, heredity, needed):
    def orphans(effects):
        pairs = [set(effect.split(":")) for effect in effects if ":" in effect]
        return [pair for pair in pairs if len(pair & set(effects)) < needed]

    X, _, _ = make_screening(20, 7, random_state=0)
    y = np.random.default_rng(0).normal(4 * X[:, 0] + 4 * X[:, 3] * X[:, 4])
    assert orphans(make_selector().fit(X, y).active_effects_)
    selector = make_selector(heredity=heredity).fit(X, y)
    assert not orphans(selector.active_effects_)
    assert not any(orphans(model["effects"]) for model in selector.top_models_)
