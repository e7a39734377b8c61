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


@pytest.mark.parametrize("load", [load_diabetes, load_iris])
def test_a_table_that_nobody_designed_keeps_its_columns(reread, load):
    table = load(as_frame=True).frame
    for response in (table.columns[0], "target"):
        names, _, _ = reread(table, response)
        assert names == [name for name in table if name != response]


def test_inputs_with_many_values_stay(reread):
    rng = np.random.default_rng(0)
    table = experiment()
    y = table.pop("y")
    table = table.assign(flow=rng.uniform(1, 9, 16), load=rng.uniform(1, 9, 16))
    names, _, told = reread(table.assign(y=y + table.flow))
    assert names == list(table)
    assert "'flow', 'load' as a covariate" in told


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
    assert "ratio of 'time' and 'heat': 'load'" in told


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
