from collections import Counter

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_gdsarm import GDSARMSelector, GDSSelector
from sklearn_gdsarm.simulation import make_screening

from ..helpers import clear_experiment, load_design, load_experiment, may_not_fit

PUBLISHED = {
    "cast_fatigue": ("F", "A:E", "F:G"),
    "compound_extraction": ("C", "D", "A:D"),
}


def answers(name, n_seeds, **options):
    X, y = load_experiment(name)
    fits = (
        GDSARMSelector(solver="simplex", random_state=seed, **options).fit(X, y)
        for seed in range(n_seeds)
    )
    return Counter(tuple(fit.active_effects_) for fit in fits)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "share"), [("cast_fatigue", 0.35), ("compound_extraction", 0.72)]
)
def test_published_answer_is_the_most_frequent(name, share):
    [(answer, count)] = answers(name, 400).most_common(1)
    assert answer == PUBLISHED[name]
    assert count / 400 == pytest.approx(share, abs=0.08)


@pytest.mark.slow
@pytest.mark.parametrize("name", PUBLISHED)
def test_many_rounds_give_the_published_answer_for_most_seeds(name):
    assert answers(name, 10, nrounds=301)[PUBLISHED[name]] >= 9


@pytest.mark.parametrize(
    ("m", "options", "expected"),
    [
        (7, {}, (21, 5, 20)),  # the paper's four examples
        (8, {}, (28, 6, 20)),
        (16, {}, (120, 24, 20)),
        (22, {}, (231, 47, 24)),
        (1, {}, (1, 0, 1)),
        (2, {}, (1, 1, 1)),
        (5, {"nrep": 4, "nint": 99, "ntop": 99}, (4, 10, 4)),
        (5, {"nint": 1.0}, (10, 10, 10)),
        (5, {"nint": 1}, (10, 1, 10)),
        (5, {"nint": 0.25, "ntop": 3}, (10, 3, 3)),
    ],
)
def test_sizes(m, options, expected):
    X = load_design("n18_m22").iloc[:, :m]
    y = np.random.default_rng(0).normal(3 * X.x1)
    selector = GDSARMSelector(solver="simplex", random_state=0, **options).fit(X, y)
    assert (selector.nrep_, selector.nint_, selector.ntop_) == expected
    assert len(selector.top_models_) == selector.ntop_
    assert "x1" in selector.active_effects_


@pytest.mark.parametrize(("nint", "interactions"), [(0, False), (1.0, True)])
def test_a_repetition_is_gds(nint, interactions):
    X, y, _ = make_screening(14, 9, effect_size=1, random_state=0)
    [top] = GDSARMSelector(nrep=1, nint=nint).fit(X, y).top_models_
    gds = GDSSelector(interactions=interactions).fit(X, y)
    assert top["effects"] == gds.active_effects_
    assert top["criterion"] == pytest.approx(gds.criterion_.min())


def test_without_stepwise_the_frequent_effects_are_the_answer():
    X, y, _ = make_screening(20, 12, effect_size=1.5, random_state=0)
    selector = GDSARMSelector(penter=0, premove=1, random_state=0).fit(X, y)
    votes = Counter(e for model in selector.top_models_ for e in model["effects"])
    assert selector.effect_frequency_ == {e: count / 20 for e, count in votes.items()}
    assert (
        set(selector.active_effects_)
        == {e for e in votes if votes[e] >= 5}
        != set(votes)
    )


def test_rounds_are_single_fits_and_a_majority_decides():
    X, y, _ = make_screening(12, 8, effect_size=1.5, random_state=0)
    options = {"solver": "simplex", "random_state": np.random.RandomState(0)}
    singles = [GDSARMSelector(**options).fit(X, y) for _ in range(6)]
    voted = GDSARMSelector(solver="simplex", nrounds=6, random_state=0).fit(X, y)
    votes = Counter(e for single in singles for e in single.active_effects_)
    assert min(votes.values()) < 6
    assert voted.effect_vote_ == {e: count / 6 for e, count in votes.items()}
    assert set(voted.active_effects_) == {e for e in votes if votes[e] > 3}
    assert_allclose(
        voted.factor_frequency_, np.mean([s.get_support() for s in singles], axis=0)
    )
    assert_array_equal(singles[0].factor_frequency_, singles[0].get_support())


@may_not_fit
def test_progress(capsys):
    GDSARMSelector(random_state=0).fit(*clear_experiment())
    assert not capsys.readouterr().out
    GDSARMSelector(verbose=1, random_state=0).fit(*clear_experiment())
    lines = capsys.readouterr().out.splitlines()
    assert len(lines) > 3
    assert all(line.endswith("remaining") for line in lines)
    assert lines[-1].startswith("15/15 repetitions")
