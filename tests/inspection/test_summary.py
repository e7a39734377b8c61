import sys

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy.stats import binom
from sklearn.exceptions import NotFittedError

from sklearn_gdsarm import (
    GDSARMSelector,
    GDSSelector,
    InteractionExpander,
    ModelAveragingSelector,
    follow_up,
)

from ..helpers import (
    clear_experiment,
    factorial,
    fraction,
    load_experiment,
    may_not_fit,
    noisy,
)


@pytest.mark.parametrize("runs", [slice(None), slice(3, None)])
def test_numbers_match_statsmodels(make_selector, runs):
    X, y = (part[runs] for part in clear_experiment())
    summary = make_selector().fit(X * 15 + 165, y).summary()
    frame = summary.to_frame()
    columns = np.column_stack([X[name.split(":")].prod(axis=1) for name in frame.index])
    ols = sm.OLS(y.to_numpy(), sm.add_constant(columns)).fit()
    assert len(frame) >= 3
    assert_allclose([summary.intercept, *frame.coef], ols.params)
    assert_allclose(frame.std_error, ols.bse[1:])
    assert_allclose(frame.t, ols.tvalues[1:])
    assert_allclose(frame.p_value, ols.pvalues[1:])
    assert_allclose([summary.r2, summary.adjusted_r2], [ols.rsquared, ols.rsquared_adj])
    assert (summary.df_resid, summary.n_runs) == (ols.df_resid, len(X))


def test_rivals_are_the_most_correlated_effects(make_selector):
    X, y = (part[3:] for part in clear_experiment())
    r = InteractionExpander().set_output(transform="pandas").fit_transform(X).corr()
    for row in make_selector().fit(X, y).summary().effects:
        others = r[row["effect"]].drop(row["effect"])
        assert_allclose(list(row["rivals"].values()), others[list(row["rivals"])])
        assert_allclose(np.abs(list(row["rivals"].values())), others.abs().nlargest(3))


def test_text(make_selector):
    X, y = clear_experiment()
    X = X.assign(A=X.A.map({-1: "off", 1: "on"}), C=165 + 15 * X.C)
    summary = make_selector().fit(X, y).summary()
    lines = [" ".join(line.split()) for line in str(summary).splitlines()]
    for start in ("A off on", "C 150 180", "A:D none", "R² 0.99", "Best models"):
        assert any(line.startswith(start) for line in lines), start
    assert "half the low-to-high effect" in str(summary)
    assert "optimistic" in str(summary)
    assert "most of the runs" not in str(summary)
    assert max(map(len, str(summary).splitlines())) <= 88


def test_evidence_is_the_selectors_own():
    X, y = load_experiment("cast_fatigue")
    for selector, attribute in [
        (GDSARMSelector(random_state=0), "effect_frequency_"),
        (GDSARMSelector(nrounds=5, random_state=0), "effect_vote_"),
        (ModelAveragingSelector(), "effect_probability_"),
    ]:
        summary = selector.fit(X, y).summary()
        expected = [getattr(selector, attribute)[e] for e in selector.active_effects_]
        assert summary.to_frame().evidence.tolist() == expected
        assert summary.models[0]["effects"] == selector.top_models_[0]["effects"]
        assert len({tuple(model["effects"]) for model in summary.models}) == 5


def test_aliases_are_shown(make_selector):
    summary = make_selector().fit(*load_experiment("injection_ff16")).summary()
    assert all(name in str(summary) for name in ("A:E", "B:F", "C:H", "D:G"))


def test_html_escapes_names_and_levels(make_selector):
    X, y = clear_experiment()
    X = X.assign(C=X.C.map({-1: "<a>", 1: "<b>"})).rename(columns={"A": "<script>&"})
    with pytest.warns(UserWarning, match="constant"):
        html = make_selector().fit(X.assign(**{"<i>": 1}), y).summary()._repr_html_()
    assert "&lt;script&gt;&amp;" in html
    assert not any(tag in html for tag in ("<script>", "<a>", "<b>", "<i>"))


def test_flags():
    X = fraction(3, [(0, 1, 2)])
    y = np.random.default_rng(0).normal(size=8)
    assert "most of the runs" in str(GDSSelector(force=range(4)).fit(X, y).summary())
    assert "fit is exact" in str(GDSSelector().fit(X, X[:, 0]).summary())
    empty = GDSSelector(threshold=99).fit(X, y).summary()
    assert "No effect was selected" in str(empty)
    assert empty.to_frame().empty


@pytest.mark.parametrize(("n_factors", "nint", "needed"), [(5, 2, 3), (6, 3, 4)])
@may_not_fit
def test_flag_for_interactions_that_are_drawn_too_seldom(n_factors, nint, needed):
    X, y = clear_experiment()
    X, pairs = X.iloc[:, :n_factors], n_factors * (n_factors - 1) // 2
    chance = binom.sf(needed - 1, pairs, nint / pairs)
    selector = GDSARMSelector(solver="simplex", nrounds=300, random_state=0).fit(X, y)
    assert f"only {chance:.0%}. Raise nint" in selector.summary().notes[0]
    assert selector.effect_vote_["A:D"] == pytest.approx(chance, abs=0.1)
    for nint in (0, 0.6):
        selector.set_params(nint=nint, nrounds=1).fit(X, y)
        assert "Raise nint" not in str(selector.summary())


def test_errors(make_selector, monkeypatch):
    with pytest.raises(NotFittedError):
        make_selector().summary()
    summary = make_selector().fit(*clear_experiment()).summary()
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        summary.to_frame()


def test_factors_of_one_alias_among_several_are_in_question():
    summary = ModelAveragingSelector().fit(*load_experiment("injection_ff16")).summary()
    marks = {row["factor"]: row["in_question"] for row in summary.factors}
    assert marks == {"A": True, "C": False, "E": False, "H": True}
    assert str(summary).count("in question") == 2


def test_no_model_is_listed_twice_and_no_trifle_is_a_rival():
    X = factorial(**dict.fromkeys("abcd", (-1, 1))).reindex(range(19), fill_value=0)[1:]
    y = noisy(X @ [3, 2, 2, 0], deviation=0.7)
    selector = ModelAveragingSelector(joint_probability=1).fit(X, y)
    twins = [m for m in selector.top_models_ if "d" not in m["effects"]][:2]
    [first, *_] = selector.summary().models
    assert first["score"] == pytest.approx(sum(m["probability"] for m in twins))
    for report in (selector.summary(), follow_up(selector, X, y)):
        assert str(report).count("jointly: a, b, c\n") == 1
    assert selector.summary().effects[0]["rivals"]
    assert "Aliases" not in str(selector.summary())


def test_the_answer_is_in_the_units_of_the_response():
    X = factorial(heat=[150, 165, 180], stir=["no", "yes"], wood=["ash", "elm", "oak"])
    heat, stir = (X.heat - 165) / 15, X.stir == "yes"
    y = (
        40
        + 8 * stir
        + 3 * heat * (2 * stir - 1)
        - 5 * heat**2
        + 2.5 * (X.wood == "elm")
    )
    assert ModelAveragingSelector().fit(X, y.rename("gloss")).summary().answer == [
        "3 of 3 factors matter for gloss: heat, stir and wood.",
        "heat has a curve: midway, gloss is 5.0 higher than its average at the ends "
        "(from 150 to 180).",
        "stir raises gloss by 8.0 on average (from no to yes).",
        "heat (from 150 to 180) raises gloss by 6.0 where stir is yes, and lowers "
        "gloss by 6.0 where stir is no.",
        "wood[elm] raises gloss by 2.5 (against ash and oak).",
    ]


def test_levels_are_written_with_the_digits_that_part_them():
    X = factorial(nm=1e7 + np.array([0.1, 0.2, 0.3, 0.4]), b=[1, 2], c=[0, 1])
    summary = ModelAveragingSelector().fit(X, noisy(20 * (X.nm - 1e7))).summary()
    assert "(from 10000000.1 to 10000000.4)" in summary.answer[1]


def test_levels_blocks_and_centre_runs_are_explained(make_selector):
    X = factorial(wood=["ash", "elm", "oak"], a=[-1, 0, 1], day=[1, 2])
    X["b"] = X.a * np.where(X.day == 1, 1, -1)
    y = noisy(5 * (X.wood == "elm") + 9 * X.a**2 + X.day)
    text = str(make_selector(block="day").fit(X, y).summary())
    for words in ("ash, elm, oak", "Curvature of unknown origin", "the blocks: day"):
        assert words in text
    assert "None" not in text


def test_the_missing_level_of_a_forced_factor_is_named(make_selector):
    X = factorial(2, wood=["ash", "elm", "oak"], a=[-1, 1])
    selector = make_selector(force=["wood"]).fit(X, noisy(X.a + 3 * (X.wood == "elm")))
    [missing] = [w for w in set(X.wood) if f"wood[{w}]" not in selector.active_effects_]
    assert f"wood is listed but {missing}," in " ".join(selector.summary().notes)
