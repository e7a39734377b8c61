import datetime
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from sklearn_gdsarm import (
    GDSSelector,
    InteractionExpander,
    ModelAveragingSelector,
    read_experiment,
)
from sklearn_gdsarm.averaging._prior import PriorSettings, Screening
from sklearn_gdsarm.design._candidates import build_candidates
from sklearn_gdsarm.design._effects import list_effects
from sklearn_gdsarm.design._runs import code_runs
from sklearn_gdsarm.tables._coding import learn_coding
from sklearn_gdsarm.tables._response import read_response
from sklearn_gdsarm.tables._table import read_table

from ..helpers import SELECTORS, factorial, load_experiment, may_not_fit, noisy

TWO, WOODS = [-1, 1], ["Alder", "Birch", "Cedar"]


def test_a_level_and_its_interaction_are_found(make_selector):
    X = factorial(2, vendor=WOODS, heat=TWO, speed=TWO)
    birch = X.vendor == "Birch"
    y = noisy(7 * birch + 6 * (birch - 1 / 3) * X.heat)
    selector = make_selector().fit(X, y)
    assert {"vendor[Birch]", "vendor[Birch]:heat"} <= set(selector.active_effects_)
    assert selector.get_support().shape == (3,)
    assert selector.effect_coef_[0] == pytest.approx(3.5, abs=0.3)
    assert selector.transform(X)[0, 0] == "Alder"
    with pytest.raises(ValueError, match=r"'Oak', unseen.*'Birch' or 'Cedar'"):
        selector.predict(X.assign(vendor="Oak"))


def test_the_expander_builds_a_column_for_each_level():
    X = factorial(vendor=[1, 2, 10], heat=TWO)
    expander = InteractionExpander(categorical=["vendor"]).fit(X)
    levels = ["vendor[1]", "vendor[2]", "vendor[10]"]
    names = [*levels, "heat", *(f"{level}:heat" for level in levels)]
    assert list(expander.get_feature_names_out()) == names
    assert_allclose(expander.transform(X)[0], np.array([4, -2, -2, -3, -4, 2, 2]) / 3)


@pytest.mark.parametrize(
    "slip", ["Alder.", "Adler", "Aldr", "Al der", "A", "?", "#REF!"]
)
def test_a_probable_typing_error_is_warned_of(slip):
    X = pd.DataFrame({"vendor": [*WOODS * 3, slip]})
    with pytest.warns(UserWarning, match=r"only once, in row 9.*typing error"):
        assert InteractionExpander().fit(X).get_support().sum() == 4
    assert InteractionExpander(categorical=[0]).fit(X).get_support().sum() == 4


@pytest.mark.parametrize(
    "levels",
    [["type a", "type b", "type c"], ["5 mg", "10 mg", "15 mg"], ["a", "b", "c"]],
)
def test_one_run_of_a_series_is_a_level(levels):
    X = pd.DataFrame({"kind": levels[:2] * 3 + levels[2:]})
    assert InteractionExpander().fit(X).coding_["kind"]["levels"] == levels


@pytest.mark.parametrize(
    "notes",
    [
        ["--", "-+", "+-", "++", "000", "000", "000", "000"],
        ["ok"] * 5 + ["leak", "late start", "ok."],
        [None] * 7 + ["leak"],
    ],
)
def test_notes_and_patterns_are_left_out(make_selector, notes):
    X = factorial(a=TWO, b=TWO, c=TWO).assign(note=notes)
    with pytest.warns(UserWarning, match="Left out as an identifier or a note.*'note'"):
        selector = make_selector().fit(X, noisy(3 * X.a))
    assert selector.score(X, 3 * X.a) > 0.9


def test_thousands_of_levels_are_refused(make_estimator):
    X = pd.DataFrame({"lot": [f"lot {i % 3000}" for i in range(6000)]})
    with pytest.raises(ValueError, match=r"above the limit.*'lot' has 3,000 levels"):
        make_estimator().fit(X, np.arange(6000))


def test_a_factor_gains_no_prior_from_its_levels():
    X = factorial(2, two=["a", "b"], four=list("wxyz"))
    runs = code_runs(coding := learn_coding(read_table(X)), read_table(X))
    effects = list_effects(coding)
    candidates = build_candidates(
        effects, runs.coded, read_response(range(16), 16), runs.blocks
    )
    prior = Screening(candidates, PriorSettings(0.25, 0.35, 0.15, 0.0, None))
    total, active = 0.0, np.zeros(2)
    for size in range(len(effects) + 1):
        for model in combinations(range(len(effects)), size):
            chance = np.exp(prior.log_probability(np.array([model], dtype=int)))[0]
            total, active = (
                total + chance,
                active + chance * effects.with_main_in(model),
            )
    assert_allclose([total, *active], [1, 0.25, 0.25])


def three_days(seed):
    X = factorial(day=[1, 2, 3], heat=TWO, speed=TWO, feed=TWO)
    return X, noisy(X.heat + 0.8 * X.speed + 8 * (X.day == 2), seed)


@pytest.mark.parametrize("replicates", [1, 4])
@may_not_fit
def test_blocks_match_statsmodels(make_selector, replicates):
    X, y = three_days(0)
    X, y = pd.concat([X] * replicates)[1:], noisy(np.tile(y, replicates), 1, 0.1)[1:]
    selector = make_selector(block="day").fit(X, y)
    assert {"heat", "speed"} <= set(selector.active_effects_)
    assert "day" not in selector.important_factors_
    terms = selector.active_effects_
    reference = smf.ols("y ~ C(day, Sum) + " + " + ".join(terms), X.assign(y=y)).fit()
    report = selector.summary().to_frame()
    assert_allclose(report.coef, reference.params[terms])
    assert_allclose(report.std_error, reference.bse[terms])
    assert selector.summary().df_resid == reference.df_resid
    assert selector.intercept_ == pytest.approx(reference.params.Intercept)
    assert selector.block_effects_["day"][2] == pytest.approx(reference.params.iloc[2])
    assert_allclose(selector.predict(X), reference.fittedvalues)
    each = [selector.predict(X.assign(day=day)) for day in (1, 2, 3)]
    assert_allclose(selector.predict(X.assign(day=9)), np.mean(each, axis=0))


def test_effects_that_blocks_determine_are_confounded(make_selector):
    X = factorial(a=TWO, b=TWO, c=TWO, d=TWO)
    X["lot"] = 2 * (X.a * X.b * X.c > 0) + (X.b * X.c * X.d > 0)
    y = noisy(2 * X.a + 2 * X.b + np.array([0, 9, 7, 1])[X.lot])
    selector = make_selector(block="lot").fit(X, y)
    assert selector.confounded_effects_ == ["a:d"]
    assert {"a", "b"} <= set(selector.active_effects_)
    assert "a:d" not in selector.active_effects_
    with pytest.warns(UserWarning, match="Confounded with the blocks.*'c'"):
        make_selector(block="lot").fit(X.assign(lot=X.c), y)


def test_nested_blocks_and_dates():
    X, y = three_days(0)
    days = X.assign(day=[datetime.date(2026, 1, d) for d in X.day], week=X.day > 1)
    selector = GDSSelector(block=["day", "week"]).fit(days, y)
    expected = GDSSelector(block="day").fit(X, y).predict(X)
    assert_allclose(selector.predict(days.astype({"day": "datetime64[ns]"})), expected)


@may_not_fit
def test_force_on_a_numbered_column_points_to_block(make_selector):
    with pytest.warns(UserWarning, match="block='day'"):
        make_selector(force=["day"]).fit(*three_days(0))


def test_blocks_that_cannot_be_used(make_selector):
    X, y = three_days(0)
    with pytest.raises(ValueError, match="force and block both hold 'day'"):
        make_selector(force="day", block=0).fit(X, y)
    with pytest.raises(ValueError, match="leaves no factor"):
        make_selector(block="day").fit(X[["day"]], y)
    with pytest.raises(ValueError, match="block takes 24 means"):
        make_selector(block="day").fit(X.assign(day=range(24)), y)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Confounded")
@pytest.mark.parametrize("kind", SELECTORS)
@given(seed=st.integers(0, 10**6), size=st.sampled_from([0.5, 2]))
def test_names_and_order_of_levels_blocks_and_rows_never_matter(kind, seed, size):
    rng = np.random.default_rng(seed)
    counts = {"p": 3, "q": 4, "x": 2, "z": 3, "day": 3}
    X = pd.DataFrame({f: rng.permutation(np.arange(16) % k) for f, k in counts.items()})
    y = rng.normal(size * (rng.normal(size=4)[X.q] + (X.p == 0) * X.x + X.day))
    renamed = X.assign(
        **{f: rng.permutation(list("ABCD"))[X[f]] for f in ("p", "q", "day")}
    )
    order = rng.permutation(16)
    quick = {} if kind == "averaging" else {"solver": "simplex"}
    selector = SELECTORS[kind](block="day", categorical=["p", "q"], **quick)
    factors, fitted = selector.fit(X, y).important_factors_, selector.predict(X)
    assert selector.fit(renamed.iloc[order], y[order]).important_factors_ == factors
    assert_allclose(selector.predict(renamed), fitted, atol=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "accepted"),
    [
        ("laser_dsd15", "power"),
        ("helicopter_ccd30", "wing_area length_ratio body_width body_length"),
        ("sugarcane_81", "nitrogen_cwt phosphorus_cwt bagasse_tons mud_tons"),
        ("router_bit32", "D G J"),
    ],
)
def test_accepted_factors_are_selected_and_lead(name, accepted):
    X, y = load_experiment(name)
    selector = ModelAveragingSelector(block="block" if "block" in X else None).fit(X, y)
    leading = X.columns[np.argsort(-selector.factor_probability_)][
        : len(accepted.split())
    ]
    assert set(leading) == set(accepted.split()) <= set(selector.important_factors_)


@pytest.mark.parametrize(
    "labels",
    [
        ["3.1", "3.10", "3.2"],
        ["01", "1", "2"],
        ["1e3", "1000", "5"],
        [10**17, 10**17 + 1, 5],
    ],
)
def test_labels_that_read_as_one_number_stay_apart(labels, tmp_path):
    X = factorial(2, version=labels, a=[-1, 1])
    y = noisy(9.0 * (X.version == labels[1]))
    selector = GDSSelector(categorical=["version"]).fit(X, y)
    assert selector.active_effects_ == [f"version[{labels[1]}]"]
    np.testing.assert_allclose(selector.predict(X[2:4]), 9, atol=0.5)
    assert len(GDSSelector(block="version").fit(X, y).block_effects_["version"]) == 3
    X.assign(y=y).to_csv(tmp_path / "runs.csv", index=False)
    assert (
        len(set(read_experiment(tmp_path / "runs.csv", keep="version")[0]["version"]))
        == 3
    )


def test_such_labels_are_not_merged_in_silence():
    X = factorial(2, version=["3.1", "3.10", "3.2"], a=[-1, 1])
    with pytest.warns(UserWarning, match="'3.1', '3.10', which are read as one number"):
        GDSSelector().fit(X, noisy(X.a))
    two = X[X.version != "3.2"]
    assert GDSSelector().fit(two, noisy(two.a)).coding_["version"]["high"] == "3.10"
