from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_gdsarm.design import _candidates
from sklearn_gdsarm.design._aliases import correlate_with_effects
from sklearn_gdsarm.design._shares import ceil_share

from ..helpers import all_effects, candidates_of, effects_of, fraction


@pytest.mark.parametrize("n_runs", [10, 17, 18, 900])
def test_inner_products_are_correlations_however_many_runs(n_runs, monkeypatch):
    monkeypatch.setattr(_candidates, "_CHUNK_CELLS", 1)
    rng = np.random.default_rng(0)
    X, y = rng.normal(1, 1, (n_runs, 5)), rng.normal(size=n_runs)
    c = candidates_of(X, y)
    rows = np.vstack([c.columns, c.y])
    assert rows.shape[1] <= 17
    assert_allclose(rows @ rows.T, np.corrcoef(all_effects(X).T, y), atol=1e-12)


@pytest.mark.parametrize("replicates", [1, 8])
def test_representatives_match_a_comparison_of_all_pairs(replicates):
    X = np.tile(
        fraction(3, [(0, 1), (0, 2), (0,)]) * [1, 1, 1, -1, 1, -1], (replicates, 1)
    )
    E = all_effects(X)
    expected = [
        -1 if np.ptp(column) == 0 else int(np.argmax(np.abs(column @ E) == len(X)))
        for column in E.T
    ]
    assert -1 in expected
    assert_array_equal(candidates_of(X, np.arange(len(X))).representative, expected)


def test_correlations_with_all_effects():
    X = np.random.default_rng(0).choice([-1.0, 0.0, 1.0], (30, 5))
    E = all_effects(X)
    assert_allclose(
        correlate_with_effects(effects_of(range(5)), X, E[:, [1, 9]], X[:, :0]),
        np.corrcoef(E.T)[[1, 9]],
        atol=1e-12,
    )


@pytest.mark.parametrize("m", [1, 2, 7])
def test_order_and_positions_of_effects(m):
    effects = effects_of(range(m))
    assert list(map(tuple, effects.parents[m:])) == list(combinations(range(m), 2))
    part, positions = effects.restrict(np.arange(m)[::2], np.ones(len(effects), bool))
    assert [effects.names[i] for i in positions] == part.names


def test_names_stay_distinct_with_colons():
    names = effects_of(["a", "b", "a:b"]).names
    assert names == ["a", "b", "a:b", "(a):(b)", "a:a:b", "b:a:b"]


def test_ceiling_ignores_floating_point_error():
    for percent in range(101):
        for total in (20, 24, 25, 100, 231):
            assert ceil_share(percent / 100, total) == -(-percent * total // 100)
