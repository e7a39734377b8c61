"""No answer rests on a precision that the readings do not have."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_gdsarm import GDSSelector, ModelAveragingSelector, forecast
from sklearn_gdsarm.design._error_model import ErrorModel
from sklearn_gdsarm.tables._response import read_response

from ..helpers import fraction, load_design

HALF = fraction(3, [(0, 1, 2)])


@pytest.mark.parametrize(
    ("y", "step"),
    [
        ([3, 4, 7, 12], 1),
        ([20.1, 20.4, 19.9, 31.0], 0.1),
        (np.float32([20.1, 20.4, 19.9, 31.0]), 0.1),
        ([2.5, 3, 4.5, 7], 0.5),
        ([1200, 900, 1500, 1100], 100),
        ([1e-9, 3e-9, 4e-9, -2e-9], 1e-9),
        ([0, 1, 1, 0], 0),
        (np.sqrt([2, 3, 5, 7]), 0),
    ],
)
def test_the_step_of_the_readings(y, step):
    assert read_response(np.array(y), 4).step == pytest.approx(step, rel=1e-6, abs=0)


def test_the_least_variance_is_that_of_rounding_on_every_scale():
    exact = np.random.default_rng(0).uniform(5, 50, 20000)
    recorded = read_response(exact.round(), 20000)
    for scale in map(ErrorModel, ["linear", "sqrt", "log"]):
        response = scale.response(recorded)
        errors = (response.values - scale.transform(exact)) / response.norm
        assert response.least_variance == pytest.approx(errors.var(), rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("make", [ModelAveragingSelector, GDSSelector])
def test_clean_whole_numbers_seldom_get_an_outlier(make):
    rng = np.random.default_rng(0)
    named = 0
    for _ in range(40):
        y = np.round(20 + HALF[:, :2] @ [3, 2.5] + rng.normal(0, 0.4, 8))
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            make().fit(HALF, y)
        named += any("disagrees with the others" in str(w.message) for w in said)
    assert named <= 2


@pytest.mark.parametrize("make", [ModelAveragingSelector, GDSSelector])
def test_a_run_that_is_far_off_is_still_an_outlier(make):
    X = fraction(4)
    y = 20 + X[:, :2] @ [3, 2] + 9 * (np.arange(16) == 5)
    with pytest.warns(UserWarning, match="row 5 .* disagrees"):
        make().fit(X, y)


@pytest.mark.parametrize("step", [1, 0.01, 1000])
def test_an_interval_is_no_narrower_than_the_rounding(step):
    y = step * (22 + HALF[:, :2] @ [3, 2])
    guess = forecast(ModelAveragingSelector().fit(HALF, y), HALF, y, HALF)
    assert_allclose(guess.predicted, y, atol=0.2 * step)
    widths = (guess.high - guess.low) / step
    assert 0.9 < widths.min() <= widths.max() < 3


@pytest.mark.parametrize("design", [fraction(3), fraction(4), load_design("n12_m8")])
@pytest.mark.parametrize(
    "sizes", [(30, 20, 1), (1, 1, 1), (10, 10, 10), (np.pi, 2, 1e-3)]
)
def test_a_response_without_noise_gets_its_exact_model(design, sizes):
    """With settings of 0 and 1, each effect can be as small as the step."""
    X = (np.asarray(design) + 1) / 2
    y = 100 + X[:, :3] @ sizes
    selector = ModelAveragingSelector().fit(X, y)
    assert selector.active_effects_ == ["x0", "x1", "x2"]
    assert_allclose(selector.predict(X), y)
