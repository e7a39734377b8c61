"""`memory` saves work, and never changes a result."""

import joblib
import numpy as np
import pytest
from sklearn.model_selection import GridSearchCV

from sklearn_gdsarm import AllRuns, GDSARMSelector, _cache, evidence_score
from sklearn_gdsarm.design._effect import Effect
from sklearn_gdsarm.estimators import _dantzig_base
from sklearn_gdsarm.gds import _gds
from sklearn_gdsarm.shortlist import _screen
from sklearn_gdsarm.simulation import make_screening

X, y, _ = make_screening(14, 10, effect_size=1.5, random_state=0)


@pytest.fixture
def solves(monkeypatch):
    """Fit with the cache and without. Return the paths that the first fit solved."""
    counts, honest = [], _gds.solve_paths

    def counting(batch, solver):
        counts.append(len(batch.subsets))
        return honest(batch, solver)

    monkeypatch.setattr(_gds, "solve_paths", counting)
    monkeypatch.setattr(_screen, "solve_paths", counting)

    def fit(memory, X=X, y=y, **changes):
        options = {"nrep": 20, "random_state": 0, **changes}
        plain = GDSARMSelector(**options).fit(X, y)
        counts.clear()
        cached = GDSARMSelector(memory=memory, **options).fit(X, y)
        assert cached.top_models_ == plain.top_models_
        assert cached.active_effects_ == plain.active_effects_
        assert cached.shortlist_ == plain.shortlist_
        return sum(counts)

    return fit


@pytest.mark.parametrize("solver", ["cvxpy", "simplex"])
def test_only_new_repetitions_are_solved(solves, tmp_path, solver):
    assert solves(tmp_path, solver=solver) == 20
    later = {"ntop": 5, "pkeep": 0.6, "penter": 0.2, "premove": 0.3}
    assert solves(str(tmp_path), solver=solver, **later) == 0
    assert (
        solves(joblib.Memory(tmp_path / "joblib", verbose=0), solver=solver, nrep=7)
        == 0
    )
    assert solves(tmp_path, solver=solver, nrep=55) == 35
    assert solves(tmp_path, solver=solver, nrounds=3) == 5


def test_a_shortlist_is_kept(solves, tmp_path):
    assert solves(tmp_path, shortlist=6) > 20
    assert solves(tmp_path, shortlist=6, pkeep=0.5) == 0
    assert solves(tmp_path, shortlist=7) > 20


def test_another_response_gets_its_own_shortlist_and_model(solves, tmp_path):
    rng = np.random.default_rng(0)
    table = rng.normal(size=(80, 50))
    noise = rng.normal(size=80) / 2
    for columns in [0, 1], [40, 41]:
        response = table[:, columns].sum(axis=1) + noise
        assert solves(tmp_path, table, response, shortlist=5) > 20
    assert solves(tmp_path, table[:, ::-1], response, shortlist=5) > 20


def test_a_proposal_is_confirmed_once_for_each_setting(tmp_path, monkeypatch):
    rng = np.random.default_rng(0)
    table = rng.normal(size=(200, 6))
    response = table[:, 0] + rng.normal(size=200)
    calls = []

    def count(*arguments):
        calls.append(arguments)
        return [Effect.main(len(calls))]

    monkeypatch.setattr(_dantzig_base, "confirm", count)

    def fit(y=response, **changes):
        selector = GDSARMSelector(memory=tmp_path, random_state=0, **changes)
        return selector.fit(table, y).active_effects_

    assert fit() == fit(pkeep=0.3) == ["x1"]
    assert fit(heredity="weak") == ["x2"]
    assert fit(threshold="0.5*max") == ["x3"]
    assert fit(response + table[:, 5] / 1000) == ["x4"]
    assert fit(pkeep=0, penter=1, premove=1) == ["x5"]  # another proposal


def test_whatever_a_repetition_depends_on_misses(solves, tmp_path, monkeypatch):
    solves(tmp_path)
    for change in [
        {"y": y + np.eye(14)[3] * 1e-6},
        {"X": X[:, ::-1]},
        {"random_state": 1},
        {"nint": 0.5},
        {"ndelta": 4},
        {"threshold": "0.2*max"},
        {"criterion": "aicc"},
        {"heredity": "weak"},
        {"force": [0]},
        {"block": 9},
    ]:
        assert solves(tmp_path, **change) == 20
    monkeypatch.setattr(_cache, "__version__", "99")
    assert solves(tmp_path) == 20


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:-12] + bytes([data[-12] ^ 1]) + data[-11:],
    ],
)
def test_a_damaged_cache_costs_only_time(solves, tmp_path, damage):
    solves(tmp_path)
    for path in tmp_path.rglob("*.pkl"):
        path.write_bytes(damage(path.read_bytes()))
    assert solves(tmp_path) == 20
    assert solves(tmp_path) == 0
    for path in (path for path in tmp_path.rglob("*") if path.is_file()):
        path.write_bytes(b"\xff" + damage(path.read_bytes()))
    assert solves(tmp_path) == 20


def test_a_folder_that_cannot_be_made_costs_only_time(solves, tmp_path):
    (tmp_path / "file").touch()
    with pytest.warns(UserWarning, match="memory cannot be used"):
        assert solves(tmp_path / "file" / "cache") == 20


def test_there_is_no_hidden_cache(solves):
    assert solves(None) == solves(None) == 20


@pytest.mark.slow
def test_processes_can_share_a_cache(tmp_path):
    grid = {"nrep": [0.5, 1.0], "pkeep": [0.2, 0.5], "n_jobs": [None, 2]}
    scores = [
        GridSearchCV(
            GDSARMSelector(random_state=0, memory=memory),
            grid,
            scoring=evidence_score,
            cv=AllRuns(),
            n_jobs=2,
        )
        .fit(X, y)
        .cv_results_["mean_test_score"]
        .tolist()
        for memory in (None, tmp_path)
    ]
    assert scores[0] == scores[1]
