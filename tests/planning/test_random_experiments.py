"""Whatever small and awkward experiment was fitted, every report on it works."""

import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sklearn_gdsarm import (
    ModelAveragingSelector,
    anova,
    best_settings,
    follow_up,
    forecast,
)
from sklearn_gdsarm.inspection import HalfNormalDisplay, ResidualDisplay

RESPONSES = {
    "normal": lambda signal, rng: rng.normal(signal),
    "skewed": lambda signal, rng: np.exp(rng.normal(2 * signal)),
    "counts": lambda signal, rng: rng.poisson(np.exp(signal)),
    "exact": lambda signal, rng: signal + 5,
    "slipped": lambda signal, rng: (signal + 9) * np.r_[100, np.ones(len(signal) - 1)],
    "classes": lambda signal, rng: np.where(rng.normal(signal) > 0, "pass", "fail"),
}


@pytest.mark.slow
@settings(max_examples=settings().max_examples // 2)
@given(
    seed=st.integers(0, 10**6),
    n_runs=st.integers(8, 14),
    kind=st.sampled_from(list(RESPONSES)),
    roles=st.sampled_from(
        [{}, {"block": "lot"}, {"whole_plot": "lot"}, {"force": ["b"]}]
    ),
    goal=st.sampled_from(["max", "min", 1.0]),
)
def test_every_report_works(seed, n_runs, kind, roles, goal):
    rng = np.random.default_rng(seed)
    X = pd.DataFrame(
        {
            "a": rng.permutation(np.resize([-1, 1], n_runs)),
            "b": rng.choice([0, 1, 2], n_runs, p=[0.8, 0.1, 0.1]),
            "c": rng.choice(["ash", "elm"], n_runs),
            "lot": rng.integers(0, 3, n_runs),
        }
    )
    y = RESPONSES[kind](X.a.to_numpy() + X.b.to_numpy() / 2, rng)
    y[-2:] = (
        y[-2:] if len(set(y)) > 1 else {"classes": ["pass", "fail"]}.get(kind, [0, 1])
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        selector = ModelAveragingSelector(width=40, **roles).fit(X, y)
    assert "nan" not in str(selector.summary())
    assert 0 <= selector.outlier_probability_.sum() <= 2 + 1e-9
    assert "nan" not in str(anova(selector, X, y))
    guess = forecast(selector, X, y, X)
    assert np.isfinite(guess.predicted).all()
    assert (guess.low <= guess.high).all()
    assert "confirming run" in str(best_settings(selector, X, y, goal))
    assert 0 <= follow_up(selector, X, y, 2).overlap <= 1 + 1e-6
    assert len(HalfNormalDisplay.from_estimator(selector, X, y).contrasts) >= 5
    assert np.isfinite(ResidualDisplay.from_estimator(selector, X, y).residuals).all()
    plt.close("all")
