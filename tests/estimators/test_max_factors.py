"""`max_factors` keeps the columns that fit best together."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LinearRegression

from ..helpers import ARM, GDS, load_design, may_not_fit, normal_table


def r2(columns, y):
    return LinearRegression().fit(columns, y).score(columns, y) if columns.size else 0


@may_not_fit
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("designed", [False, True])
def test_against_brute_force(seed, designed):
    X, rng = normal_table(400, 7, seed)
    X += 1.5 * rng.normal(size=(400, 1))
    if designed:
        X = load_design("n24_m16").iloc[:, :7].set_axis(X.columns, axis=1)
    y = X @ (rng.choice([-1, 1], 7) * rng.uniform(1, 2, 7)) + 1.2 * X.x0 * X.x1
    y += rng.normal(0, 0.2, len(X))
    options = {"curvature": False, "output": "effects", "threshold": "0.01*max"}
    effects = GDS(**options).set_output(transform="pandas").fit_transform(X, y)
    for most in range(1, 6):
        best = max(
            r2(effects[[e for e in effects if set(e.split(":")) <= set(some)]], y)
            for some in combinations(X, most)
        )
        capped = GDS(max_factors=most, **options).fit(X, y)
        assert capped.get_support().sum() <= most
        assert capped.score(X, y) == pytest.approx(best)


@pytest.mark.parametrize("seed", range(3))
def test_the_best_column_does_not_give_way_to_a_weaker_relative(seed):
    rng = np.random.default_rng(seed)
    u = rng.normal(size=400)
    noise = {"weight": 0.2, "power": 0.5, "size": 0.35}
    X = pd.DataFrame({name: rng.normal(u, own) for name, own in noise.items()})
    X["year"] = rng.normal(size=400)
    y = (
        -u
        + 0.2 * u**2
        + 0.5 * X.year
        - 0.2 * X.power * X.year
        + rng.normal(0, 0.3, 400)
    )
    capped = ARM(max_factors=2).fit(X, y)
    assert capped.important_factors_ == ["weight", "year"]
    two = X[["weight", "year"]]
    assert capped.score(X, y) > ARM().fit(two, y).score(two, y) - 0.005


def test_a_pair_that_acts_only_together_is_found_among_many():
    X, rng = normal_table(1500, 42)
    y = X.iloc[:, 2:].sum(axis=1) + 3 * X.x0 * X.x1 + X.x2 + rng.normal(size=1500)
    assert GDS(max_factors=3).fit(X, y).important_factors_ == ["x0", "x1", "x2"]
