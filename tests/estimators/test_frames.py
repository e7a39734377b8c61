"""Frames as they come: gaps, new levels, categoricals, and labels of any type."""

import warnings

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose
from sklearn.compose import ColumnTransformer, make_column_selector
from sklearn.feature_selection import SelectKBest
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import GridSearchCV, StratifiedKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer, OneHotEncoder

import sklearn_gdsarm as sg

from ..helpers import ARM, GDS, clear_experiment, load_everyday, normal_table

CONTAINERS = {
    "pandas": lambda X: X,
    "object": lambda X: X.astype(object),
    "category": lambda X: X.astype({"t": "category"}) if "t" in X else X,
    "nullable": lambda X: X.astype({n: "Int64" for n in X if n != "t"}),
    "polars": pl.from_pandas,
    "arrow": lambda X: pa.Table.from_pandas(X),
    "array": lambda X: X.to_numpy(),
}


def with_gaps(column):
    rng = np.random.default_rng(0)
    X = pd.DataFrame({"a": rng.integers(50, size=120), "b": rng.integers(50, size=120)})
    X[column] = rng.choice(["p", "q", "q", "r"] if column == "t" else [1, 2, 2, 7], 120)
    y = X.a / 5 + 10 * X[column].isin(["q", 7]) + rng.normal(0, 0.1, 120)
    new = X.head(4).copy()
    new[column] = new[column].where([False, True, True, True])
    return X, y, new


@pytest.mark.parametrize("output", ["default", "pandas", "polars"])
@pytest.mark.parametrize("container", CONTAINERS)
@pytest.mark.parametrize("column", ["t", "k"])
def test_a_pipeline_predicts_as_with_a_plain_pick(column, container, output):
    X, y, new = with_gaps(column)
    make = CONTAINERS[container]
    # polars and Arrow give None for a gap in text, and so does a plain pick of them.
    is_null = {"arrow", "polars"} & {container, output} and column == "t"
    is_null = is_null and not (output == "pandas" and pd.__version__ >= "3")

    def after(first, gap):
        imputer = SimpleImputer(strategy="most_frequent", missing_values=gap)
        return make_pipeline(first, imputer, OneHotEncoder(), LinearRegression())

    pick = FunctionTransformer(lambda X: X[["a", column]])
    expected = after(pick, np.nan).fit(X, y).predict(new)
    selector = GDS().set_output(transform=output)
    pipeline = after(selector, None if is_null else np.nan).fit(make(X), y)
    assert selector.get_support().tolist() == [True, False, True]
    assert_allclose(pipeline.predict(make(new)), expected, rtol=1e-4)


def test_each_kind_of_gap_and_cell_is_passed_on_as_it_came():
    X, y, _ = with_gaps("t")
    selector = GDS().fit(X, y)
    cells = [None, np.nan, pd.NA, pd.Timestamp("2020")]
    new = X.head(4).assign(t=pd.Series(cells, dtype=object))
    assert list(map(repr, selector.transform(new)[:, 1])) == list(map(repr, cells))
    numbers, y, _ = with_gaps("k")
    masked = np.ma.masked_equal(numbers.to_numpy(), 7)
    passed = GDS().fit(numbers.to_numpy(), y).transform(masked)
    assert_allclose(passed[:, 1], numbers.k.where(numbers.k != 7))


@pytest.mark.parametrize("make", [ARM, GDS, sg.ModelAveragingSelector])
def test_on_a_table_a_new_level_has_no_effect_of_its_own(make):
    X, rng = normal_table(300, 1)
    X["home"] = rng.choice(["own", "rent", "parents"], 300)
    X["car"] = rng.choice(["no", "yes"], 300, p=[0.8, 0.2])
    y = X.x0 + 2 * (X.home == "own") + 3 * (X.car == "yes") + rng.normal(0, 0.1, 300)
    selector = make(output="effects").fit(X, y)
    assert selector.active_effects_ == ["x0", "home[own]", "car"]
    share = (X.car == "yes").mean()
    expected = selector.predict(X.assign(home="rent", car="no")) + 3 * share
    new = X.assign(home="boat", car="leased")
    for method in selector.transform, selector.predict:
        with pytest.warns(sg.DataWarning, match="'boat' in .*'home'.*'leased'") as said:
            found = method(new)
        assert len(said) == 1
    assert_allclose(found, expected, atol=0.02)
    with pytest.raises(ValueError, match="'home' has a missing value"):
        selector.predict(X.assign(home=None))


def test_on_a_design_a_new_level_is_an_error():
    X, y = clear_experiment()
    X["A"] = X.A.map({-1: "ash", 1: "elm"})
    with pytest.raises(ValueError, match="'yew', unseen in fit"):
        GDS().fit(X, y).predict(X.assign(A="yew"))


@pytest.mark.parametrize(
    "labels", [None, [400.5, 401.0, 401.5, 402.0], pd.date_range("2020", periods=4)]
)
@pytest.mark.parametrize(
    "step", [GDS(), sg.InteractionExpander(), sg.OneVsRestSelector(GDS())]
)
def test_labels_that_are_no_strings_in_a_column_transformer(labels, step):
    A = np.random.default_rng(0).normal(size=(120, 4))
    X = pd.DataFrame(A, columns=labels)
    y = np.digitize(A[:, 0] + A[:, 2], [-0.6, 0.6]).astype(float)

    def names(step):
        model = ColumnTransformer([("s", step, [0, 2, 3])])
        return list(model.set_output(transform="pandas").fit_transform(X, y))

    assert names(step)[:2] == names(SelectKBest(k=2)) == ["s__x0", "s__x2"]


CATEGORIES = {
    "intervals": lambda codes: pd.cut(codes * 20 + 30, [20, 40, 60, 80]),
    "numbers": lambda codes: pd.Categorical(codes * 10),
    "ordered numbers": lambda codes: pd.Categorical(codes * 10, ordered=True),
    "numerals": lambda codes: pd.Categorical(codes.astype(str)),
    "mostly numbers": lambda codes: pd.Categorical.from_codes(codes, ["1", "2", "3+"]),
    "dates": lambda codes: pd.Categorical.from_codes(
        codes, pd.date_range("2020", periods=3)
    ),
    "periods": lambda codes: pd.Categorical.from_codes(
        codes, pd.period_range("2020", periods=3, freq="M")
    ),
}


@pytest.mark.parametrize("kind", [*CATEGORIES, "polars"])
def test_a_categorical_is_categorical_whatever_it_holds(kind):
    X, rng = normal_table(150, 2)
    codes = rng.integers(3, size=150)
    y = 5.0 * (codes == 1) + X.x0 + rng.normal(0, 0.3, 150)
    X["c"] = CATEGORIES.get(kind, CATEGORIES["numerals"])(codes)
    X = pl.from_pandas(X) if kind == "polars" else X
    selector = GDS().fit(X, y)
    assert selector.coding_["c"]["kind"] == "labels"
    assert selector.important_factors_ == ["x0", "c"]
    assert selector.score(X, y) > 0.95
    assert selector.transform(X)[:, 1].tolist() == list(X["c"])
    assert len(GDS(block="c").fit(X, y).block_effects_["c"]) == 3


@pytest.mark.parametrize("kind", CATEGORIES)
def test_a_categorical_response_is_classes(kind):
    X, rng = normal_table(300, 3)
    codes = np.digitize(X.x0 + rng.normal(0, 0.3, 300), [-0.5, 0.5])
    two = pd.Series(CATEGORIES[kind](codes.clip(1)))
    selector = GDS().fit(X, two)
    expected = GDS().fit(X, codes == 2)
    assert_allclose(selector.predict(X), expected.predict(X))
    assert selector.score(X, two) == pytest.approx(expected.score(X, codes == 2))
    several = sg.OneVsRestSelector(GDS()).fit(X, pd.Series(CATEGORIES[kind](codes)))
    assert len(several.classes_) == 3
    assert several.get_support()[0]


def test_a_ticket_number_may_be_dropped():
    X, rng = normal_table(50, 2)
    X["ticket"] = [f"PC {i}" if i % 4 == 0 else str(1000 + i) for i in range(50)]
    with pytest.raises(ValueError, match=r"'ticket'.*correct that cell.*drop it"):
        GDS().fit(X, rng.normal(size=50))


def test_one_text_class_has_a_summary():
    with pytest.warns(sg.DataWarning, match="y is constant"):
        selector = GDS().fit(normal_table(30, 3)[0], ["yes"] * 30)
    assert "No factor stands out from the noise in y" in selector.summary().answer[0]


@pytest.mark.parametrize("n_jobs", [None, 2])
def test_a_slow_fit_to_several_classes_warns_before_it_starts(n_jobs, monkeypatch):
    monkeypatch.setattr(sg.GDSARMSelector, "_analyse", None)
    selector = sg.OneVsRestSelector(sg.GDSARMSelector(nrep=100_000), n_jobs)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(sg.SlowFitWarning):
            selector.fit(normal_table(90, 12)[0], np.arange(90) % 3)


def test_the_cache_knows_the_precision_of_y(tmp_path):
    X, _ = normal_table(60, 6)
    y = (1e5 + 3 * X.x0 + 2 * X.x1 + 0.003 * X.x3).astype(np.float32)
    assert ARM(memory=tmp_path).fit(X, y).active_effects_ == ["x0", "x1"]
    found = ARM(memory=tmp_path).fit(X, y.astype(float)).active_effects_
    assert found == ["x0", "x1", "x3"]


@pytest.mark.slow
def test_raw_titanic_through_imputation_selection_and_a_search():
    X, y = load_everyday("titanic")
    imputer = ColumnTransformer(
        [("numbers", SimpleImputer(), make_column_selector(dtype_include="number"))],
        remainder=SimpleImputer(strategy="most_frequent"),
        verbose_feature_names_out=False,
    ).set_output(transform="pandas")
    selector = sg.GDSARMSelector(output="effects", random_state=0)
    search = GridSearchCV(
        make_pipeline(imputer, selector, LogisticRegression()),
        {"gdsarmselector__max_factors": [1, 2, 4]},
        cv=StratifiedKFold(5, shuffle=True, random_state=0),
        scoring="roc_auc",
        error_score="raise",
    ).fit(X, y)
    assert search.best_params_ == {"gdsarmselector__max_factors": 4}
    assert search.best_score_ > 0.84
    assert "pclass:sex" in search.best_estimator_[1].active_effects_
