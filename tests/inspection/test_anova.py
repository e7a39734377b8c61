"""The analysis of variance, against statsmodels and certified values."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.stats
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from statsmodels.stats.anova import anova_lm

from sklearn_gdsarm import GDSSelector, ModelAveragingSelector, anova

from ..helpers import (
    DATA,
    PLAIN,
    SHEETS,
    factorial,
    files_in,
    fraction,
    load_design,
    load_experiment,
    may_not_fit,
    noisy,
)

TWO = [-1, 1]
NIST = Path(scipy.stats.__file__).parent / "tests" / "data" / "nist_anova"


def table(X, y, terms="auto", **options):
    selector = ModelAveragingSelector(width=30, **{**PLAIN, **options}).fit(X, y)
    return anova(selector, X, y, terms=terms)


def assert_matches_statsmodels(frame, X, y, block=None):
    def formula(source):
        if source.endswith("^2"):
            return f"I({source[:-2]} ** 2)"
        parts = (block if source == "blocks" else source).split(":")
        return ":".join(n if n in numbers else f"C({n}, Sum)" for n in parts)

    numbers = X.select_dtypes("number").drop(columns=block or [], errors="ignore")
    coded = 2 * (numbers - numbers.min()) / (numbers.max() - numbers.min()) - 1
    runs = X.assign(**coded, y=y)
    terms = [
        formula(s.split(" = ")[0])
        for s in frame.index[: frame.index.get_loc("residual")]
    ]
    fit = smf.ols("y ~ " + " + ".join(terms), runs).fit()
    theirs = anova_lm(fit, typ=3).loc[[*terms, "Residual"]]
    ours = frame[:"residual"]
    assert_allclose(ours, theirs[["df", "sum_sq", "F", "PR(>F)"]], rtol=1e-6, atol=1e-9)
    if "lack of fit" in frame.index:
        runs["cell"] = X.astype(str).agg("|".join, axis=1)
        cells = smf.ols("y ~ cell", runs).fit()
        assert_allclose(
            frame.loc["pure error"][:2], [cells.df_resid, cells.ssr], atol=1e-9
        )
        if cells.ssr > 1e-9:
            assert_allclose(frame.loc["lack of fit"][2:], cells.compare_f_test(fit)[:2])


@pytest.mark.slow
@pytest.mark.parametrize("path", files_in(DATA / "ordinary", "*.csv"))
@may_not_fit
def test_published_experiments_match_statsmodels(path):
    X = pd.read_csv(path)
    y, X = X.pop("y"), X.add_prefix("f")
    result = table(X, y)
    assert "second-order" in result.notes[0]
    assert_matches_statsmodels(result.to_frame(), X, y)


@pytest.mark.parametrize("lost", [[], [0, 5, 6, 31, 50]])
def test_labels_blocks_and_lost_runs_match_statsmodels(lost):
    X = factorial(
        2,
        wood=["ash", "elm", "oak"],
        heat=[10, 20, 50],
        fan=["no", "yes"],
        day=[1, 2, 3],
    )
    X = X.drop(index=lost).reset_index(drop=True)
    y = noisy(X.heat / 20 + (X.wood == "elm") * (X.fan == "no") + X.day)
    frame = table(X, y, block="day").to_frame()
    pairs = [":".join(pair) for pair in combinations(list(X)[:3], 2)]
    assert list(frame.index) == [
        *list(X)[:3],
        *pairs,
        "heat^2",
        "blocks",
        "residual",
        "lack of fit",
        "pure error",
    ]
    assert_matches_statsmodels(frame, X, y, "day")


@pytest.mark.parametrize("path", files_in(NIST, "*.dat"))
def test_certified_values_as_closely_as_scipy(path):
    lines = path.read_text().splitlines()
    certified = float(next(x for x in lines if x.startswith("Between")).split()[-1])
    groups, y = np.loadtxt(lines[60:]).T
    X = {"group": groups}
    ours = anova(GDSSelector(categorical="group").fit(X, y), X, y).rows[0]["F"]
    theirs = scipy.stats.f_oneway(*(y[groups == g] for g in set(groups))).statistic
    assert abs(ours - certified) <= 1.01 * abs(theirs - certified) + 1e-13 * certified


def test_whole_plots_are_tested_in_their_own_stratum():
    X, y = load_experiment("plasma_split32")
    frame = table(X, y, whole_plot="whole_plot").to_frame()
    runs = X.assign(y=y)
    strata = [
        ("(A + B + C + D) ** 2", runs.groupby("whole_plot").mean()),
        (
            "plot + E + A:E + B:E + C:E + D:E",
            runs.assign(plot=X.whole_plot.astype(str)),
        ),
    ]
    for formula, data in strata:
        theirs = anova_lm(smf.ols(f"y ~ {formula}", data).fit())
        theirs = theirs.drop(["plot", "Residual"], errors="ignore")
        assert_allclose(frame.p_value[theirs.index], theirs["PR(>F)"], rtol=1e-6)
    assert frame.df[["whole-plot error", "residual"]].tolist() == [5, 11]


def test_readings_are_tested_against_the_error_between_runs():
    X = pd.read_csv(SHEETS / "repeated_readings.csv")
    means, y = X.groupby(list(X)[:-1], as_index=False).mean(), X.pop("y")
    ours = table(X, y, repeats="readings").to_frame().p_value[:10]
    assert_allclose(ours, table(means[list(X)], means.y).to_frame().p_value[:10])


def test_aliases_share_a_line_and_confounded_terms_are_named():
    X = pd.DataFrame(np.tile(fraction(3, [(0, 1, 2)]), (2, 1)), columns=list("abcd"))
    result = table(X.assign(day=X.a * X.b), noisy(X.a), block="day")
    assert list(result.to_frame().index[4:7]) == ["a:c = b:d", "a:d = b:c", "blocks"]
    assert "confounded with the blocks: a:b, c:d" in str(result)


def test_smaller_models_say_that_they_were_chosen():
    X = load_design("n12_m8").set_axis(list("abcdefgh"), axis=1)
    y = noisy(3 * X.a + 2 * X.a * X.b)
    for terms, sources in [("auto", [*X, "a:b"]), ("active", ["a", "a:b"])]:
        result = table(X, y, terms)
        assert list(result.to_frame()[:"residual"].index[:-1]) == sources
        assert "p-values are too small" in str(result)
        assert_matches_statsmodels(result.to_frame()[:"residual"], X, y)
    with pytest.raises(ValueError, match="terms must be one of"):
        table(X, y, "all")


@may_not_fit
def test_it_follows_the_scale_and_the_outlier():
    X = factorial(2, a=TWO, b=TWO, c=TWO, d=TWO)
    y = np.exp(noisy(X.a + X.b + X.c, deviation=0.05) + 4 * (X.index == 3))
    result = anova(ModelAveragingSelector().fit(X, y), X, y)
    assert "log(y)" in str(result)
    assert "leaves out row 3 " in str(result)
    assert_matches_statsmodels(result.to_frame(), X.drop(3), np.log(np.delete(y, 3)))


@may_not_fit
def test_disagreements_with_the_selector_are_named():
    X = factorial(2, a=TWO, b=TWO, c=TWO)
    y = noisy(3 * X.a + X.a * X.b)
    missed, unclear = anova(GDSSelector(force=["a", "c"]).fit(X, y), X, y).doubts
    assert "but not selected: a:b (p = " in missed
    assert "not clear in the analysis of variance: " in unclear
    assert "c (p = " in unclear


def blends(decimals, unit=1.0):
    halves = 0.5 - np.eye(3) / 2
    shares = np.vstack([np.eye(3), halves, [[1 / 3] * 3]] * 2 + [np.eye(3) / 2 + 1 / 6])
    X = pd.DataFrame(shares.round(decimals), columns=list("abc"))
    high = np.arange(17) % 2
    y = noisy(shares @ [10, 20, 14] + 16 * shares[:, 0] * shares[:, 1] + 2 * high)
    return X.assign(acid=unit * (1 + high)), y


@pytest.mark.slow
@pytest.mark.parametrize("unit", [1e-7, 1e-3, 1e9])
@pytest.mark.parametrize("decimals", [2, 3, 6])
def test_a_mixture_depends_on_neither_rounding_nor_units(decimals, unit):
    exact, (X, y) = table(*blends(15)).to_frame(), blends(decimals, unit)
    selector = ModelAveragingSelector(**PLAIN).fit(X, y)
    assert "a, b and c sum to 1" in " ".join(selector.summary().doubts)
    rounded = anova(selector, X, y).to_frame()
    assert rounded.df.tolist() == exact.df.tolist()
    assert rounded.p_value["a:b"] < 1e-6


@pytest.mark.parametrize("doses", [[1, 2, 5, 10, 20], [1, 2, 20]])
def test_the_table_of_the_active_effects_is_of_the_fit(doses):
    X = factorial(3, dose=doses, b=TWO)
    y = noisy(50 - 0.2 * (X.dose - X.dose.mean()) ** 2 + X.b * (X.dose - X.dose.mean()))
    selector = ModelAveragingSelector(**PLAIN).fit(X, y)
    residual = anova(selector, X, y, terms="active").to_frame().sum_sq["residual"]
    assert residual == pytest.approx(np.sum((y - selector.predict(X)) ** 2))


def test_a_test_with_few_df_of_its_own_casts_no_doubt():
    X = factorial(a=TWO, b=TWO, c=TWO).loc[np.repeat(range(8), 3)]
    y = noisy(np.repeat(noisy(5 * X.a[::3], 2, 0.7), 3), deviation=0.2)
    result = table(X, y, repeats="readings")
    assert result.rows[0]["p_value"] > 0.01
    assert not result.doubts


@pytest.mark.slow
def test_unequal_plots_keep_the_level_of_their_test():
    plot = np.repeat(range(16), [2, 2, 2, 2, 2, 2, 8, 8] * 2)
    X = {"a": 1.0 * (plot < 8), "b": np.resize(TWO, len(plot)), "plot": plot}
    options = {**PLAIN, "whole_plot": "plot", "joint_probability": 0}
    selector, p_values = ModelAveragingSelector(**options), []
    for seed in range(200):
        y = noisy(3 * X["b"] + noisy(np.zeros(16), 999 + seed, 2)[plot], seed, 1)
        p_values.append(anova(selector.fit(X, y), X, y).rows[0]["p_value"])
    assert np.mean(np.array(p_values) < 0.05) < 0.09
    assert "approximate" in str(anova(selector, X, y))


def test_other_whole_plots_are_not_the_runs_of_the_fit():
    X = factorial(2, a=TWO, b=TWO, c=TWO).assign(plot=np.arange(16) // 4)
    y = noisy(X.b)
    selector = ModelAveragingSelector(whole_plot="plot").fit(X, y)
    renamed = anova(selector, X.assign(plot=9 - X["plot"])[::-1], y[::-1])
    assert renamed.rows[0] == pytest.approx(anova(selector, X, y).rows[0])
    for other in (np.arange(16), np.arange(16) // 8, np.arange(16) // 2 % 4):
        with pytest.raises(ValueError, match="not the runs"):
            anova(selector, X.assign(plot=other), y)
