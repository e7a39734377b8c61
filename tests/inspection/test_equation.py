"""The printed equation, evaluated as a spreadsheet would, gives the fit."""

import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_gdsarm import GDSSelector, ModelAveragingSelector
from sklearn_gdsarm.inspection import ResidualDisplay

from ..helpers import factorial, may_not_fit, noisy


def evaluate(text, columns):
    text = re.sub(r"\[(.*?)\]", lambda m: m[1].replace(" ", "_"), text)
    names = {name.replace(" ", "_"): columns[name] for name in columns}
    return eval(
        text.replace("=", "==").replace("^", "**"),
        {"ln": np.log, "sqrt": np.sqrt, **names},
    )


@pytest.mark.slow
@pytest.mark.parametrize("offset", [0, 1500, -1e9])
@pytest.mark.parametrize("scale", ["linear", "log", "sqrt", "auto"])
@may_not_fit
def test_the_equation_reproduces_the_fit(offset, scale):
    X = factorial(
        heat=[0, 1.5, 4, 5], wood=["ash", "elm", "oak"], fan=[False, True], day=[1, 2]
    )
    X["top coat"] = np.where((X.day == 1) == X.fan, "no", "yes")
    z = (X.heat - 3) ** 2 / 4 + X.heat * (X.wood == "elm") / 3 + X.fan * X.heat / 4
    y = np.exp(noisy(z + X.day / 2 + (X["top coat"] == "no"), deviation=0.05))
    y[0] *= scale == "auto"  # a zero shifts the log scale
    X["heat"] += offset
    selector = ModelAveragingSelector(block="day", response_scale=scale, width=50).fit(
        X, y
    )
    left, right = selector.summary().equation.split(" = ")
    shown = ResidualDisplay.from_estimator(selector, X, y)
    plt.close()
    assert "^2" in right or scale != "log"
    assert_allclose(evaluate(right, X), shown.fitted, atol=1e-5 * np.ptp(shown.fitted))
    assert_allclose(evaluate(left, {"y": y}), shown.fitted + shown.residuals, atol=1e-9)


def test_round_numbers_stay_round():
    X = factorial(heat=[150, 170], stir=["no", "yes"], c=[0, 1])
    y = (4 + 0.25 * X.heat - 3 * (X.stir == "yes")).rename("gain")
    summary = GDSSelector().fit(X, y).summary()
    assert summary.equation == 'gain = 4 + 0.25*heat - 3*(stir="yes")'
    assert summary.equation in str(summary)
