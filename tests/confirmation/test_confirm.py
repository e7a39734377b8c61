"""Table mode: centred products, a proposal on ranks, and the confirming pass."""

import pickle
from functools import partial

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import sklearn_gdsarm as sg
from sklearn_gdsarm import GDSARMSelector, GDSSelector, inspection

from ..helpers import ARM, GDS, load_table, normal_table

both = pytest.mark.parametrize("make", [ARM, GDS])
seeds = pytest.mark.parametrize("seed", range(3))


@both
@seeds
def test_a_product_with_a_rare_flag_does_not_stand_in_for_a_main_effect(make, seed):
    X, rng = normal_table(500, 3, seed)
    y = X.sum(axis=1) + rng.normal(size=500)
    for j in range(10):
        X[f"flag{j}"] = rng.permutation(500) < 3
    assert make().fit(X, y).active_effects_ == ["x0", "x1", "x2"]


@pytest.mark.parametrize("make", [ARM, GDS, sg.ModelAveragingSelector])
@seeds
def test_flags_that_are_never_set_together_stay_two_effects(make, seed):
    rng = np.random.default_rng(seed)
    place = rng.permutation(300)
    X = pd.DataFrame({"a": place < 15, "b": place >= 285})
    selector = make().fit(X, 3 * X.a + 3 * X.b + rng.normal(size=300))
    assert selector.active_effects_ == ["a", "b"]
    assert selector.predict({"a": [True], "b": [True]}) == pytest.approx([6], abs=1.2)


def flags(rng, size):
    return rng.random(size) < 0.04


@pytest.mark.slow
@pytest.mark.parametrize("make", [ARM, GDS, partial(GDS, interactions=False)])
@pytest.mark.parametrize(
    ("draw_X", "draw_y"),
    [
        (np.random.Generator.normal, np.random.Generator.normal),
        (np.random.Generator.lognormal, np.random.Generator.lognormal),
        (np.random.Generator.lognormal, lambda rng, size: 1.0 * rng.poisson(0.3, size)),
        (np.random.Generator.lognormal, lambda rng, size: rng.random(size) < 0.1),
        (flags, np.random.Generator.lognormal),
    ],
)
@pytest.mark.filterwarnings("ignore:Left out because constant")
def test_noise_of_every_kind_is_seldom_selected(make, draw_X, draw_y):
    rng = np.random.default_rng(0)
    fits = [
        make().fit(draw_X(rng, size=(150, 60)), draw_y(rng, size=150)) for _ in range(8)
    ]
    assert sum(len(fit.active_effects_) for fit in fits) <= 2


@both
@pytest.mark.parametrize("error", [30, 1e6])
def test_one_wild_response_changes_no_effect(make, error):
    X, rng = normal_table(150, 300)
    y = X.x5 + X.x10 + X.x20 * X.x30 + rng.normal(0, 0.5, 150)
    y[7] += error
    selector = make().fit(X, y)
    assert selector.active_effects_ == ["x5", "x10", "x20:x30"]
    assert min(selector.effect_evidence_.values()) > 20


@both
def test_a_wild_response_does_not_decide_the_shortlist(make):
    X, rng = normal_table(150, 300)
    y = X.x5 + X.x6 * X.x7 + rng.normal(0, 0.3, 150)
    y[0] = 1e4
    assert {"x5", "x6", "x7"} <= set(make().fit(X, y).shortlist_)


@both
def test_the_shortlist_does_not_cap_the_answer(make):
    X, rng = normal_table(600, 80)
    y = X.iloc[:, :45].sum(axis=1) + X.x0 * X.x79 + rng.normal(size=600)
    selector = make().fit(X, y)
    assert len(selector.shortlist_) == 30
    assert {*X.columns[:45], "x0:x79"} <= set(selector.active_effects_)
    assert len(selector.active_effects_) <= 48


@both
def test_a_weak_product_is_found_beside_a_strong_main_effect(make):
    X, rng = normal_table(300, 12)
    y = 10 * X.x0 + X.x1 * X.x2 + rng.normal(size=300)
    assert make().fit(X, y).active_effects_ == ["x0", "x1:x2"]


@seeds
def test_a_stand_in_gives_way_to_the_columns_that_it_mimics(seed):
    X, rng = normal_table(200, 8, seed)
    X["x7"] = X.x0 + X.x1 + rng.normal(0, 0.6, 200)
    y = X.x0 + X.x1 + rng.normal(0, 0.3, 200)
    assert GDSSelector().fit(X, y).active_effects_ == ["x0", "x1"]


def test_several_equal_effects_are_found_on_few_rows():
    found = []
    for seed in range(10):
        X, rng = normal_table(30, 25, seed)
        y = X.iloc[:, :6].sum(axis=1) + rng.normal(0, 0.3, 30)
        found.append(GDSSelector().fit(X, y).get_support()[:6].all())
    assert sum(found) >= 8


def test_forced_columns_leave_the_shortlist_free():
    X, rng = normal_table(200, 300)
    y = 5 * X.x0 + rng.normal(0, 0.5, 200)
    selector = GDS(force=list(range(100, 130))).fit(X, y)
    assert selector.active_effects_ == ["x0", *X.columns[100:130]]
    assert "x0" in selector.shortlist_
    assert list(selector.effect_evidence_) == selector.active_effects_


@both
@seeds
def test_the_order_of_the_columns_changes_nothing(make, seed):
    X, rng = normal_table(60, 300, seed)
    X += 0.8 * rng.normal(size=(60, 1))
    y = X.x0 + X.x1 + 0.8 * X.x2 + X.x0 * X.x3 + rng.normal(0, 0.8, 60)
    first = make().fit(X, y)
    second = make().fit(X[rng.permutation(X.columns)], y)
    assert set(first.shortlist_) == set(second.shortlist_)
    assert set(first.important_factors_) == set(second.important_factors_)


def test_a_level_counts_as_one_column_of_the_shortlist():
    X, rng = normal_table(400, 1)
    for j in range(20):
        X[f"c{j}"] = rng.choice(list("abcdefgh"), 400)
    y = X.x0 + 2 * (X.c3 == "e") + rng.normal(0, 0.5, 400)
    selector = ARM().fit(X, y)
    assert selector.active_effects_ == ["x0", "c3[e]"]
    assert selector.nrep_ <= 30 * 29 / 2
    assert ARM(nrep=7, nint=10**6).fit(X, y).shortlist_ == selector.shortlist_


def awkward(n=400, m=50):
    X, rng = normal_table(n, m)
    X = X.assign(
        x0=rng.lognormal(size=n),
        x1=rng.choice(["ash", "elm", "oak"], n, p=[0.7, 0.2, 0.1]),
        x2=rng.choice([10, 20, 30], n, p=[0.5, 0.3, 0.2]),
        x3=np.arange(n) % 5,
        x4=rng.random(n) < 0.15,
    )
    signal = X.x0 + 3 * (X.x1 == "elm") + 3 * (X.x2 == 20) + 3 * X.x4 * X.x5
    return X, signal + 20 * X.x3**2 + 30 * X.x9, rng.normal(0, 0.5, n)


@both
@pytest.mark.parametrize("noise", [1, 0])
@pytest.mark.parametrize("m", [12, 50])
def test_with_text_squares_blocks_and_forced_effects(make, noise, m):
    X, signal, error = awkward(m=m)
    selector = make(block="x3", force=["x9", "x10"]).fit(X, signal + noise * error)
    assert selector.mode_ == "table"
    needed = {"x0", "x1[elm]", "x5", "x9", "x10", "x4:x5"}
    others = {name for name in selector.active_effects_ if "x2" not in name}
    assert needed <= others <= {*needed, "x4"}
    assert "x2" in selector.important_factors_
    assert_allclose(selector.predict(X), signal, atol=0.6 * noise + 1e-8)
    stored = pickle.loads(pickle.dumps(selector))
    assert_allclose(stored.predict(X), selector.predict(X))


@pytest.mark.parametrize("make", [ARM, GDS, sg.ModelAveragingSelector])
def test_products_are_centred_in_the_output_the_fit_and_the_equation(make):
    X, _, error = awkward()
    X = X[["x0", "x4", "x5"]]
    y = 3 * X.x4 * X.x5 + error
    selector = make(output="effects").set_output(transform="pandas").fit(X, y)
    columns = selector.transform(X)
    assert_allclose(
        columns["x4:x5"], 2 * (X.x4 - X.x4.mean()) * X.x5 / X.x5.std(ddof=0)
    )
    design = np.column_stack([np.ones(len(y)), columns])
    coef = np.linalg.lstsq(design, y, rcond=None)[0]
    assert_allclose([selector.intercept_, *selector.effect_coef_], coef)
    equation = selector.summary().equation.removeprefix("y = ")
    assert_allclose(X.astype(float).eval(equation), design @ coef, atol=1e-4)


@both
@pytest.mark.parametrize(
    ("heredity", "effects"),
    [(None, ["x0", "x0:x1", "x2:x3"]), ("weak", ["x0", "x0:x1"]), ("strong", ["x0"])],
)
def test_heredity(make, heredity, effects):
    X, rng = normal_table(300, 40)
    y = X.x0 + X.x0 * X.x1 + X.x2 * X.x3 + rng.normal(size=300)
    assert make(heredity=heredity).fit(X, y).active_effects_ == effects


def test_a_parent_that_heredity_needs_is_not_dropped():
    X, rng = normal_table(300, 6)
    idle = np.column_stack([np.ones(300), X.x0 * X.x1, X.x0, X.x1])
    noise = rng.normal(size=300)
    noise -= idle @ np.linalg.lstsq(idle, noise, rcond=None)[0]
    y = 0.5 * X.x0 * X.x1 + 0.12 * X.x0 + noise
    selector = GDS(heredity="weak", threshold=0.0).fit(X, y)
    assert selector.active_effects_ == ["x0", "x0:x1"]
    assert min(selector.effect_evidence_.values()) > 0  # the parent with its product
    assert GDS(threshold=0.0).fit(X, y).active_effects_ == ["x0:x1"]


def test_only_what_was_asked_for_is_added():
    X, rng = normal_table(300, 40)
    y = 5 * X.x0 + X.x1 + X.x0 * X.x2 + rng.normal(size=300)
    assert GDS().fit(X, y).active_effects_ == ["x0", "x1", "x0:x2"]
    assert GDS(threshold=2.0).fit(X, y).active_effects_ == ["x0"]
    assert GDS(interactions=False).fit(X, y).active_effects_ == ["x0", "x1"]
    assert ARM(nint=0).fit(X, y).active_effects_ == ["x0", "x1"]


def test_rounds_memory_and_a_least_number_of_factors(tmp_path):
    X, rng = normal_table(100, 200)
    y = X.x0 + X.x1 * X.x2 + rng.normal(0, 0.5, 100)
    for options in {"nrounds": 3}, {"memory": tmp_path}, {"memory": tmp_path}:
        assert ARM(**options).fit(X, y).active_effects_ == ["x0", "x1:x2"]
    selector = ARM(min_factors=60).fit(X, y)
    assert selector.get_support().sum() == 60
    assert selector.nrep_ <= 30 * 29 / 2


@pytest.mark.parametrize("m", [5, 50])
def test_the_summary_says_if_curves_were_not_tried(m):
    X, rng = normal_table(200, m)
    y = X.x0**2 + rng.normal(size=200)
    straight = GDS(curvature=False).fit(X, y)
    assert "No curves were tried" in straight.summary().notes[-2]
    assert straight.curved_factors_ == []
    curved = GDS().fit(X, y)
    assert curved.active_effects_ == ["x0^2"]
    assert "No curves" not in " ".join(curved.summary().notes)


def test_no_product_rests_on_a_few_rows():
    X, rng = normal_table(3000, 4)
    X["a"] = np.arange(3000) < 60
    X["b"] = (np.arange(3000) >= 54) & (np.arange(3000) < 120)
    y = X.x0 + rng.normal(size=3000)
    assert "a:b" not in GDS().fit(X, y + 50 * (X.a & X.b)).active_effects_
    X["b"] = (np.arange(3000) >= 40) & (np.arange(3000) < 120)
    assert "a:b" in GDS().fit(X, y + 50 * (X.a & X.b)).active_effects_


@seeds
@pytest.mark.parametrize("n_wrong", [1, 3])
def test_a_few_wrong_labels_get_no_effects_of_their_own(seed, n_wrong):
    rng = np.random.default_rng(seed)
    flag = rng.random(500) < 0.1
    X = np.column_stack([flag, rng.lognormal(size=(500, 60))])
    y = flag ^ (rng.permutation(500) < n_wrong)
    assert GDS().fit(X, y).active_effects_ == ["x0"]


@seeds
def test_a_tiny_class_gets_its_columns_and_few_others(seed):
    X, rng = normal_table(400, 60, seed)
    y = rng.permutation(400) < 6
    X.loc[y, ["x0", "x1"]] += 3
    kept = GDS().fit(X, y).important_factors_
    assert {"x0", "x1"} & set(kept)  # one of them can all but separate six rows
    assert len(set(kept) - {"x0", "x1"}) <= 1


def test_the_summary_and_the_display_say_why_an_effect_was_kept():
    X, signal, error = awkward()
    selector = ARM(block="x3").fit(X, signal + error)
    summary = selector.summary()
    shown = {row["effect"]: row["evidence"] for row in summary.effects}
    assert shown == selector.effect_evidence_
    assert min(shown.values()) > 0
    assert "Log evidence" in str(summary)
    assert "Best models, which only proposed effects" in str(summary)
    assert "mode='table'" in summary.notes[-1]
    display = inspection.EvidenceDisplay.from_estimator(selector)
    assert dict(zip(display.names, display.values, strict=True)) == shown
    assert display.ax_.get_xlim()[1] > max(shown.values())
    other = inspection.CorrelationMapDisplay.from_estimator(
        selector, X, effects=[f"x49:x{j}" for j in range(5, 49)]
    )
    assert len(other.effects) == 44
    plt.close("all")


def test_sizes_are_averaged_over_the_rows_and_stated_only_where_there_are_rows():
    X, rng = normal_table(600, 1)
    X["pool"] = (X.x0 > 0) & (rng.random(600) < 0.3)
    y = 2 * X.x0 + 4 * X.pool * X.x0 + rng.normal(0, 0.1, 600)
    answer = " ".join(GDS().fit(X, y).summary().answer)
    assert "4.0 where x0 is 1, and has no rows to show its effect where x0" in answer
    average = 2 * X.x0.std(ddof=0) * (2 + 4 * X.pool.mean())
    assert f"x0 raises y by {average:.1f} on average" in answer


@pytest.mark.slow
def test_house_prices():
    X, y = load_table("ames")
    # Houses of one street stand together in the table.
    with pytest.warns(sg.DataWarning, match="Neighbouring rows"):
        selector = GDSARMSelector(random_state=0, output="effects").fit(X, y)
    evidence = selector.effect_evidence_
    assert max(evidence, key=evidence.get) == "Gr_Liv_Area"
    assert min(evidence.values()) > 0
    columns = selector.transform(X)
    squares = (columns - columns.mean(axis=0)) ** 2
    products = [":" in name for name in selector.active_effects_]
    assert (squares / squares.sum(axis=0))[:, products].max() < 0.6
    assert np.abs(selector.predict(X) - y).max() < y.max() / 2


@pytest.mark.slow
def test_the_pair_that_acts_only_together():
    selector = GDSARMSelector(random_state=0).fit(*load_table("gametes_continuous"))
    assert selector.important_factors_ == ["M0P0", "M0P1"]
    evidence = selector.effect_evidence_
    assert [name for name in evidence if evidence[name] > 3] == ["M0P0:M0P1"]
