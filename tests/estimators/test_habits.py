"""What a user of scikit-learn does, from the grid search to production."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.compose import (
    ColumnTransformer,
    TransformedTargetRegressor,
    make_column_selector,
)
from sklearn.feature_selection import SelectFromModel
from sklearn.impute import SimpleImputer
from sklearn.linear_model import Ridge
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import OneHotEncoder, StandardScaler

import sklearn_gdsarm as sg
from sklearn_gdsarm import AllRuns, GDSARMSelector, GDSSelector, evidence_score

from ..helpers import clear_experiment, load_table, may_not_fit


def houses(n=200):
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.normal(size=(n, 4)), columns=["area", "age", "junk", "more"])
    X = (X - X.mean()).assign(roof=rng.choice(["tile", "metal", "slate"], n))
    return X, 3 * (X.roof == "tile") + X.area + rng.normal(0, 0.5, n)


def test_transform_passes_on_whatever_the_columns_hold(make_selector):
    X, y = houses()
    selector = make_selector().set_output(transform="pandas").fit(X, y)
    new = X.head(2).assign(roof="thatch", area=[np.nan, np.inf], junk="?")
    pd.testing.assert_frame_equal(selector.transform(new), new[["area", "roof"]])
    numbers = X.drop(columns="roof").to_numpy()
    pipeline = make_pipeline(make_selector(), SimpleImputer(), Ridge()).fit(numbers, y)
    assert np.isfinite(pipeline.predict(np.full((1, 4), np.nan))).all()


def test_predictions_and_effects_need_only_the_selected_columns(make_selector):
    X, y = houses()
    selector = make_selector(output="effects").fit(X, y)
    for use in selector.predict, selector.transform:
        assert_allclose(use(X.assign(junk=np.nan, more="?")), use(X))
        with pytest.raises(ValueError, match="'area' has a missing value"):
            use(X.assign(area=np.nan))
        with pytest.warns(sg.DataWarning, match="Unseen in fit.*'thatch'"):
            use(X.assign(roof="thatch"))


def test_a_gap_in_fit_points_to_the_imputer(make_selector):
    X, y = houses()
    X.loc[3, "junk"] = np.nan
    with pytest.raises(ValueError, match=r"'junk'.*row 3.*SimpleImputer"):
        make_selector().fit(X, y)


def graded():
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.normal(size=(400, 8)), columns=list("abcdefgh"))
    X -= X.mean()
    y = 4 * X.f + 3 * X.b * X.c + 0.3 * X.b + 2 * X.a + X.h + rng.normal(0, 0.5, 400)
    return X, y


@pytest.mark.parametrize(
    ("most", "effects"),
    [
        (1, ["f"]),
        (2, ["a", "f"]),
        (3, ["b", "f", "b:c"]),
        (4, ["a", "b", "f", "b:c"]),
        (7, ["a", "b", "f", "h", "b:c"]),
    ],
)
def test_max_factors_keeps_the_most_important_and_refits(make_selector, most, effects):
    X, y = graded()
    selector = make_selector(max_factors=most, output="effects").fit(X, y)
    assert selector.active_effects_ == effects
    assert selector.get_support().sum() == min(most, 5)
    refit = Ridge(alpha=1e-9).fit(selector.transform(X), y)
    assert_allclose(selector.effect_coef_, refit.coef_)
    assert ("max_factors" in " ".join(selector.summary().notes)) == (most < 5)


@pytest.mark.parametrize("count", [1, 2, 3, 6])
def test_equal_bounds_give_exactly_that_many(make_selector, count):
    X, y = graded()
    for response in y, X.b * X.c:
        selector = make_selector(min_factors=count, max_factors=count).fit(X, response)
        assert selector.transform(X).shape[1] == count


def test_forced_factors_count_towards_the_most(make_selector):
    X, y = graded()
    assert make_selector(force="g", max_factors=2).fit(X, y).active_effects_ == [
        "f",
        "g",
    ]
    with pytest.raises(
        ValueError, match="max_factors=1 is below the 2 columns in force"
    ):
        make_selector(force=["g", "h"], max_factors=1).fit(X, y)
    with pytest.raises(ValueError, match="max_factors=1 is below min_factors=2"):
        make_selector(min_factors=2, max_factors=1).fit(X, y)


def test_a_capped_experiment_frees_nothing_and_is_no_misfit():
    X, y = clear_experiment()
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        selector = sg.ModelAveragingSelector(max_factors=1).fit(X, y)
    assert selector.important_factors_ == ["A"]
    assert sg.best_settings(selector, X, y).free == []


def arm():
    return GDSARMSelector(nrep=0.5, random_state=0)


@pytest.mark.parametrize(
    "wrap",
    [
        lambda s: s,
        lambda s: make_pipeline(StandardScaler(), s, Ridge()),
        lambda s: make_pipeline(ColumnTransformer([("s", s, slice(0, 6))]), Ridge()),
        lambda s: make_pipeline(make_union(StandardScaler(), s), Ridge()),
        lambda s: TransformedTargetRegressor(s, transformer=StandardScaler()),
        lambda s: make_pipeline(SelectFromModel(s), Ridge()),
        lambda s: GridSearchCV(s, {}, scoring=evidence_score, cv=AllRuns()),
    ],
)
@may_not_fit
def test_the_evidence_is_found_in_wrappers_and_warns_of_other_rows(wrap):
    X, y = clear_experiment()
    fitted = wrap(arm()).fit(X, y)
    expected = pytest.approx(arm().fit(X, y).log_evidence_)
    assert evidence_score(fitted, X, y) == expected
    for other in (X[:8], y[:8]), (X, y + np.arange(24)):
        with pytest.warns(sg.DataWarning, match="ignores these rows"):
            assert evidence_score(fitted, *other) == expected


def test_the_evidence_of_classes_is_added_up():
    X, y = houses()
    kind = np.digitize(y, [0, 2])
    fitted = sg.OneVsRestSelector(GDSSelector()).fit(X, kind)
    alone = [GDSSelector().fit(X, kind == k).log_evidence_ for k in range(3)]
    assert evidence_score(fitted, X, kind) == pytest.approx(sum(alone))


@may_not_fit
def test_a_second_selector_cannot_be_tuned_in_silence():
    X, y = clear_experiment()
    with pytest.warns(UserWarning, match="only the first of these 2"):
        evidence_score(make_union(arm(), arm()).fit(X, y), X, y)


@may_not_fit
def test_a_small_integer_nrep_names_the_float():
    X, y = clear_experiment()
    with pytest.warns(UserWarning, match=r"nrep=2 is a count.*float nrep=2\.0"):
        GDSARMSelector(nrep=2).fit(X, y)
    assert GDSARMSelector(nrep=1, nint=1.0).fit(X, y).nrep_ == 1


def test_warnings_have_a_class_and_on_a_table_speak_of_rows():
    X, y = houses(100)
    y[5] += 20
    with pytest.warns(UserWarning, match=".") as seen:
        sg.ModelAveragingSelector().fit(X.assign(one=1, line=range(100)), y)
    classes = [warning.category for warning in seen]
    assert classes == [sg.DataWarning, sg.RoleWarning, sg.LackOfFitWarning]
    assert issubclass(sg.RoleWarning, sg.DataWarning)
    assert not any(" run" in str(warning.message) for warning in seen)


def test_a_name_alone_makes_no_column_of_a_table_suspect():
    X, y = houses()
    counts = np.random.default_rng(0).poisson(50, 200)
    assert GDSSelector().fit(X.assign(Runs=counts), y).get_support().sum() == 2


def test_a_lone_level_is_a_slip_only_beside_a_usual_one():
    X, y = houses(400)
    GDSSelector().fit(X.assign(mains=["gas", "well", *["public"] * 398]), y)
    X.loc[:2, "roof"] = ["reed", "reed", "weed"]
    GDSSelector().fit(X, y)
    X.loc[3, "roof"] = "tiel"
    with pytest.warns(sg.DataWarning, match="typing error for 'tile'"):
        GDSSelector().fit(X, y)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:(Left out because constant|Neighbouring rows)")
def test_raw_house_prices_through_a_pipeline_and_a_grid_search(tmp_path):
    X, y = load_table("ames")
    selector = GDSARMSelector(solver="simplex", memory=tmp_path, random_state=0)
    encoder = ColumnTransformer(
        [
            (
                "text",
                OneHotEncoder(handle_unknown="ignore"),
                make_column_selector(dtype_exclude="number"),
            )
        ],
        remainder=StandardScaler(),
    )
    pipeline = make_pipeline(selector.set_output(transform="pandas"), encoder, Ridge())
    grid = [
        {"nrep": [0.5], "pkeep": [0.25], "max_factors": [3, 15]},
        {"nrep": [1.0], "pkeep": [0.1], "max_factors": [3]},
    ]
    # Half of the rows are quick to fit, and leave many levels unseen.
    halves = list(KFold(2, shuffle=True, random_state=0).split(X))
    search = GridSearchCV(
        pipeline,
        [{f"gdsarmselector__{name}": cell[name] for name in cell} for cell in grid],
        cv=halves,
        refit=False,
        error_score="raise",
    ).fit(X, y)
    assert search.best_params_["gdsarmselector__max_factors"] == 15
    assert search.best_score_ > 0.8
    train, _ = halves[0]
    pipeline.set_params(**search.best_params_).fit(X.iloc[train], y[train])
    assert pipeline[0].transform(X).shape == (2930, 15)
