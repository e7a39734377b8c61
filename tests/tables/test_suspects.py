"""Warnings about columns and indexes that would mislead a fit."""

import numpy as np
import pandas as pd
import pytest

from sklearn_gdsarm import GDSSelector

from ..helpers import SHEETS, factorial, may_not_fit, noisy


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
@may_not_fit
def test_an_order_is_judged_on_its_own(make_selector, order):
    X, y = replicated()
    with pytest.warns(UserWarning, match=r"run number or an identifier: 'seq'\."):
        make_selector().fit(X.assign(seq=order), y)


@may_not_fit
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


@pytest.mark.parametrize(
    ("name", "response", "words"),
    [
        ("several_responses", "cost", "second response: 'gloss', 'haze', 'mass', 'ph'"),
        ("coded_and_natural", "y", "other units: 'heat', 'time', 'salt'"),
        ("replicates", "y1", "replicate of the response: 'y2', 'y3'"),
        ("dummies", "y", "a dummy: 'Dummy1'"),
        ("stored_residuals", "y", "computed from others: 'RESI1'"),
    ],
)
def test_fit_warns_of_other_roles_and_drops_nothing(name, response, words):
    X = pd.read_csv(SHEETS / f"{name}.csv").drop(columns="StdOrder", errors="ignore")
    y = X.pop(response)
    with pytest.warns(UserWarning, match=words):
        selector = GDSSelector().fit(X, y)
    assert selector.path_effects_ == list(X)


@may_not_fit
def test_indexes_in_another_order():
    X, y = replicated()
    y = X.assign(y=y).y
    with pytest.warns(UserWarning, match=r"different order.*y\.loc"):
        GDSSelector().fit(X[::-1], y)
    assert GDSSelector().fit(X.set_axis(range(5, 21)), y).important_factors_[0] == "a"
