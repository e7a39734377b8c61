import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_gdsarm import GDSSelector, dantzig_path

from ..helpers import (
    all_effects,
    clear_experiment,
    fraction,
    load_experiment,
    may_not_fit,
    standardize,
)


@pytest.mark.parametrize(
    ("interactions", "threshold", "expected"),
    [
        (False, "cluster", "F"),
        (False, "0.1*max", "D F"),
        (False, "0.4*max", "D F"),
        (True, "cluster", "F A:E F:G"),
        (True, "0.4*max", "F A:E F:G"),
        (True, "0.1*max", "D F A:E E:F F:G"),
    ],
)
def test_cast_fatigue(interactions, threshold, expected):
    selector = GDSSelector(interactions=interactions, threshold=threshold)
    assert (
        selector.fit(*load_experiment("cast_fatigue")).active_effects_
        == expected.split()
    )


@pytest.mark.parametrize(
    ("interactions", "expected"), [(False, "BDEF"), (True, "ABDEGH")]
)
def test_compound_extraction(interactions, expected):
    selector = GDSSelector(interactions=interactions)
    assert selector.fit(
        *load_experiment("compound_extraction")
    ).important_factors_ == list(expected)


def test_path_is_on_the_papers_scale():
    X, y = clear_experiment()
    selector = GDSSelector(interactions=True, ndelta=7).fit(X, y)
    E, centred = standardize(all_effects(X)), y - y.mean()
    assert_allclose(selector.deltas_, np.abs(E.T @ centred).max() * np.arange(1, 8) / 8)
    assert_allclose(
        selector.coef_path_, dantzig_path(E, centred, selector.deltas_), atol=1e-8
    )
    rss = ((y - selector.predict(X)) ** 2).sum()
    chosen = selector.criterion_[selector.deltas_ == selector.delta_]
    assert_allclose(
        [*chosen, selector.criterion_.min()], 24 * np.log(rss / 24) + 3 * np.log(24)
    )


def test_path_follows_the_reported_alias_and_the_forced_effect():
    X = fraction(4, [(0, 1, 2)]) * [1, 1, 1, 1, -1]  # x2:x4 is minus x0:x1
    y = 4 * X[:, 2] + 3 * X[:, 2] * X[:, 4] + 0.5 * X[:, 3]
    selector = GDSSelector(interactions=True, force=[3]).fit(X, y)
    path = dict(zip(selector.path_effects_, selector.coef_path_.T, strict=True))
    assert path["x2:x4"][0] > 2
    assert not path["x0:x1"].any()
    assert_allclose(path["x3"], 0.5 * np.sqrt(16 / 15))


@pytest.mark.parametrize("units", [1, 1000])
@pytest.mark.parametrize(("gamma", "size"), [(0.2, 3), (1.5, 2), (3.5, 1), (9, 0)])
@may_not_fit
def test_numeric_threshold_is_in_the_units_of_y(units, gamma, size):
    X = fraction(4)
    selector = GDSSelector(threshold=gamma * units).fit(X, X @ [5, 3, 1, 0] * units)
    assert len(selector.active_effects_) == size


def test_heavier_penalties_choose_smaller_models():
    rng = np.random.default_rng(0)
    X, sizes = fraction(4), []
    for _ in range(25):
        y = rng.normal(size=16)
        fits = [
            GDSSelector(interactions=True, criterion=c, solver="simplex").fit(X, y)
            for c in ("aic", "bic", "aicc")
        ]
        sizes.append([len(fit.active_effects_) for fit in fits])
    aic, bic, aicc = np.transpose(sizes)
    assert (aic >= bic).all()
    assert aic.sum() > bic.sum() > aicc.sum()
