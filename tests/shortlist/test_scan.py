"""The scan of all products, against building each."""

from itertools import combinations

import numpy as np
import pytest

from sklearn_gdsarm.shortlist import _scan

from ..helpers import standardize


@pytest.mark.parametrize("firsts", [7, 60])
@pytest.mark.parametrize("levels", [[-1.0, 1.0], [0.0, 0.0, 1.0, 2.5]])
def test_the_best_pairs_are_those_of_brute_force(firsts, levels, monkeypatch):
    monkeypatch.setattr(_scan, "_SLICE_CELLS", 500)
    rng = np.random.default_rng(0)
    Z, r = standardize(rng.choice(levels, (40, 60))), standardize(rng.normal(size=40))
    owner = np.arange(60) // 2
    pairs = [p for p in combinations(range(60), 2) if len({*owner[[*p]]}) == 2]
    pairs = [pair for pair in pairs if pair[0] < firsts]
    pairs.sort(key=lambda p: -abs(np.corrcoef(Z[:, p].prod(axis=1), r)[0, 1]))
    found = _scan.best_pairs(Z, owner, r, firsts, 6)
    assert list(map(tuple, found.tolist())) == pairs[:6]
