from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from sklearn_gdsarm.regression._beam import best_few
from sklearn_gdsarm.regression._criteria import best_first, in_units_of_y, score_models
from sklearn_gdsarm.regression._forward import Forward
from sklearn_gdsarm.regression._heredity import enforce_heredity
from sklearn_gdsarm.regression._least_squares import residual_ss, rss_after_dropping
from sklearn_gdsarm.regression._stepwise import p_value, stepwise

from ..helpers import all_effects, candidates_of, fraction, load_design


def noisy_experiment(seed):
    X, rng = load_design("n18_m22").iloc[:, :8], np.random.default_rng(seed)
    E = all_effects(X)
    y = E[:, [0, 3, 5, 9]] @ rng.normal(0, 1.5, 4) + rng.normal(size=18)
    return candidates_of(X, y), lambda model: sm.OLS(
        y, np.c_[np.ones(18), E[:, list(model)]]
    ).fit()


def test_criteria_match_statsmodels_up_to_a_constant():
    c, ols = noisy_experiment(0)
    models = [(), (0,), (0, 3), (1, 5, 9, 20)]
    k = np.array([len(model) for model in models])
    bic, aic, aicc = (
        in_units_of_y(c, score_models(c, models, name))
        for name in ("bic", "aic", "aicc")
    )
    constant = 18 * (np.log(2 * np.pi) + 1)
    assert_allclose(bic + constant + np.log(18), [ols(m).bic for m in models])
    assert_allclose(aic + constant + 2, [ols(m).aic for m in models])
    assert_allclose(aicc - aic, 2 * k * (k + 1) / (18 - k - 1))


def test_unusable_models_are_skipped_and_the_smaller_exact_fit_wins():
    X = fraction(3, [(0,)])
    c = candidates_of(X, X[:, 0])
    scores = score_models(c, [(0,), (0, 1), (0, 3), (0, 1, 2, 4, 5, 7, 8)], "bic")
    assert scores[0] < scores[1] < scores[2] == scores[3] == np.inf


def test_ties_go_to_the_smaller_model_then_the_earlier():
    scored = [
        ((1, 2), 1.0),
        ((4,), 1 + 1e-9),
        ((3,), 1.0),
        ((5,), np.inf),
        ((6, 7), 0.9),
    ]
    assert [model for model, _ in best_first(scored)] == [(6, 7), (4,), (3,), (1, 2)]


def test_p_values_match_statsmodels():
    c, ols = noisy_experiment(0)
    model = (0, 3, 5, 9, 20)
    [rss] = residual_ss(c, [model])
    ours = [p_value(c, higher, rss, 5) for higher in rss_after_dropping(c, model)]
    assert_allclose(ours, ols(model).pvalues[1:], rtol=1e-8)


@pytest.mark.parametrize("seed", range(12))
def test_stepwise_matches_one_written_with_statsmodels(seed):
    c, ols = noisy_experiment(seed)
    start, pool = (1, 2, 9, 20), [*range(8), 9, 20]
    model, seen = start, []
    while model not in seen:
        seen.append(model)
        p, effect = min(
            (ols((*model, e)).pvalues[-1], e) for e in pool if e not in model
        )
        if p < 0.01:
            model = tuple(sorted((*model, effect)))
        p, effect = max(zip(ols(model).pvalues[1:], model, strict=True), default=(0, 0))
        if p > 0.05:
            model = tuple(e for e in model if e != effect)
    assert stepwise(c, start, pool, 0.01, 0.05) == model


def test_stepwise_stops_on_a_cycle_and_keeps_forced_effects():
    c, _ = noisy_experiment(0)
    assert 7 in stepwise(
        replace(c, forced=(7,)), (7,), range(8), penter=1.0, premove=0.0
    )


def test_heredity():
    c = candidates_of(fraction(4), np.arange(16))
    model = (0, 1, 4, 5, 9)  # x0, x1, x0:x1, x0:x2, x2:x3
    assert enforce_heredity(c, model, None) == model
    assert enforce_heredity(c, model, "weak") == (0, 1, 4, 5)
    assert enforce_heredity(c, model, "strong") == (0, 1, 4)


def test_the_beam_takes_ties_together():
    merit = np.array([1.0, 5.0, 3.0, 3.0 + 1e-9, -np.inf])
    assert [best_few(merit, n).tolist() for n in (2, 3, 9)] == [
        [1],
        [1, 2, 3],
        [0, 1, 2, 3],
    ]
    assert best_few(np.zeros(5), 2).tolist() == [0, 1]


def test_growing_a_model_matches_refitting_it():
    c, ols = noisy_experiment(0)
    beam = Forward.start(c, np.array([[3]])).add(np.array([0, 0]), np.array([0, 9]))
    for model, row in zip(beam.models.tolist(), beam.rss_after_adding(), strict=True):
        refits = [
            np.inf if e in model else 1 - ols([*model, e]).rsquared for e in beam.pool
        ]
        assert_allclose(row, refits)
