import subprocess
import sys
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from sklearn_gdsarm import GDSARMSelector, GDSSelector, dantzig_path
from sklearn_gdsarm.dantzig import _simplex
from sklearn_gdsarm.dantzig._batch import Batch, tie_break_weights
from sklearn_gdsarm.dantzig._simplex import _paths
from sklearn_gdsarm.dantzig._simplex._certificate import has_no_gap, is_dual_feasible
from sklearn_gdsarm.dantzig._simplex._state import allocate
from sklearn_gdsarm.dantzig._solvers import solve_paths
from sklearn_gdsarm.simulation import make_screening

from ..helpers import (
    DESIGNS,
    EXPERIMENTS,
    ROOT,
    all_effects,
    candidates_of,
    fraction,
    load_design,
    load_experiment,
    may_not_fit,
)


def assert_solvers_agree(X, y, **arm_options):
    for interactions in (False, True):
        slow, fast = (
            GDSSelector(interactions=interactions, solver=solver).fit(X, y)
            for solver in ("cvxpy", "simplex")
        )
        assert_allclose(fast.coef_path_, slow.coef_path_, rtol=0, atol=1e-6)
        assert fast.active_effects_ == slow.active_effects_
        assert fast.delta_ == slow.delta_
    assert slow.coef_path_.any()
    slow, fast = (
        GDSARMSelector(solver=solver, random_state=0, **arm_options).fit(X, y)
        for solver in ("cvxpy", "simplex")
    )
    assert fast.effect_frequency_ == slow.effect_frequency_
    assert fast.active_effects_ == slow.active_effects_


@pytest.mark.slow
@pytest.mark.parametrize("name", EXPERIMENTS)
@may_not_fit
def test_solvers_agree_on_published_experiments(name):
    assert_solvers_agree(*load_experiment(name))


@pytest.mark.slow
@pytest.mark.parametrize("name", DESIGNS)
@may_not_fit
def test_solvers_agree_on_the_designs(name):
    X, y, _ = make_screening(design=load_design(name), n_interactions=2, random_state=0)
    assert_solvers_agree(X, y)


@st.composite
def degenerate_experiments(draw):
    """Regular fractions or random designs, copied columns and rounded responses."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    if draw(st.booleans()):
        base = draw(st.integers(3, 4))
        words = [w for k in (2, 3) for w in combinations(range(base), k)]
        X = fraction(
            base, draw(st.lists(st.sampled_from(words), max_size=4, unique=True))
        )
    else:
        X = make_screening(
            draw(st.integers(6, 14)),
            draw(st.integers(3, 8)),
            random_state=rng.integers(99),
        )[0]
    copies = draw(st.lists(st.integers(0, 2), max_size=2))
    X = np.column_stack([X, X[:, copies] * rng.choice([-1, 1], len(copies))])
    step = draw(st.sampled_from([0.1, 1.0, 3.0]))
    y = 6 * X[:, 0] + 2 * X[:, 1] * X[:, 2] + rng.normal(size=len(X))
    return X, np.round(y / step) * step


@may_not_fit
@pytest.mark.slow
@given(degenerate_experiments())
def test_selectors_agree_on_degenerate_experiments(experiment):
    assert_solvers_agree(*experiment, nrep=6)


@given(degenerate_experiments())
def test_paths_agree_with_aliases_left_in(experiment):
    X, y = all_effects(experiment[0]), experiment[1]
    deltas = np.abs(X.T @ y).max() * np.linspace(0, 1, 9)
    fast = dantzig_path(X, y, deltas, solver="simplex")
    assert_allclose(fast, dantzig_path(X, y, deltas), rtol=0, atol=1e-6)


def random_batch(name):
    X, y, _ = make_screening(design=load_design(name), random_state=0)
    c, rng = candidates_of(X, y.round()), np.random.default_rng(0)
    subsets = np.array([rng.permutation(len(c.columns))[:30] for _ in range(200)])
    deltas = np.outer(np.abs(c.columns @ c.y)[subsets].max(axis=1), [0.7, 0.3, 0.05])
    weights = tie_break_weights(c.effects.columns)
    return Batch(c.columns, c.y, weights, np.ones_like(weights), subsets, deltas)


@pytest.mark.parametrize("name", DESIGNS)
def test_the_simplex_needs_no_fallback_on_the_designs(name):
    """Otherwise the agreement tests would be comparing cvxpy with itself."""
    found, certified = _simplex.simplex_paths(random_batch(name))
    assert certified.all()
    assert found.coef.any(axis=2).all()


@pytest.mark.parametrize("n_rows", [1, 3, 7, 8, 9, 16, 17, 33])
@pytest.mark.parametrize("p", [1, 8, 15, 16, 17, 40])
def test_sizes_at_the_edges_of_a_vector_need_no_fallback(n_rows, p):
    rng = np.random.default_rng(0)
    pool = rng.normal(size=(p + 4, n_rows))
    pool /= np.linalg.norm(pool, axis=1, keepdims=True)
    subsets = np.array([rng.permutation(p + 3)[:p] for _ in range(3)])
    deltas = np.tile([0.4, 0.1, 0.01, 0.001], (3, 1))
    weights = rng.uniform(1, 2, p + 3)
    batch = Batch(pool[1:], pool[0], weights, np.ones(p + 3), subsets, deltas)
    found, certified = _simplex.simplex_paths(batch)
    assert certified.all()
    expected = solve_paths(batch, "cvxpy").dense(p + 3)
    assert_allclose(found.dense(p + 3), expected, rtol=0, atol=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("field", ["coef", "multiplier"])
def test_certificate_rejects_a_spoilt_solution(field):
    batch = random_batch("n18_m22")
    state, coef = allocate(batch), np.zeros((1, 3, 30))
    arguments = (
        batch.weights,
        batch.reach,
        batch.subsets[:1],
        batch.deltas[:1],
    )
    _paths._solve_all(
        state, *arguments, coef.astype(np.int64), coef, np.zeros(1, dtype=bool)
    )
    k = np.count_nonzero(coef[0, -1])
    assert is_dual_feasible(state, k)
    assert has_no_gap(state, k)
    getattr(state, field)[:] *= 1.0001
    assert not has_no_gap(state, k)
    assert is_dual_feasible(state, k) == (field == "coef")


def test_an_uncertified_path_is_solved_again_through_cvxpy(monkeypatch):
    X, y, _ = make_screening(12, 6, random_state=0)
    expected = GDSARMSelector(random_state=0).fit(X, y)
    honest = _simplex.simplex_paths

    def failing(batch):
        found, certified = honest(batch)
        found.coef[::2], certified[::2] = 7.0, False
        return found, certified

    monkeypatch.setattr(_simplex, "simplex_paths", failing)
    fitted = GDSARMSelector(solver="simplex", random_state=0).fit(X, y)
    assert fitted.top_models_ == expected.top_models_


def test_without_numba_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    with pytest.raises(ImportError, match=r"pip install numba.*\[fast\]"):
        GDSSelector(solver="simplex").fit(fraction(3), np.arange(8))


@pytest.mark.slow
def test_extras_are_imported_only_when_asked_for():
    script = """
import sys
from sklearn_gdsarm import GDSARMSelector, simulation
X, y, _ = simulation.make_screening(8, 4, random_state=0)
str(GDSARMSelector().fit(X, y).summary())
print({"numba", "matplotlib", "dask"} & set(sys.modules))
"""
    output = subprocess.check_output(
        [sys.executable, "-c", script], text=True, cwd=ROOT
    )
    assert output.strip() == "set()"


@pytest.mark.slow
def test_the_simplex_compiles_where_no_cache_can_be_written():
    script = """
import tempfile
import numba
def read_only(*args, **kwargs):
    raise PermissionError("read-only file system")
tempfile.TemporaryFile = read_only  # how numba tries a folder, even as root
from sklearn_gdsarm import dantzig_path
print(dantzig_path([[1.0, 0.0], [0.0, 1.0]], [3.0, 0.5], [1.0], solver="simplex"))
"""
    output = subprocess.check_output(
        [sys.executable, "-c", script], text=True, cwd=ROOT
    )
    assert output.strip() == "[[2. 0.]]"
