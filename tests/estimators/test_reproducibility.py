"""One result, wherever and however often it is computed; and no half-done fits."""

import os
import pickle

import joblib
import numpy as np
import pytest
from distributed import Client, LocalCluster, get_task_stream
from joblib.externals.loky.process_executor import TerminatedWorkerError
from numpy.testing import assert_array_equal, assert_equal
from sklearn.exceptions import NotFittedError
from sklearn.utils.validation import check_is_fitted

from sklearn_gdsarm import GDSARMSelector, GDSSelector
from sklearn_gdsarm.estimators import _expander
from sklearn_gdsarm.fitting import _selection
from sklearn_gdsarm.gds import _gds, _repetitions
from sklearn_gdsarm.simulation import make_screening, screening_study

from ..helpers import clear_experiment, load_design, may_not_fit


def state(estimator):
    pickled = estimator.__getstate__()
    return {name: value for name, value in pickled.items() if name.endswith("_")}


def hard_experiment():
    X, y, _ = make_screening(
        design=load_design("n12_m8"), effect_size=1, random_state=0
    )
    return X, y.round()


@pytest.mark.slow
@pytest.mark.parametrize("backend", ["loky", "threading"])
@pytest.mark.parametrize(("solver", "nrounds"), [("cvxpy", 2), ("simplex", 75)])
def test_any_n_jobs_and_back_end(backend, solver, nrounds):
    selector = GDSARMSelector(solver=solver, nrounds=nrounds, random_state=3)
    expected = state(selector.fit(*hard_experiment()))
    for n_jobs in (2, 3):
        with joblib.parallel_config(backend=backend):
            selector.set_params(n_jobs=n_jobs).fit(*hard_experiment())
        assert_equal(state(selector), expected)


@pytest.mark.slow
def test_fit_and_study_on_a_dask_cluster():
    X, y = hard_experiment()

    def work():
        selector = GDSARMSelector(random_state=0).fit(X, y)
        study = screening_study(GDSSelector(), X, n_responses=2, random_state=0)
        return state(selector), vars(study)

    expected = work()
    # With dashboard_address=None the scheduler still takes port 8787, and warns if a
    # cluster in another test process has it.
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        with joblib.parallel_config(backend="dask"), get_task_stream(client) as stream:
            assert_equal(work(), expected)
        assert len(stream.data) >= 16


@pytest.mark.slow
def test_earlier_fits_and_the_global_seed_do_not_matter(make_estimator):
    expected = state(make_estimator().fit(*hard_experiment()))
    X, y = hard_experiment()
    used = make_estimator().fit(*clear_experiment()).fit(X, y[::-1])
    assert_equal(state(used.fit(X, y)), expected)
    assert not hasattr(used.fit(X.to_numpy(), y), "feature_names_in_")


def test_pickling(make_estimator):
    X, y = hard_experiment()
    fitted = make_estimator().fit(X, y)
    restored = pickle.loads(pickle.dumps(fitted))
    assert_equal(state(restored), state(fitted))
    assert_array_equal(restored.transform(X), fitted.transform(X))
    assert_equal(state(restored.fit(X, y)), state(fitted))


def test_fitted_state_is_arrays_and_plain_values(make_estimator):
    def is_plain(value):
        if type(value) is dict:
            return all(map(is_plain, [*value, *value.values()]))
        if type(value) in (list, tuple) or getattr(value, "dtype", None) == np.dtype(
            object
        ):
            return all(map(is_plain, value))
        return type(value) in (np.ndarray, str, int, float, bool, type(None))

    for name, value in state(make_estimator().fit(*clear_experiment())).items():
        assert is_plain(value), name


def assert_unfitted(estimator):
    assert not state(estimator)
    with pytest.raises(NotFittedError):
        check_is_fitted(estimator)


def raiser(error):
    def fail(*args, **kwargs):
        raise error

    return fail


@pytest.mark.parametrize("error", [KeyboardInterrupt, MemoryError])
def test_interruption_leaves_no_mixed_state(make_estimator, error, monkeypatch):
    estimator = make_estimator().fit(*clear_experiment())
    # The last steps of a fit, when most attributes have been set.
    monkeypatch.setattr(_selection, "find_aliases", raiser(error))
    monkeypatch.setattr(_expander, "warn_of_odd_columns", raiser(error))
    with pytest.raises(error):
        estimator.fit(*hard_experiment())
    assert_unfitted(estimator)


@pytest.mark.parametrize("selector", [GDSSelector(), GDSARMSelector()])
@may_not_fit
def test_solver_failure_leaves_no_mixed_state(selector, monkeypatch):
    selector.fit(*clear_experiment())
    monkeypatch.setattr(_gds, "solve_paths", raiser(RuntimeError("no optimum")))
    with pytest.raises(RuntimeError, match="no optimum"):
        selector.fit(*hard_experiment())
    assert_unfitted(selector)


@may_not_fit
def test_death_of_a_worker_leaves_no_mixed_state(monkeypatch):
    selector = GDSARMSelector().fit(*clear_experiment())
    parent = os.getpid()
    monkeypatch.setattr(
        _repetitions, "_repeat_gds", lambda *_: os.getpid() == parent or os._exit(1)
    )
    with pytest.raises(TerminatedWorkerError):
        selector.set_params(n_jobs=2).fit(*hard_experiment())
    assert_unfitted(selector)
