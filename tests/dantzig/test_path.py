import cvxpy
import highspy
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.optimize import linprog

from sklearn_gdsarm import dantzig_path
from sklearn_gdsarm.dantzig._batch import tie_break_weights
from sklearn_gdsarm.dantzig._cvxpy import _compile

from ..helpers import all_effects, data_path, fraction, load_experiment, standardize

solvers = pytest.mark.parametrize("solver", ["cvxpy", "simplex", "CLARABEL"])


def random_problem(n, p):
    rng = np.random.default_rng(n * p)
    X, y = rng.normal(1, 2, (n, p)), rng.normal(3, 1, n)
    return X, y, np.abs(X.T @ y).max() * np.array([0.1, 0.6, 0.01, 0.3])


@solvers
def test_matches_the_optima_of_the_r_package(solver):
    optima = pd.read_csv(data_path("dantzig_optima"))
    assert len(optima) == 40
    for (name, columns), rows in optima.groupby(["data", "columns"]):
        X, y = load_experiment(name)
        X = standardize(X.to_numpy() if columns == "main" else all_effects(X))
        coef = dantzig_path(X, y - y.mean(), rows.delta, solver=solver)
        assert_allclose(np.abs(coef).sum(axis=1), rows.l1_norm, rtol=0, atol=1e-6)


@solvers
@pytest.mark.parametrize("shape", [(8, 20), (10, 10), (12, 15), (60, 6), (5, 1)])
def test_matches_linprog_on_data_as_given(solver, shape):
    X, y, deltas = random_problem(*shape)
    G, c = X.T @ X, X.T @ y
    for delta, coef in zip(
        deltas, dantzig_path(X, y, deltas, solver=solver), strict=True
    ):
        A = np.block([[G, -G], [-G, G]])
        best = linprog(np.ones(len(A)), A, np.r_[c + delta, delta - c])
        assert np.abs(coef).sum() == pytest.approx(best.fun, rel=1e-4)
        assert np.abs(c - G @ coef).max() <= delta * (1 + 1e-6)


@pytest.mark.slow
@solvers
@pytest.mark.parametrize("shape", [(30, 300), (15, 400), (150, 60)])
def test_a_working_set_gives_the_optimum_of_the_whole_lp(solver, shape):
    """Neighbours are correlated, so columns enter that start far from the lead."""
    rng = np.random.default_rng(0)
    X = standardize(rng.normal(size=shape).cumsum(axis=1) + 3 * rng.normal(size=shape))
    y = X[:, 5] - X[:, 9] + rng.normal(size=len(X))
    G, c = X.T @ X, X.T @ y
    deltas = np.abs(c).max() * np.array([0.7, 0.2, 0.02])
    weights = tie_break_weights(np.column_stack([np.arange(len(c))] * 2))
    A, found = np.block([[G, -G], [-G, G]]), dantzig_path(X, y, deltas, solver=solver)
    for delta, coef in zip(deltas, found, strict=True):
        best = linprog(np.tile(weights, 2), A, np.r_[c + delta, delta - c]).x
        assert_allclose(coef, best[: len(c)] - best[len(c) :], atol=1e-5)


@solvers
def test_ends_of_the_path(solver):
    X, y, _ = random_problem(30, 5)
    top = np.abs(X.T @ y).max()
    coef = dantzig_path(X, y, [0, top * 1.000001, 2 * top], solver=solver)
    assert_allclose(coef[0], np.linalg.lstsq(X, y, rcond=None)[0], atol=1e-6)
    assert not coef[1:].any()
    assert not dantzig_path(X, 0 * y, [0, 1], solver=solver).any()


@solvers
def test_tie_break_gives_one_of_two_identical_columns_everything(solver):
    X = fraction(3)[:, [0, 0, 1]]
    coef = dantzig_path(X, 2 * X[:, 0], [8.0], solver=solver)[0]
    cheaper = tie_break_weights(np.array([[0, 0], [1, 1]])).argmin()
    assert_allclose(coef, np.eye(3)[cheaper], atol=1e-5)


def test_tie_break_weights_are_fixed_and_favour_main_effects():
    weights = tie_break_weights(np.array([[0, 0], [7, 7], [0, 1], [3, 400]]))
    u = (weights - 1) / 1e-4
    # The first output of SplitMix64 from the seed 0.
    assert u[0] == pytest.approx(0xE220A8397B1DCDAF / 2**64)
    assert_array_equal(np.floor(u), [0, 0, 1, 1])


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["cvxpy", "simplex"])
@pytest.mark.parametrize(("sx", "sy"), [(1e-9, 1), (1e9, 1e-9), (1, 1e12)])
def test_scale_does_not_matter(solver, sx, sy):
    X, y, deltas = random_problem(8, 20)
    scaled = dantzig_path(X * sx, y * sy, deltas * sx * sy, solver=solver)
    assert_allclose(scaled * sx / sy, dantzig_path(X, y, deltas), atol=1e-8)


@pytest.mark.parametrize("solver", ["cvxpy", "simplex"])
def test_columns_of_very_different_lengths(solver):
    lengths = np.array([1e3, 1.0, 1e-2])
    X = fraction(3) * lengths
    y = fraction(3) @ [1.0, 2.0, 3.0]
    expected = (X.T @ y - 0.1) / (8 * lengths**2)  # soft thresholding
    assert_allclose(dantzig_path(X, y, [0.1], solver=solver)[0], expected, rtol=1e-6)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"deltas": [-1.0]}, "deltas must be at least 0"),
        ({"deltas": [np.nan]}, "deltas contains NaN"),
        ({"deltas": []}, "deltas must be a list"),
        ({"deltas": 1.0}, "deltas must be a list"),
        ({"y": [1.0, 2.0]}, "inconsistent numbers"),
        ({"solver": "GLOP?"}, "solver must be 'cvxpy', 'simplex' or one of"),
        ({"X": np.zeros((3, 50_001))}, "Columns in one LP"),
        ({"X": np.broadcast_to(np.int8(1), (10**6, 1000))}, "Cells in X"),
    ],
)
def test_bad_input(changes, message):
    arguments = {"X": np.eye(3), "y": [1.0, 2.0, 3.0], "deltas": [1.0], **changes}
    with pytest.raises(ValueError, match=message):
        dantzig_path(**arguments)


def test_highs_status_is_checked(monkeypatch):
    stopped = highspy.HighsModelStatus.kIterationLimit
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda self: stopped)
    with pytest.raises(RuntimeError, match=r"HIGHS failed.*Iteration limit"):
        dantzig_path(*random_problem(8, 20))


def test_status_of_another_solver_is_checked(monkeypatch):
    monkeypatch.setattr(cvxpy.Problem, "status", cvxpy.OPTIMAL_INACCURATE)
    with pytest.raises(RuntimeError, match=r"CLARABEL failed.*inaccurate"):
        dantzig_path(*random_problem(8, 20), solver="CLARABEL")


@pytest.mark.parametrize("solver", ["cvxpy", "simplex"])
@pytest.mark.parametrize("seed", range(8))
def test_each_constraint_holds_on_its_own_scale(solver, seed):
    rng = np.random.default_rng(seed)
    scales = np.array([5e4, 10, 1, 0.01])
    X = rng.normal(seed % 2, 1, (30, 4)) * scales
    y = X @ (rng.normal(size=4) / scales ** (seed // 4)) + rng.normal(size=30)
    loose, exact = dantzig_path(X, y, [0.1, 0.0], solver=solver)
    assert np.abs(X.T @ (y - X @ loose)).max() == pytest.approx(0.1, abs=1e-3)
    assert_allclose(exact * scales, np.linalg.lstsq(X / scales, y)[0], rtol=1e-6)


@pytest.mark.parametrize("shape", [(8, 20), (20, 8)])
@pytest.mark.parametrize(
    "change",
    [
        lambda lp: {"matrix": lp["A"]},
        lambda lp: {**lp, "A": lp["A"].tocsc()[:, ::-1]},
        lambda lp: {**lp, "A": lp["A"].tocsr()[1:]},
        lambda lp: {**lp, "b": -lp["b"]},
        lambda lp: {**lp, "c": np.zeros(lp["A"].shape[1])},
    ],
)
def test_an_unknown_cvxpy_layout_falls_back_to_solve(shape, change, monkeypatch):
    expected = dantzig_path(*random_problem(*shape))
    honest = cvxpy.Problem.get_problem_data

    def changed(problem, *arguments, **options):
        data, *rest = honest(problem, *arguments, **options)
        ours = len(arguments) + len(options) == 1  # `solve` passes more
        return change(data) if ours else data, *rest

    monkeypatch.setattr(cvxpy.Problem, "get_problem_data", changed)
    _compile.cache_clear()
    try:
        assert _compile((shape[1], shape[1])) is None
        assert_allclose(dantzig_path(*random_problem(*shape)), expected, atol=1e-8)
    finally:
        _compile.cache_clear()


@pytest.mark.parametrize("shape", [(8, 20), (20, 8)])
def test_the_installed_cvxpy_has_the_layout_that_is_fast(shape, monkeypatch):
    monkeypatch.setattr(cvxpy.Problem, "solve", None)
    assert dantzig_path(*random_problem(*shape)).any()
