"""Selection from tables of many columns."""

import pickle
import tracemalloc
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn.pipeline import make_pipeline

import sklearn_gdsarm as sg
from sklearn_gdsarm import GDSARMSelector, GDSSelector, InteractionExpander, inspection
from sklearn_gdsarm.fitting import _plan

from ..helpers import assert_same_fit, data_path, may_not_fit, noisy

# Random signs are balanced, so either mode suits them. test_confirm.py has the other.
ARM = partial(GDSARMSelector, mode="experiment", solver="simplex", random_state=0)
GDS = partial(GDSSelector, mode="experiment", interactions=True, solver="simplex")
both = pytest.mark.parametrize("make", [ARM, GDS])
TRUTH = ["x7", "x300", "x7:x450", "x20:x599"]


def wide(n=120, m=600, seed=0):
    X = np.random.default_rng(seed).choice([-1.0, 1.0], (n, m))
    X = pd.DataFrame(X).add_prefix("x")
    return X, noisy(X.x7 - X.x300 + X.x7 * X.x450 + X.x20 * X.x599, seed + 1)


@pytest.mark.slow
@both
@pytest.mark.parametrize("seed", range(3))
def test_interactions_with_one_parent_or_none_are_found(make, seed):
    X, y = wide(seed=seed)
    selector = make().fit(X, y)
    assert selector.active_effects_ == TRUTH
    assert len(selector.shortlist_) == 30
    assert selector.get_support(indices=True).tolist() == [7, 20, 300, 450, 599]
    assert_array_equal(selector.transform(X), X[selector.important_factors_])
    assert selector.n_features_in_ == len(selector.feature_importances_) == 600
    assert pickle.loads(pickle.dumps(selector)).score(*wide(seed=9)) > 0.95


@pytest.mark.slow
@both
def test_the_best_of_much_noise_is_not_selected(make):
    rng = np.random.default_rng(0)
    fits = (
        make(mode="auto").fit(rng.normal(size=(60, 700)), rng.normal(size=60))
        for _ in range(12)
    )
    assert np.mean([len(fit.important_factors_) for fit in fits]) <= 0.5


def test_the_scan_looks_at_what_the_main_effects_leave():
    """In y itself, these main effects hide the pair among the others."""
    listed = 0
    for seed in range(8):
        X, _ = wide(120, 600, seed)
        y = noisy(2.5 * (X.x7 - X.x300 + X.x11) + 1.5 * X.x20 * X.x599, seed)
        listed += {"x20", "x599"} <= set(GDS().fit(X, y).shortlist_)
    assert listed >= 7


@pytest.mark.parametrize("mode", ["experiment", "table"])
@pytest.mark.parametrize("seed", range(3))
def test_strong_main_effects_do_not_hide_a_pair_of_other_columns(mode, seed):
    X, _ = wide(120, 600, seed)
    y = noisy(20 * (X.x7 - X.x300 + X.x11) + X.x20 * X.x599, seed)
    assert "x20:x599" in GDS(mode=mode).fit(X, y).active_effects_


@pytest.mark.parametrize("seed", range(4))
def test_the_best_of_a_shortlist_of_noise_is_no_lack_of_fit(seed):
    X, _ = wide(60, 600, seed)
    y = np.random.default_rng(seed + 10).normal(size=60)
    assert GDS().fit(X, y).summary().lack_of_fit is None


def test_the_solvers_and_the_containers_agree():
    X, y = wide()
    first, second = GDS().fit(X, y), GDS(solver="cvxpy").fit(sparse.csr_array(X), y)
    assert first.shortlist_ == second.shortlist_
    assert_same_fit(first, second)
    assert_same_fit(first, GDS().fit(1e6 + 3 * X, y * 1e-7), 1e-7)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("selector", "m", "length"),
    [
        (GDSSelector(), 500, None),
        (GDSSelector(), 501, 30),
        (GDSSelector(min_factors=33), 501, 33),
        (GDS(), 100, None),
        (GDS(), 101, 30),
        (ARM(nrep=6), 100, None),
        (ARM(nrep=6), 101, 30),
        (ARM(mode="table", nint=0.1), 30, None),
        (ARM(mode="table", nint=0.1), 31, 30),
        (GDS(mode="table"), 31, 30),
        (GDSSelector(mode="table"), 500, None),
        (ARM(force=list(range(40, 45))), 600, 35),
        (ARM(nrep=6, nint=1.0), 400, 30),
        (ARM(shortlist=5), 12, 5),
        (ARM(shortlist=50), 12, 12),
    ],
)
def test_when_a_shortlist_is_used(selector, m, length):
    X = wide(50)[0].iloc[:, :m]
    selector.fit(X, noisy(X.x1))
    assert (selector.shortlist_ and len(selector.shortlist_)) == length
    assert len(selector.important_factors_) >= max(selector.min_factors, 1)


@both
def test_with_blocks_labels_curves_and_forced_and_constant_columns(make):
    X, _ = wide(150)
    rng = np.random.default_rng(1)
    X = X.assign(
        x0=1.0,
        x1=rng.choice(["ash", "elm", "oak"], 150),
        x2=rng.choice([10, 20, 30], 150),
        x3=np.arange(150) % 5,
    )
    signal = 3 * (X.x1 == "elm") + 3 * (X.x2 == 20) + 1.5 * X.x20 * X.x599
    y = noisy(signal + 20 * X.x3**2 + 30 * X.x9)
    with pytest.warns(UserWarning, match="constant in these runs: 'x0'"):
        selector = make(block="x3", force=["x9", "x10"]).fit(X, y)
    assert selector.active_effects_ == ["x1[elm]", "x9", "x10", "x20:x599", "x2^2"]
    assert not {"x0", "x3"} & set(selector.shortlist_)
    assert np.std(selector.predict(X) - y) < 0.35


@both
@may_not_fit
def test_the_confirming_pass_adds_no_orphan(make):
    assert make(heredity="weak").fit(*wide()).active_effects_ == TRUTH[:3]


def test_a_copy_outside_the_shortlist_is_named_as_an_alias():
    X, y = wide()
    selector = ARM().fit(X.assign(x301=-X.x300), y)
    assert selector.aliases_["x300"] == ["x301"]


@pytest.mark.filterwarnings("ignore:y is constant")
@both
def test_a_response_without_noise_or_without_variation(make):
    X, _ = wide(40)
    assert make().fit(X, 2 * X.x5 + X.x8).active_effects_ == ["x5", "x8"]
    assert make().fit(X, np.ones(40)).active_effects_ == []


def test_a_huge_table_is_scanned_for_pairs_with_a_leading_factor(monkeypatch):
    monkeypatch.setattr(_plan, "_MOST_SCANNED", 1e6)
    selector = ARM().fit(*wide())
    assert "x7:x450" in selector.active_effects_
    assert "too large to scan all pairs" in " ".join(selector.summary().notes)


def test_reports_work_and_say_that_a_shortlist_was_used():
    X, y = wide()
    selector = GDS().fit(X, y)
    assert selector.summary().answer[0].startswith("5 of 600 factors matter")
    assert "shortlist of 30 of the 600" in selector.summary().notes[0]
    table = sg.anova(selector, X, y)
    assert [row["source"] for row in table.rows] == [*TRUTH, "residual"]
    assert "shortlist" in str(table)
    displays = {
        **dict.fromkeys(["Evidence", "ModelRaster", "DantzigPath"], ()),
        **dict.fromkeys(
            ["MainEffects", "Interaction", "HalfNormal", "Residual"], (X, y)
        ),
        "CorrelationMap": (X,),
    }
    for name, data in displays.items():
        display = getattr(inspection, f"{name}Display").from_estimator(selector, *data)
        assert display.ax_.get_title("right") == "From a shortlist of 30 of 600 factors"
        plt.close(display.figure_)


@pytest.mark.slow
@pytest.mark.parametrize("mode", ["experiment", "table"])
def test_forecasts_advice_and_plans_say_that_they_ignore_the_search(mode):
    X, y = wide()
    selector = ARM(mode=mode).fit(X, y)
    new, truth = wide(seed=5)
    guess = sg.forecast(selector, X, y, new)
    assert 0.75 < np.mean((guess.low < truth) & (truth < guess.high)) < 0.99
    best = sg.best_settings(selector, X, y)
    assert [best.settings[name] for name in ("x7", "x300", "x450")] == [1, -1, 1]
    assert best.free == []
    for text in " ".join(guess.notes), str(best), str(sg.follow_up(selector, X, y, 2)):
        assert "do not allow for that search" in " ".join(text.split())
    display = inspection.ContourDisplay.from_estimator(selector, X, y)
    assert "do not allow for that search" in display.ax_.get_title("right")
    plt.close(display.figure_)


def test_what_cannot_work_says_so():
    X, y = wide()
    with pytest.raises(ValueError, match=r"limit of 500\. Use GDSARMSelector"):
        sg.ModelAveragingSelector().fit(X, y)
    with pytest.raises(ValueError, match="shortlist=3 is below min_factors=4"):
        ARM(shortlist=3, min_factors=4).fit(X, y)


def peak_megabytes(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


@pytest.mark.slow
def test_no_pairs_are_stored():
    """A byte for each pair would be 32 MB."""
    X, y = wide(24, 8000)
    selector, expander = ARM(solver="cvxpy", nrep=6), InteractionExpander(nint=50)
    selector.fit(X.iloc[:, :5], y)  # imports
    assert peak_megabytes(lambda: str(selector.fit(X, y).summary())) < 31
    assert peak_megabytes(lambda: expander.fit(X).get_support(indices=True)) < 16
    assert peak_megabytes(expander.get_feature_names_out) < 16


@pytest.mark.slow
def test_many_levels_are_refused_before_their_effects_are_built():
    levels = np.random.default_rng(0).integers(13, size=(2197, 23))
    selector = GDSARMSelector(categorical=range(23), shortlist=None)

    def fit():
        with pytest.raises(ValueError, match=r"LP size.*Set a shortlist"):
            selector.fit(levels, noisy(levels[:, 0]))

    assert peak_megabytes(fit) < 50


def test_the_expander_feeds_gds_at_any_width():
    X = wide(60)[0].iloc[:, :40]
    pipeline = make_pipeline(InteractionExpander(), GDSSelector())
    pipeline.fit(X, noisy(X.x1 + X.x2 * X.x39))
    assert list(pipeline.get_feature_names_out()) == ["x1", "x2:x39"]


def test_the_expander_builds_some_pairs_of_a_wide_table():
    X = wide(12)[0].assign(x1=["ash", "elm", "oak"] * 4, x2=[1, 2, 3] * 4)
    whole = InteractionExpander(curvature=True).fit(X)
    names, columns = whole.get_feature_names_out(), whole.transform(X)
    assert len(names) == 602 + 602 * 601 // 2 - 3 + 1
    for options, count in [
        ({"nint": 40, "random_state": 0}, 602 + 40 + 1),
        ({"terms": ["x4", "x1[elm]:x9", "x598:x7", "x2^2"]}, 4),
    ]:
        some = InteractionExpander(curvature=True, **options).fit(X)
        places = some.get_support(indices=True)
        assert len(places) == count
        assert_array_equal(np.flatnonzero(some.get_support()), places)
        assert_array_equal(some.get_feature_names_out(), names[places])
        assert_allclose(some.transform(X), columns[:, places])


@pytest.fixture(scope="module")
def mice():
    return pd.read_csv(data_path("wide/mice", ".csv.gz"))


def near(name, chromosome, position=None):
    own, place, _ = name.split("_")
    return (
        own == f"c{chromosome}" and abs(float(place) - (position or float(place))) < 3
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("trait", "place"), [("alp", (4, 85)), ("albino", (7, 49)), ("black", (2, 83))]
)
def test_the_known_loci_of_mice(mice, trait, place):
    X = mice.drop(columns=["alp", "coat"])
    y = mice.alp if trait == "alp" else mice.coat == trait
    selector = GDSARMSelector(random_state=0).fit(X, y)
    leading = X.columns[np.argsort(-selector.feature_importances_)[:3]]
    assert any(near(name, *place) for name in leading)
    if trait == "black":
        # A black coat needs both loci. On the log odds, that is no interaction.
        assert any(near(name, 4) for name in leading)
        assert len(selector.important_factors_) <= 5
