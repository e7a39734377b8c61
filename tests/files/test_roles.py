"""Which columns and rows of a file are taken for factors and runs."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.datasets import load_diabetes, load_iris
from sklearn.model_selection import GridSearchCV

from sklearn_gdsarm import GDSSelector, read_experiment

from ..helpers import EXPERIMENTS, SHEETS, data_path, factorial, load_design, noisy
from .helpers import read

NAMES = ["heat", "Zeit", "sal", "agitation", "dose", "air", "pH", "speed"]
DESIGNS = [
    load_design("n12_m8"),
    load_design("n24_m16"),
    load_design("n18_m22"),
    factorial(a=[-1, 1], b=[-1, 1], c=[-1, 1], d=[-1, 1]),
    factorial(a=[-1, 0, 1], b=[-1, 0, 1], c=[-1, 1]),
]
EXTRAS = ["twins", "order", "before", "after", "replicates", "residuals", "units"]
ROWS = {"sum": "sum", "mean": "mean", "sd": "std", "max": "max"}


@pytest.fixture
def reread(tmp_path):
    def run(table, *arguments, **options):
        table.to_csv(tmp_path / "runs.csv", index=False)
        columns, told = read(tmp_path / "runs.csv", *arguments, **options)
        return list(columns)[:-1], columns["yield"], told

    return run


def experiment():
    X = factorial(heat=[150, 170], time=[20, 40], salt=[2, 4], stir=[1, 3])
    return X.assign(y=noisy(0.4 * X.heat + 3 * X.salt).round(2))


@pytest.mark.slow
@given(
    design=st.sampled_from(DESIGNS),
    seed=st.integers(0, 10**6),
    extras=st.sets(st.sampled_from(EXTRAS)),
    rows=st.lists(st.sampled_from(list(ROWS)), unique=True, max_size=3),
    label=st.sampled_from(["Gesamt", "合計", "Σ", ""]),
)
def test_outcomes_twins_and_summary_rows_change_no_factor(
    tmp_path_factory, design, seed, extras, rows, label
):
    rng = np.random.default_rng(seed)
    m = rng.integers(3, min(design.shape[1], 8) + 1)
    coded = design.sample(frac=1, random_state=rng).sample(m, axis=1, random_state=rng)
    coded = coded.set_axis(rng.permutation(NAMES)[:m], axis=1).reset_index(drop=True)
    factors = coded * rng.integers(2, 9, m) + rng.integers(10, 90, m)

    def measure(signal=0.0):
        return rng.normal(50 + signal, 1, len(coded)).round(2)

    signal = 5 * coded.iloc[:, 0].to_numpy() - 3 * coded.iloc[:, 1].to_numpy()
    y = measure(signal)
    readings = {f"Messung {i}": measure(-2 * signal) for i in (1, 2, 3)}
    spread = pd.DataFrame(readings).std(axis=1).round(2)
    fit = np.polyval(np.polyfit(signal, y, 1), signal)
    parts = [
        ("", {"Run": range(1, len(y) + 1)}),
        ("order", {"Reihe": rng.permutation(len(y)) + 1}),
        ("twins", coded.set_axis([f"X{j}" for j in range(m)], axis=1)),
        ("", factors),
        ("before", {"gloss": measure(signal), "mass": measure()}),
        ("units", {"ounces": (y / 28.35).round(4)}),
        ("", {"result": y}),
        ("after", {"cost": measure()}),
        ("replicates", {**readings, "s": spread}),
        ("residuals", {"e": (y - fit).round(3), "f": fit.round(3)}),
    ]
    table = pd.concat(
        [pd.DataFrame(part) for extra, part in parts if extra in {"", *extras}], axis=1
    )
    totals = (
        table.agg([ROWS[row] for row in rows or ["sum"]]).round(3).assign(Run=label)
    )
    path = tmp_path_factory.getbasetemp() / "roles.csv"
    pd.concat([table, totals[: len(rows)]]).to_csv(path, index=False)
    assert read(path, "result")[0] == {**factors.to_dict("list"), "yield": y.tolist()}


@pytest.mark.parametrize("name", [n for n in EXPERIMENTS if n != "aspergillus_pb20"])
def test_published_experiments_are_read_whole(name):
    X, y = read_experiment(data_path(name), as_frame=True)
    expected = pd.read_csv(data_path(name))
    pd.testing.assert_frame_equal(X.join(y), expected, check_dtype=False)


@pytest.mark.slow
@pytest.mark.parametrize("load", [load_diabetes, load_iris])
def test_a_table_that_nobody_designed_keeps_its_columns(reread, load):
    table = load(as_frame=True).frame
    for response in (table.columns[0], "target"):
        names, _, _ = reread(table, response)
        assert names == [name for name in table if name != response]


def test_of_several_columns_with_many_values_a_covariate_stays(reread):
    rng = np.random.default_rng(0)
    table = experiment()
    y = table.pop("y")
    table = table.assign(flow=rng.uniform(1, 9, 16), load=rng.uniform(1, 9, 16))
    names, _, told = reread(table.assign(y=y + table.flow))
    assert names == list(table)[:5]
    assert "'flow' as a covariate" in told
    assert "by their many values: 'load'" in told


def test_factors_may_follow_the_response(reread):
    table = experiment()
    assert reread(table[["y", *table.columns[:4]]], "y")[::2] == (list(table)[:4], "")
    names, _, told = reread(table[["heat", "time", "salt", "y", "stir"]], "y")
    assert names[-1] == "stir"
    assert "after the response, but" in told


def test_outcomes_with_few_values(reread):
    table = experiment()
    grades = {"ok": np.where(table.y > 74, "pass", "fail"), "flaws": [0, 0, 0, 2] * 4}
    assert reread(table.assign(**grades), "y")[0] == list(table)[:4]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["heat*time", "heat x time", "AB", "x12", "HT"])
def test_a_product_is_known_by_its_name_and_its_numbers(reread, name):
    table = experiment()
    table.insert(4, name, (table.heat - 160) * (table.time - 30) // 100)
    assert name not in reread(table)[0]
    assert name in reread(table, keep=name)[0]
    table[name] *= np.sign(table.salt - 3) * np.sign(table.stir - 2)
    assert name in reread(table)[0]


def test_ratios_go_but_confounded_factors_stay(reread):
    table = experiment()
    table.insert(4, "load", (table.time / table.heat).round(3))
    table.insert(4, "oven", np.where(table.heat > 160, "new", "old"))
    names, _, told = reread(table)
    assert names == ["heat", "time", "salt", "stir", "oven"]
    assert "combinations of other factors: 'load'" in told


def test_a_blank_replicate_does_not_lose_the_run(reread):
    table = pd.read_csv(SHEETS / "replicates.csv")
    table.loc[2, "y2"] = np.nan
    for options in ({}, {"replicates": ["y1", "y2", "y3"]}):
        _, y, told = reread(table, **options)
        np.testing.assert_allclose(y, table[["y1", "y2", "y3"]].mean(axis=1))
        assert "row 4 of the file, the mean is of fewer" in told
    with pytest.raises(ValueError, match="not both"):
        reread(table, "y1", replicates=["y2", "y3"])


def test_runs_that_look_like_summaries_stay(reread):
    table = experiment()
    centre = table.mean().round(2).to_frame().T
    _, y, told = reread(pd.concat([table, centre]))
    assert len(y) == 17
    assert "could be a summary" in told
    lowest_last = table[::-1].assign(y=np.sort(table.y)[::-1])
    assert reread(lowest_last)[1:] == (lowest_last.y.tolist(), "")


def test_subtotals_between_the_runs(reread):
    table = experiment()
    table.insert(0, "Run", range(1, 17))
    halves = table[:8], table[8:]
    parts = [(half, half.agg(["sum"]).assign(Run="Summe")) for half in halves]
    _, y, told = reread(pd.concat([*parts[0], *parts[1]]))
    assert y == table.y.tolist()
    assert "rows 10, 19" in told


def test_words_for_steps_and_marks_of_exclusion(tmp_path):
    X = factorial(heat=["Low", "mid", "high"], salt=["included", "excluded"], b=[0, 1])
    table = X.assign(y=noisy([1] * 12), Exclude=["x", *[""] * 11])
    table.to_csv(path := tmp_path / "runs.csv", index=False)
    columns, told = read(path, "y")
    assert columns["heat"] == [-1] * 3 + [0] * 4 + [1] * 4
    assert "row 2 of the file: marked as excluded" in told
    assert read(path, "y", keep="heat")[0]["heat"][0] == "Low"


def test_a_frame_can_be_cross_validated():
    X, y = read_experiment(SHEETS / "generator.csv", "y", as_frame=True)
    assert y.name == "y"
    search = GridSearchCV(GDSSelector(), {"ndelta": [3, 4]}, cv=2).fit(X, y)
    assert search.best_estimator_.important_factors_ == ["salt", "stir"]


@pytest.mark.parametrize("days", [["Mon", "Tue"], [1, 2]])
def test_a_factor_that_changed_with_the_day_is_no_twin(reread, days):
    X = factorial(A=[-1, 1], B=[-1, 1], C=[-1, 1]).assign(day=np.repeat(days, 4))
    assert reread(X.assign(y=noisy(X.A)))[0] == list(X)


def test_scores_before_the_response_are_kept_with_a_note(reread):
    X = factorial(A=[-1, 1], B=[-1, 1], C=[-1, 1]).assign(
        taste=[3, 4, 3, 5, 2, 4, 4, 5]
    )
    assert "'taste' as a factor: its levels are" in reread(X.assign(y=noisy(X.A)))[2]


@pytest.mark.parametrize(
    ("name", "levels"),
    [
        ("Pattern", ["grid", "honeycomb"]),
        ("Build type", ["debug", "release"]),
        ("Std", [5, 10]),
        ("Blind", ["open", "shut"]),
        ("Residual moisture", [2, 5]),
        ("Fitted length", [10, 20]),
    ],
)
def test_a_factor_is_not_lost_to_its_name(reread, name, levels):
    table = experiment().rename(columns={"stir": name})
    table[name] = np.where(table[name] > 1, *levels)
    assert reread(table, "y")[0] == ["heat", "time", "salt", name]


def test_a_residual_is_stored_only_if_it_is_that_of_another_column(reread):
    table = experiment()
    solvent = noisy(table.time / 4).round(2)
    _, y, _ = reread(table.assign(**{"Residual solvent": solvent}))
    assert y == pytest.approx(solvent)
    for name in ("Residual y", "Resid", "Predicted Value", "y_predicted"):
        _, y, _ = reread(table.assign(**{name: solvent}))
        assert y == pytest.approx(table.y)


@pytest.mark.slow
@pytest.mark.parametrize(("n_runs", "count"), [(8, 2), (12, 5), (24, 8)])
def test_outcomes_seldom_pass_for_covariates(reread, n_runs, count):
    X, kept = load_design("n24_m16").iloc[:, :3].set_axis(NAMES[:3], axis=1), 0
    X = (
        factorial(n_runs // 4, **dict.fromkeys(NAMES[:2], (-1, 1)))
        if n_runs < 24
        else X
    )
    for seed in range(20):
        rng = np.random.default_rng(seed)
        others = {name: rng.normal(50, 5, n_runs).round(2) for name in NAMES[-count:]}
        table = X.assign(**{f"{n} out": v for n, v in others.items()})
        kept += (
            len(reread(table.assign(y=noisy(3 * X.iloc[:, 0], seed + 99, 1)), "y")[0])
            - X.shape[1]
        )
    assert kept <= 1


@pytest.mark.parametrize(
    "formula", ["before - after", "after / before", "(before + after) / 2"]
)
def test_what_the_response_was_worked_out_from_is_no_covariate(reread, formula):
    table = experiment().drop(columns="y")
    table = table.assign(before=noisy([90] * 16, 1, 3), after=noisy([40] * 16, 2, 3))
    assert reread(table.eval(f"y = {formula}").round(3), "y")[0] == list(table)[:4]


@pytest.mark.slow
def test_a_count_of_the_replicates_goes_unless_it_acts(reread):
    X, kept = factorial(a=[-1, 1], b=[-1, 1], powtorzenie=[1, 2, 3], c=[-1, 1]), 0
    for seed in range(20):
        X = X.sample(frac=1, random_state=seed)
        kept += reread(X.assign(y=noisy(X.a, seed)))[0] != ["a", "b", "c"]
    assert kept <= 2
    for effect in (X.powtorzenie, X.powtorzenie == 2, (X.powtorzenie - 2) * X.b):
        assert reread(X.assign(y=noisy(X.a + 2 * effect)))[0] == list(X)


def test_named_factors_end_all_guessing(saved):
    rows = ["Block,Run,heat,x,x,,y,dose,Notes"]
    for i in range(8):
        rows.append(
            f"{1 + i // 4},{i + 1},{150 + i % 2},#REF!,?,{i},{7 * i % 11}.5,{i**2},<LOD"
        )
    rows[3] += ",7"
    path = saved("\n".join(rows))
    columns, told = read(path, "y", factors=["dose", "run", "heat"])
    assert list(columns) == ["Block", "Run", "heat", "dose", "yield"]
    assert "Row 4 of the file has '7'" in told
    assert read(path, factors=["dose", "Run", "heat"])[0] == columns
    for options, message in [
        ({"factors": ["y"]}, "factors holds the response"),
        ({"factors": ["heat"], "ignore": "heat"}, "both hold 'heat'"),
        ({"factors": ["x"]}, "'x' more than once"),
        ({"factors": ["salt"]}, "No column 'salt'"),
        ({"factors": []}, "factors must be"),
    ]:
        with pytest.raises(ValueError, match=message):
            read(path, "y", **options)


def test_a_very_wide_file_is_refused_unless_its_factors_are_named(saved):
    table = pd.DataFrame(
        np.random.default_rng(0).choice([-1, 1], (8, 2100))
    ).add_prefix("f")
    path = saved(table.assign(y=range(8)).to_csv(index=False))
    with pytest.raises(ValueError, match="Columns in the file: 2,101"):
        read(path, "y")
    assert list(read(path, "y", factors=["f7", "f9"])[0]) == ["f7", "f9", "yield"]


@pytest.mark.parametrize(
    "header",
    ["Run,Natural,,Coded,,y\n,a,b,a,b,", "Run,Natural a,Natural b,Coded,,y\n,,,s,t,"],
)
def test_a_header_of_two_rows(saved, header):
    X = factorial(2, a=[-1, 1], b=[-1, 1])
    rows = [
        f"{i + 1},{10 + a},{50 + 5 * b},{a},{b},{i * i}.5" for i, a, b in X.itertuples()
    ]
    columns, _ = read(saved("\n".join([header, *rows])), "y")
    assert list(columns) == ["Natural a", "Natural b", "yield"]
