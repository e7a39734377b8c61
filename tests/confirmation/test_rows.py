"""Copies of rows are no evidence, and related rows count by their groups."""

import pickle
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.signal import lfilter
from sklearn import config_context
from sklearn.feature_selection import SelectKBest
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.pipeline import Pipeline

from sklearn_gdsarm import DataWarning, OneVsRestSelector
from sklearn_gdsarm.confirmation._weigher import Weigher
from sklearn_gdsarm.design._effect import Effect
from sklearn_gdsarm.design._plots import Plots

from ..helpers import ARM, GDS, clear_experiment, load_everyday, normal_table, sample_of

both = pytest.mark.parametrize("make", [ARM, GDS])
seeds = pytest.mark.parametrize("seed", range(3))


def notes(selector):
    return " ".join(selector.summary().notes)


@both
@pytest.mark.parametrize("classes", [False, True])
@pytest.mark.parametrize("copies", ["twice", "bootstrap", "oversampled"])
def test_copies_leave_the_selection_and_its_evidence_alone(make, classes, copies):
    X, rng = normal_table(150, 20)
    y = X.x0 + rng.normal(size=150)
    y = y > 1.5 if classes else y
    rows = {
        "twice": np.arange(300) // 2,
        "bootstrap": rng.integers(150, size=150),
        "oversampled": np.r_[np.arange(150), rng.choice(y.argsort()[-20:], 110)],
    }[copies]
    once = np.unique(rows)
    expected = make().fit(X.iloc[once], y.iloc[once])
    selector = make().fit(X.iloc[rows], y.iloc[rows])
    assert selector.effect_evidence_ == pytest.approx(expected.effect_evidence_)
    assert "x0" in selector.important_factors_
    assert f"{len(rows) - len(once)} rows only repeated another" in notes(selector)


def test_copies_of_flags_are_known_by_a_measured_response():
    rng = np.random.default_rng(0)
    X = np.tile(rng.random((100, 5)) < 0.3, (5, 1))
    selector = GDS().fit(X, np.tile(rng.normal(size=100), 5))
    assert "400 rows only repeated" in notes(selector)
    assert len(selector.active_effects_) <= 1


@pytest.mark.parametrize("n_values", [2, 20])
@pytest.mark.parametrize("n_columns", [1, 4])
def test_rows_that_are_equal_by_nature_all_count(n_values, n_columns):
    rng = np.random.default_rng(0)
    X = rng.integers(2, size=(3000, n_columns))
    X[:, 0] = rng.integers(n_values, size=3000)
    y = rng.random(3000) < 0.4 + 0.2 * X[:, 0] / (n_values - 1)
    selector = GDS(mode="table").fit(X, y)
    assert selector.important_factors_ == ["x0"]
    assert "repeated another" not in notes(selector)


def test_passengers_who_are_alike_are_no_copies_until_they_are_resampled():
    X, y = load_everyday("titanic")
    X = X.drop(columns="embarked").fillna(28)
    assert X.join(y).duplicated().sum() > 100
    assert "repeated another" not in notes(GDS().fit(X, y))
    rows = np.random.default_rng(0).integers(len(y), size=len(y))
    assert "repeated another" in notes(GDS().fit(X.iloc[rows], y.iloc[rows]))


def panel(seed, n_groups=60, within=0.4):
    rng = np.random.default_rng(seed)
    groups = np.arange(600) % n_groups
    groups.sort()
    T = rng.normal(size=(n_groups, 21))[groups] + within * rng.normal(size=(600, 21))
    y = 1.5 * T[:, 0] + T[:, 20] + 0.3 * rng.normal(size=600)
    return T[:, :20], y, groups


def series(seed):
    T = lfilter([1], [1, -0.8], np.random.default_rng(seed).normal(size=(21, 600))).T
    return T[:, :20], 1.5 * T[:, 0] + T[:, 20], np.arange(600) // 15


@seeds
@pytest.mark.parametrize("draw", [panel, series])
def test_related_rows_warn_and_their_groups_mend_the_selection(draw, seed):
    X, y, groups = draw(seed)
    with pytest.warns(DataWarning, match="Neighbouring rows.*too long.*groups"):
        alone = ARM().fit(X, y)
    assert alone.get_support().sum() > 2
    assert "share their errors" in alone.summary().doubts[0]
    selector = ARM().fit(X, y, groups=groups)
    assert "x0" in selector.important_factors_
    assert selector.get_support().sum() <= 2
    assert f"that of {groups.max() + 1} groups" in notes(
        pickle.loads(pickle.dumps(selector))
    )


def test_rows_with_the_same_x_warn_in_any_order_if_they_share_errors():
    X, y, _ = panel(0, within=0)
    rng = np.random.default_rng(0)
    rows = rng.permutation(600)
    with pytest.warns(DataWarning, match="Rows with the same X.*groups"):
        GDS().fit(X[rows], y[rows])
    GDS().fit(X, X[:, 0] + X[:, 1] ** 2 + rng.normal(size=600))


@seeds
@pytest.mark.parametrize("key", ["y", "class", "column", "two columns"])
def test_a_sorted_table_gets_no_warning_and_the_same_answer(key, seed):
    X, rng = normal_table(600, 8, seed)
    X = (X + rng.normal(size=(600, 1))).round({"x1": 0})
    y = 2 * X.x0.abs() + X.x1 + X.x2 + rng.normal(size=600)
    classes = np.digitize(y, [1, 3])
    keys = {"y": [y], "class": [classes], "column": [X.x0], "two columns": [X.x0, X.x1]}
    rows = np.lexsort(keys[key])
    y = pd.Series(classes == 1) if key == "class" else y
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        found = GDS().fit(X.iloc[rows], y.iloc[rows]).active_effects_
    assert found == GDS().fit(X, y).active_effects_


def test_the_evidence_is_bounded_by_the_clustered_score_test():
    X, y, groups = panel(0)
    y = y > 0
    selector = GDS(curvature=False).fit(X[:, :4], y, groups=groups)
    parts = (X[:, 0] - X[:, 0].mean()) * (y - y.mean())
    sums = pd.Series(parts).groupby(groups).sum()
    statistic = 60 - sm.OLS(np.ones(60), sums).fit().ssr
    expected = statistic / 2 - np.log(60) / 2 - np.log(4)
    assert selector.effect_evidence_ == {"x0": pytest.approx(expected, abs=1e-3)}


def test_a_model_with_an_effect_for_nearly_every_group_has_no_evidence():
    X, y, groups = panel(0, n_groups=22, within=0)
    weigher = Weigher(replace(sample_of(X, y), groups=Plots(groups)))
    model = weigher.model(list(map(Effect.main, range(20))))
    lost = weigher.gains(model, [[effect] for effect in model.effects])
    assert max(lost) < np.log(20)  # which is what a model saves by holding all 20


def test_an_offer_that_the_groups_bear_goes_before_one_that_fits_better():
    X, rng = normal_table(600, 2)
    groups = np.arange(600) // 10
    X["x0"] = groups < 3
    y = 9 * X.x0 + 0.8 * X.x1 + rng.normal(size=600)
    weigher = Weigher(replace(sample_of(X, y), groups=Plots(groups)))
    empty = weigher.model([])
    offers = [Effect.main(0), Effect.main(1)]
    screen = weigher.screen(empty, weigher.loss.y, offers)
    assert screen.merit[0] > screen.merit[1]
    assert screen.bound[0] < 0 < screen.bound[1]
    assert weigher.add_best(empty, weigher.loss.y, offers).model.effects == (offers[1],)


def test_copies_in_different_groups_count_alike_in_any_order():
    X, y, groups = panel(0)
    rows = np.arange(1200) % 600
    labels = np.append(groups, 100 + np.arange(600) // 2)
    first, second = (
        GDS().fit(X[rows[order]], y[rows[order]], groups=labels[order])
        for order in (slice(None), slice(None, None, -1))
    )
    assert first.effect_evidence_ == pytest.approx(second.effect_evidence_)


def test_labels_and_the_order_of_rows_change_nothing():
    X, y, groups = panel(0)
    expected = GDS().fit(X, y, groups=groups).effect_evidence_
    rows = np.random.default_rng(0).permutation(1200) % 600
    dates = pd.Timestamp("2020") + pd.to_timedelta(groups, "D")
    for labels in pd.Series(groups).map("id{}".format), dates, pd.Categorical(groups):
        found = GDS().fit(X[rows], y[rows], groups=labels[rows]).effect_evidence_
        assert found == pytest.approx(expected)


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        (np.arange(23), r"shape \(23,\), but X has 24 rows"),
        ([None, *range(23)], "missing value in row 0"),
        ([*range(23), np.nan], "missing value in row 23"),
        (pd.Series([*"ab" * 11, "c", None]), "missing value in row 23"),
        (["a"] * 24, "one group"),
    ],
)
def test_bad_groups_are_refused(groups, message):
    with pytest.raises(ValueError, match=message):
        GDS().fit(*clear_experiment(), groups=groups)


def test_groups_imply_a_table():
    X, y = clear_experiment()
    with pytest.raises(ValueError, match="name their column in block"):
        GDS(mode="experiment").fit(X, y, groups=np.arange(24))
    with pytest.warns(DataWarning, match="too few groups"):
        assert GDS().fit(X, y, groups=np.arange(24)).mode_ == "table"


def test_too_few_groups_are_warned_of():
    X, y, _ = panel(0)
    GDS().fit(X, y, groups=np.arange(600) // 20)
    with pytest.warns(DataWarning, match="29 groups.*too few"):
        GDS().fit(X, y, groups=np.arange(600) * 29 // 600)
    with pytest.warns(DataWarning, match="so unequal that they count as 1"):
        GDS().fit(X, y, groups=np.arange(600).clip(max=50))


@pytest.mark.filterwarnings("ignore:Neighbouring rows")
def test_the_cache_knows_the_groups(tmp_path):
    X, y, groups = panel(0)
    for own in None, groups, np.arange(600) // 2:
        cached = ARM(memory=tmp_path).fit(X, y, groups=own)
        assert cached.active_effects_ == ARM().fit(X, y, groups=own).active_effects_


def test_groups_with_blocks_and_forced_columns():
    X, y, groups = panel(0)
    X = np.column_stack([X, np.arange(600) % 3])
    selector = GDS(block=20, force=[1]).fit(X, y + 5 * X[:, 20], groups=groups)
    assert selector.active_effects_ == ["x0", "x1"]


def searched(selector, classes=False, **params):
    X, y, groups = panel(0, n_groups=100)
    y = np.digitize(y, [-1, 1]) if classes else y
    last = LogisticRegression() if classes else LinearRegression()
    pipeline = Pipeline([("select", selector), ("last", last)])
    search = GridSearchCV(pipeline, {}, cv=GroupKFold(2), error_score="raise")
    search.fit(X, y, groups=groups, **dict.fromkeys(params, groups))
    fitted = search.best_estimator_[0]
    return "of 100 groups" in notes(getattr(fitted, "estimators_", [fitted])[0])


@pytest.mark.filterwarnings("ignore:Neighbouring rows")
@pytest.mark.parametrize("classes", [False, True])
def test_groups_reach_the_selector_in_a_search(classes):
    wrap = OneVsRestSelector if classes else lambda selector: selector
    assert searched(wrap(GDS()), classes, select__groups=True)
    with config_context(enable_metadata_routing=True):
        assert searched(wrap(GDS()).set_fit_request(groups=True), classes)
        assert searched(wrap(GDS().set_fit_request(groups=True)), classes)
        assert not searched(wrap(GDS()), classes)  # they are for the splitter alone


def test_a_wrapped_selector_without_groups_is_refused():
    X, y, groups = panel(0)
    with pytest.raises(TypeError, match="SelectKBest takes no groups"):
        OneVsRestSelector(SelectKBest()).fit(X, y > 0, groups=groups)


@pytest.mark.parametrize(("m", "nrep"), [(5, 10), (30, 50), (100, 50)])
def test_a_table_gets_few_repetitions_unless_more_are_asked_for(m, nrep):
    X, rng = normal_table(100, m)
    y = X.x0 + rng.normal(size=100)
    assert ARM().fit(X, y).nrep_ == nrep
    assert ARM(nrep=70).fit(X, y).nrep_ == 70
    if m == 30:
        assert ARM(nrep=1.0).fit(X, y).nrep_ == 435
        assert ARM(mode="experiment").fit(np.sign(X), y).nrep_ == 435
