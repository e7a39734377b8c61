"""The answer claims no more than the runs show, with the digits that it needs."""

import numpy as np
import pytest

from sklearn_gdsarm import ModelAveragingSelector, best_settings
from sklearn_gdsarm.inspection import ContourDisplay

from ..helpers import factorial, fraction, may_not_fit, noisy

X = factorial(**dict.fromkeys("ABCD", (-1, 1)))


def test_a_forced_factor_matters_only_if_the_runs_show_it(make_selector):
    answer = make_selector(force=["C"]).fit(X, noisy(5 * X.A)).summary().answer
    assert "for y: A" in answer[0]
    assert answer[0].count("C") == 1
    assert answer[0].endswith("Forced into the model, but not shown to matter: C.")
    assert "Perhaps (forced, and not clear): C " in " ".join(answer)


def test_an_effect_that_is_less_likely_than_not_is_no_fact():
    design = fraction(4, [(0, 1, 2), (0, 1, 3), (0, 2, 3), (1, 2, 3)])
    y = noisy(3 * design[:, 0] * (design[:, 1] + design[:, 2]))
    selector = ModelAveragingSelector(joint_probability=0).fit(design, y)
    hedged = [line.startswith("Perhaps") for line in selector.summary().answer[1:]]
    chances = [selector.effect_probability_[e] for e in selector.active_effects_]
    assert sum(hedged) == sum(p < 0.5 for p in chances) > 0


@may_not_fit
def test_digits_tell_numbers_apart():
    y = 50 * np.exp(noisy(X @ [0.02, 0.6, 0.5, 0], deviation=0.001))
    runs = X.assign(B=1e7 + 2.5 * X.B)
    selector = ModelAveragingSelector().fit(runs, y)
    assert "a factor of 1.04" in str(selector.summary().answer)
    assert "from 9999997.5 to 10000002.5" in str(selector.summary().answer)
    assert "10000002.5" in str(best_settings(selector, runs, y))
    y = noisy(1e8 + X.A + 30 * (X.index == 3), deviation=0.01)
    warning = ModelAveragingSelector().fit(X, y).summary().lack_of_fit
    assert "It is 1000000" in warning
    assert "suggest 99999999." in warning


def test_a_chance_is_between_0_and_1():
    runs = factorial(2, **dict.fromkeys("ABCD", (-1, 1)))
    y = np.where(runs.A + runs.B + runs.C > 0, "pass", "fail")
    selector = ModelAveragingSelector().fit(runs, y)
    drawn = ContourDisplay.from_estimator(selector, runs, y, ["A", "B"])
    assert drawn.predicted.max() == pytest.approx(1)
    assert best_settings(selector, runs, y).best_run["predicted"] <= 1
