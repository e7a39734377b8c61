"""What "auto" takes for a designed experiment."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import qmc
from sklearn.model_selection import KFold

from sklearn_gdsarm.design._designed import is_designed
from sklearn_gdsarm.design._runs import code_runs
from sklearn_gdsarm.tables._coding import learn_coding
from sklearn_gdsarm.tables._table import read_table

from ..helpers import DATA, DESIGNS, files_in, fraction, load_design, load_table, noisy


def designed(X):
    table = read_table(X)
    return is_designed(code_runs(learn_coding(table), table))


def assert_designed_in_every_fold(X):
    assert designed(X)
    for splits in KFold(3), KFold(5), KFold(5, shuffle=True, random_state=0):
        assert all(designed(X.iloc[rows]) for rows, _ in splits.split(X))


@pytest.mark.parametrize(
    "path",
    [
        *files_in(DATA, "*[0-9].csv"),
        *files_in(DATA / "ordinary", "*.csv"),
        *files_in(DATA / "factorials", "*.csv"),
        *files_in(DATA / "more_factorials", "*.csv"),
    ],
)
def test_published_experiments(path):
    assert_designed_in_every_fold(pd.read_csv(path).iloc[:, :-1])


@pytest.mark.parametrize("name", DESIGNS)
def test_standard_designs(name):
    assert_designed_in_every_fold(load_design(name))


def test_other_kinds_of_design():
    words = [(0, 1, j) for j in range(2, 8)] + [(2, 3, j) for j in range(4, 8)]
    large = np.random.default_rng(0).permutation(fraction(8, words))
    assert_designed_in_every_fold(pd.DataFrame(large))
    assert_designed_in_every_fold(pd.DataFrame(noisy(fraction(4), deviation=0.02)))
    assert designed(qmc.LatinHypercube(4, seed=0).random(30))
    assert designed(np.column_stack([fraction(4), noisy(np.zeros((16, 6)))]))


@pytest.mark.parametrize(
    "name", ["hitters", "solubility", "sonar", "gametes_continuous"]
)
@pytest.mark.parametrize("n_rows", [40, 100, 200])
def test_observed_tables(name, n_rows):
    assert not designed(load_table(name)[0].sample(n_rows, random_state=0))


def test_coin_flips_are_a_design_only_in_few_runs():
    flips = np.random.default_rng(0).integers(2, size=(129, 20))
    assert designed(flips[:40])
    assert not any(designed(flips[:n]) for n in (41, 128, 129))
    assert not designed(flips[:100, :10] * flips[:100, 10:] * flips[1:101, :10])


@pytest.mark.parametrize("n_rows", [41, 60, 128])
def test_small_surveys_are_tables(n_rows):
    rng = np.random.default_rng(0)
    tables = [
        np.round(3 + 1.2 * rng.normal(size=(n_rows, 15))).clip(1, 5) for _ in range(20)
    ]
    tables += [
        np.hstack([rng.normal(size=(n_rows, 4)), rng.integers(2, size=(n_rows, 6))])
        for _ in range(20)
    ]
    assert sum(map(designed, tables)) <= 4


def test_designs_of_over_forty_runs():
    rng = np.random.default_rng(0)
    balanced = rng.permuted(np.resize([-1, 1], (100, 60)), axis=1).T
    axial = np.vstack([2**0.5 * np.eye(2), -(2**0.5) * np.eye(2), np.zeros((5, 2))])
    assert_designed_in_every_fold(pd.DataFrame(balanced))
    assert designed(np.tile(np.vstack([fraction(2), axial]), (4, 1)))
    assert designed(noisy(fraction(6), deviation=0.02))
    assert designed(qmc.LatinHypercube(4, seed=0).random(80))
    assert designed(np.resize(list("abcd"), (48, 1)))


def test_balanced_flags_that_go_together_make_no_design():
    common = noisy(np.zeros((100, 1)))
    assert not designed(noisy(common + np.zeros((100, 8)), seed=1) > 0)


def test_a_row_number_or_an_even_split_makes_no_design():
    measured = noisy(np.zeros((100, 2)))
    assert not designed(np.column_stack([measured, np.arange(100), np.arange(100) % 2]))


def test_the_argument_overrules_the_guess(make_selector):
    design = fraction(4)
    observed = noisy(np.zeros((40, 4)))
    for X, guess in (design, "experiment"), (observed, "table"):
        y = noisy(5 * X[:, 0] / X[:, 0].std(), seed=1)
        assert make_selector().fit(X, y).mode_ == guess
        for mode in "experiment", "table":
            selector = make_selector(mode=mode).fit(X, y)
            assert selector.mode_ == mode
            assert f"mode={mode!r}" in selector.summary().notes[-1]
