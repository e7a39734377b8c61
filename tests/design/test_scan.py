"""The scan of all products, against building each."""

from itertools import combinations

import numpy as np
import pytest

from sklearn_gdsarm.design import _scan

from ..helpers import standardize


@pytest.mark.parametrize("leading", [[0], [3, 18, 19, 44], None])
@pytest.mark.parametrize("levels", [[-1.0, 1.0], [0.0, 0.0, 1.0, 2.5]])
def test_the_best_pairs_are_those_of_brute_force(leading, levels, monkeypatch):
    monkeypatch.setattr(_scan, "_SLICE_CELLS", 500)
    rng = np.random.default_rng(0)
    Z, r = standardize(rng.choice(levels, (40, 60))), standardize(rng.normal(size=40))
    owner = np.arange(60) // 2
    pairs = [p for p in combinations(range(60), 2) if len({*owner[[*p]]}) == 2]
    pairs = [pair for pair in pairs if leading is None or {*pair} & {*leading}]
    pairs.sort(key=lambda p: -abs(np.corrcoef(Z[:, p].prod(axis=1), r)[0, 1]))
    found = _scan.PairScan(3 + Z, owner).best_pairs(r, 6, leading and np.array(leading))
    assert list(map(tuple, found.tolist())) == pairs[:6]
