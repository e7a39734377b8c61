"""A value far from all the others is named, and hides no column."""

import warnings

import numpy as np
import pytest

from sklearn_gdsarm import DataWarning

from ..helpers import ARM, GDS, normal_table, products_of


@pytest.mark.parametrize(("rows", "value"), [(1, 9999), (10, -999), (50, 9999)])
def test_a_wild_value_is_named_and_hides_no_column(rows, value):
    X, rng = normal_table(1000, 6)
    y = 3 * X.x0 + X.x1 + rng.normal(size=1000)
    X.iloc[:rows, 0] = value
    with pytest.warns(DataWarning, match=f"{value} in 'x0'") as said:
        selector = ARM().fit(X, y)
    assert len(said) == 1
    assert selector.important_factors_ == ["x0", "x1"]
    assert not products_of(selector)


@pytest.mark.parametrize("values", [[0, 1], [1, 2, 3, 4, 5]])
def test_a_wild_value_among_a_few_levels(values):
    X, rng = normal_table(300, 3)
    X["score"] = rng.choice(values, 300)
    y = 2 * X.score + rng.normal(size=300)
    X.loc[0, "score"] = 999
    with pytest.warns(DataWarning, match="999 in 'score'"):
        assert GDS().fit(X, y).important_factors_ == ["score"]


def test_the_last_value_of_a_long_tail_is_not_wild():
    X, rng = normal_table(200, 1)
    X["sales"] = np.r_[rng.random(195), 2, 5, 12, 40, 600]
    GDS().fit(X, X.x0)
    X.loc[199, "sales"] = 6000
    with pytest.warns(DataWarning, match="6000 in 'sales'"):
        GDS().fit(X, X.x0)


def test_skewed_columns_and_rare_flags_are_not_wild():
    rng = np.random.default_rng(0)
    shape = 200, 100
    sparse = rng.exponential(size=shape) * (rng.random(shape) < 0.1)
    flags = 1.0 * (np.arange(200)[:, None] < np.arange(1, 6))
    X = np.hstack([rng.lognormal(size=shape), rng.poisson(0.3, shape), sparse, flags])
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        GDS(interactions=False).fit(X, rng.normal(size=200))
    assert not said
