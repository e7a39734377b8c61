"""Warnings about columns and indexes that would mislead a fit."""

import numpy as np
import pytest

from sklearn_gdsarm import GDSSelector

from ..helpers import factorial, noisy


def replicated():
    X = factorial(2, a=[-1, 1], b=[-1, 1], c=[-1, 1])
    return X.assign(room=noisy([20] * 16, 5, 2)), noisy(4 * X.a + 2 * X.b + X.c)


@pytest.mark.parametrize(
    "order",
    [
        np.arange(16)[::-1],
        np.tile(np.arange(1, 9), 2),
        np.tile(np.arange(1, 9), 2) + np.repeat([0.1, 0.2], 8),
        np.arange(16) ** 2 + 1000,
    ],
)
def test_an_order_is_judged_on_its_own(make_selector, order):
    X, y = replicated()
    with pytest.warns(UserWarning, match=r"run number or an identifier: 'seq'\."):
        make_selector().fit(X.assign(seq=order), y)


def test_bookkeeping_is_known_by_its_name():
    X, y = replicated()
    with pytest.warns(UserWarning, match="'CenterPt'"):
        GDSSelector().fit(X.assign(CenterPt=[1] * 14 + [0] * 2), y)


def test_a_second_response():
    X, y = replicated()
    X["purity"] = noisy(90 - 2 * y, 1)
    with pytest.warns(UserWarning, match="second response: 'purity'"):
        GDSSelector().fit(X, y)
    assert "purity" in GDSSelector(force="purity").fit(X, y).important_factors_


def test_indexes_in_another_order():
    X, y = replicated()
    y = X.assign(y=y).y
    with pytest.warns(UserWarning, match=r"different order.*y\.loc"):
        GDSSelector().fit(X[::-1], y)
    assert GDSSelector().fit(X.set_axis(range(5, 21)), y).important_factors_[0] == "a"
