"""The prior is a distribution, and the search ranks by it."""

from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_gdsarm import ModelAveragingSelector
from sklearn_gdsarm.averaging._crowded import Crowded
from sklearn_gdsarm.averaging._prior import PriorSettings, Screening
from sklearn_gdsarm.averaging._sparse import ModelPrior

from ..helpers import factorial, load_design, may_not_fit, noisy

TWO, THREE = [-1, 1], [-1, 0, 1]
TABLES = {
    "curves": factorial(a=THREE, b=THREE, c=TWO),
    "labels": factorial(a=THREE, b=list("xyz")),
    "centre runs": factorial(a=TWO, b=TWO, c=TWO).reindex(range(11), fill_value=0),
}
SETTINGS = [
    PriorSettings(),
    PriorSettings(heredity="weak"),
    PriorSettings(heredity="strong"),
    PriorSettings(0.6, 0.1, 0.0),
    PriorSettings(0.1, 0.0, 0.0),
]


def candidates_of(X, force, monkeypatch):
    seen, select = [], ModelAveragingSelector._select

    def spy(self, experiment):
        seen.append(experiment.candidates)
        return select(self, experiment)

    monkeypatch.setattr(ModelAveragingSelector, "_select", spy)
    ModelAveragingSelector(force=force, width=1).fit(X, noisy(X.a))
    return seen[0]


@pytest.mark.slow
@pytest.mark.parametrize("component", [Screening, Crowded])
@pytest.mark.parametrize("force", [None, "a"])
@pytest.mark.parametrize("table", TABLES)
def test_each_component_sums_to_one(component, force, table, monkeypatch):
    candidates = candidates_of(TABLES[table], force, monkeypatch)
    free = sorted(set(range(len(candidates.effects))) - set(candidates.forced))
    for settings in SETTINGS:
        prior, total = component(candidates, settings), 0
        for k in range(len(free) + 1):
            listed = [(*candidates.forced, *some) for some in combinations(free, k)]
            models = np.array(listed, dtype=int)
            log_prior = prior.log_probability(models)
            total += np.exp(log_prior).sum()
            for model in models[np.isfinite(log_prior)][:3]:
                others = np.setdiff1d(free, model)
                larger = np.c_[np.tile(model, (len(others), 1)), others]
                ranks = prior.after_adding(model[None])[0, others]
                assert_allclose(ranks, prior.log_probability(larger))
        assert total == pytest.approx(1)


@may_not_fit
def test_no_interaction_is_selected_where_none_is_expected():
    X = factorial(3, a=TWO, b=TWO, c=TWO)
    selector = ModelAveragingSelector(interactions_per_factor=0, orphan_interactions=0)
    selector.fit(X, noisy(X.a + X.b + X.a * X.b))
    assert selector.effect_probability_["a:b"] == 0


@pytest.mark.parametrize(
    ("m", "force", "alone"), [(12, None, False), (13, None, True), (13, "a", False)]
)
def test_beyond_twelve_free_factors_screening_has_it_all(m, force, alone, monkeypatch):
    X = load_design("n24_m16").iloc[:, :m].set_axis(list("abcdefghijklm")[:m], axis=1)
    candidates = candidates_of(X, force, monkeypatch)
    models, settings = np.array([[0, 1, m + 3]]), PriorSettings()
    whole = ModelPrior(candidates, settings, 0.0).log_probability(models)
    screening = Screening(candidates, settings).log_probability(models)
    assert np.allclose(whole, screening + np.log(0.95)) == alone
