"""Fits that would take minutes warn first, and those that cannot fit are refused."""

import re
import tracemalloc
import warnings

import numpy as np
import pytest
from scipy import sparse

from sklearn_gdsarm import (
    GDSARMSelector,
    GDSSelector,
    ModelAveragingSelector,
    SlowFitWarning,
)
from sklearn_gdsarm.fitting import _plan


class Started(Exception):
    """The fit got as far as its work."""


def warning_of(selector, X, y):
    """Return the words of the warning, if any, and stop the fit before its work."""

    def stop(*_):
        raise Started

    selector._analyse = stop
    with warnings.catch_warnings(record=True) as seen:
        warnings.simplefilter("always", SlowFitWarning)
        with pytest.raises(Started):
            selector.fit(X, y)
    return " ".join(str(warning.message) for warning in seen)


def table(n, m, signal=1.0):
    rng = np.random.default_rng(0)
    X = rng.normal(size=(n, m))
    return X, signal * X[:, :3].sum(axis=1) + rng.normal(size=n)


@pytest.mark.parametrize("m", [10, 30, 31, 100, 101, 600])
@pytest.mark.parametrize("signal", [0, 1])
@pytest.mark.parametrize(
    "options", [{}, {"nrep": 1.0, "nint": 0.4}, {"min_factors": 10}]
)
def test_an_everyday_table_is_quick(m, signal, options):
    assert not warning_of(GDSARMSelector(**options), *table(300, m, signal))


@pytest.mark.parametrize("solver", ["cvxpy", "simplex"])
@pytest.mark.parametrize("m", [70, 200])
def test_each_remedy_that_is_named_works(solver, m):
    X, y = table(500, m, signal=0)
    options = {"solver": solver, "shortlist": None, "nrep": 1.0}
    words = warning_of(GDSARMSelector(**options), X, y)
    assert "minutes or more" in words
    remedies = re.findall(r"(\w+)=('\w+'|\d+)", words)
    assert "shortlist" in dict(remedies)
    for name, value in remedies:
        changed = options | {name: int(value) if value.isdigit() else value[1:-1]}
        assert not warning_of(GDSARMSelector(**changed), X, y)


def test_a_weak_signal_is_known_to_take_longer():
    selector = GDSARMSelector(solver="simplex", shortlist=None, nrep=1.0)
    assert not warning_of(selector, *table(500, 80, signal=3))
    assert warning_of(selector, *table(500, 80, signal=0))


def test_model_averaging_warns_of_its_memory():
    assert not warning_of(ModelAveragingSelector(), *table(300, 100))
    words = warning_of(ModelAveragingSelector(), *table(2000, 300))
    assert re.search(r"45,450 effects.* GB of memory\. Use GDSARMSelector", words)


@pytest.mark.parametrize("make", [ModelAveragingSelector, GDSARMSelector])
def test_work_that_would_not_fit_in_memory_is_refused(make, monkeypatch):
    monkeypatch.setattr(_plan, "memory_bytes", lambda: 1e7)
    with pytest.raises(ValueError, match=r"GB of memory.*on this machine"):
        make().fit(*table(2000, 300))


def peak_bytes(selector, X, y):
    selector.fit(*table(30, 5))  # imports and compiles
    tracemalloc.start()
    try:
        selector.fit(X, y)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_main_effects_list_no_pair_of_their_shortlist():
    """Two integers for each pair would be 32 MB."""
    selector = GDSSelector(solver="simplex", shortlist=2000)
    assert peak_bytes(selector, *table(40, 2500, signal=3)) < 2e7


@pytest.mark.slow
def test_a_sparse_table_is_held_in_few_dense_copies():
    rng = np.random.default_rng(0)
    X = sparse.csr_array(1.0 * (rng.random((500, 12000)) < 0.05))
    y = 3 * X[:, :3].sum(axis=1) + rng.normal(0, 0.1, 500)
    selector = GDSSelector(solver="simplex")
    assert peak_bytes(selector, X, y) < 30 * 500 * 12000
    assert selector.active_effects_ == ["x0", "x1", "x2"]
