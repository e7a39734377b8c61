"""Input that gets an error naming the cause."""

import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pytest

from sklearn_gdsarm import GDSARMSelector, GDSSelector, InteractionExpander

from ..helpers import ESTIMATORS, clear_experiment


def coded_output(estimator, X):
    """A selector's `transform` only picks columns; `predict` reads them."""
    return getattr(estimator, "predict", estimator.transform)(X)


def with_cell(X, value, dtype=object):
    X = X.astype({"C": dtype})
    X.loc[5, "C"] = value
    return X


@pytest.mark.slow
@pytest.mark.parametrize(
    ("value", "dtype", "message"),
    [
        (np.nan, float, "missing"),
        (None, object, "missing"),
        (pd.NA, "Int64", "missing"),
        (np.nan, "category", "missing"),
        (" ", object, "missing"),
        ("NA", object, "missing"),
        (np.inf, float, "infinite"),
        ("-inf", object, "infinite"),
        (1.7e308, float, "huge"),
        ("l", object, "text 'l'"),
    ],
)
def test_bad_cell(make_estimator, value, dtype, message):
    X, y = clear_experiment()
    pattern = f"Column 'C' has .*{message}.* in row 5"
    with pytest.raises(ValueError, match=pattern):
        make_estimator().fit(with_cell(X, value, dtype), y)
    with pytest.raises(ValueError, match=pattern):
        coded_output(make_estimator().fit(X, y), with_cell(X, value, dtype))


def test_missing_in_other_containers(make_estimator):
    X, y = clear_experiment()
    holed = with_cell(X, np.nan, float)
    masked = np.ma.masked_array(X.to_numpy(), holed.isna().to_numpy())
    for table in (pl.from_pandas(holed), holed.to_numpy().tolist(), masked):
        with pytest.raises(ValueError, match=r"Column '(C|x2)' has a missing.* row 5"):
            make_estimator().fit(table, y)


@pytest.mark.parametrize(
    ("column", "error", "message"),
    [
        ([f"{i},5" for i in range(24)], ValueError, "'C' is text with 24 levels"),
        (pd.date_range("2020-01-01", periods=24), TypeError, "'C' holds dates"),
        ([[1]] * 24, TypeError, "'C' holds a list.*row 0"),
        ([1j] * 24, ValueError, "Complex data not supported: Column 'C'"),
    ],
)
def test_bad_column(make_estimator, column, error, message):
    X, y = clear_experiment()
    with pytest.raises(error, match=message):
        make_estimator().fit(X.assign(C=column), y)


def test_level_unseen_in_fit(make_estimator):
    X, y = clear_experiment()
    X["C"] = X.C.map({-1: "low", 1: "high"})
    fitted = make_estimator().fit(X, y)
    with pytest.raises(ValueError, match=r"'C'.*'mid', unseen.*row 5.*'low' or 'high'"):
        coded_output(fitted, with_cell(X, "mid"))


@pytest.mark.slow
@pytest.mark.parametrize("labels", [list("ABCDEF"), [1, 2, 3, 4, 5, 6]])
def test_reordered_columns(make_estimator, labels):
    X, y = clear_experiment()
    X = X.set_axis(labels, axis=1)
    fitted = make_estimator().fit(X, y)
    for table in (X.iloc[:, ::-1], X.iloc[:, ::-1].to_dict("list")):
        with pytest.raises(ValueError, match="same order"):
            fitted.transform(table)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda X: X.iloc[:1], "Too few runs: X has 1 sample"),
        (lambda X: X.A, "Reshape your data"),
        (lambda X: X.iloc[:, :0], "0 feature"),
        (lambda X: X.set_axis(list("AACDEF"), axis=1), "several columns named 'A'"),
        (lambda X: [[1, 2], [1]], "rows have different lengths"),
        (lambda X: {"A": [1, 2], "B": [1]}, "Column 'B' has shape"),
    ],
)
def test_bad_shape(make_estimator, spoil, message):
    X, y = clear_experiment()
    with pytest.raises(ValueError, match=message):
        make_estimator().fit(spoil(X), y)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda y: y.mask(y.index == 3), r"y has a missing value \(NaN\) in row 3"),
        (lambda y: y.mask(y.index == 3, np.inf), "y has an infinite.*row 3"),
        (lambda y: ["good", *y[1:]], "y has the text 'good' in row 0"),
        (lambda y: ["good", "fair", "bad"] * 8, "y is text with 3 classes"),
        (lambda y: np.c_[y, y], "several responses"),
        (lambda y: pd.DataFrame({"a": y, "b": y}), "several responses"),
        (lambda y: y[:-1], "X has 24 rows and y has 23"),
        (lambda y: None, "requires y"),
    ],
)
def test_bad_response(make_selector, spoil, message):
    X, y = clear_experiment()
    with pytest.raises(ValueError, match=message):
        make_selector().fit(X, spoil(y))


def test_too_few_runs(make_selector):
    X, y = clear_experiment()
    with pytest.raises(ValueError, match=r"3 sample.*at least 4"):
        make_selector().fit(X[:3], y[:3])
    with pytest.raises(ValueError, match="force holds 4 columns, but 5 runs"):
        make_selector(force=[0, 1, 2, 3]).fit(X[:5], y[:5])


def test_integer_in_force_that_could_mean_two_columns(make_selector):
    X, y = clear_experiment()
    with pytest.raises(ValueError, match="both a position and another column's name"):
        make_selector(force=[2]).fit(X.set_axis(range(1, 7), axis=1), y)


INVALID = {
    "block": ["Z", [6], 2.5],
    "categorical": [["Z"], True],
    "criterion": ["BIC", None],
    "curvature": ["yes", None, 2],
    "force": [["Z"], [6], [-1], [True], [1.0], 2.5, iter("A")],
    "heredity": ["none", True],
    "interactions": ["yes", None],
    "interactions_per_factor": [-1, np.inf],
    "joint_probability": [-0.1, 1.5, None],
    "main_effect_share": [0, 1],
    "max_effect_size": [0, np.nan],
    "memory": [1, ["cache"]],
    "mode": ["design", None],
    "max_factors": [0, 1.5, "auto"],
    "min_factors": [-1, 1.5, 7],
    "min_probability": [1.1, "0.3"],
    "outlier_probability": [-0.1, 1, None],
    "repeats": ["copies", None],
    "response_scale": ["logit", None],
    "whole_plot": ["Z", 6, ["A"], True],
    "n_jobs": [0, 1.5],
    "ndelta": [0, 2.0, True],
    "nint": [-1, 0.0, 1.5, "all", True, np.nan],
    "nrep": [0, 0.0, np.inf, 1e308, True, "many", None],
    "nrounds": [0, "auto"],
    "ntop": [0, 0.5],
    "null_probability": [1, -0.1],
    "orphan_interactions": [-1],
    "output": ["columns", ["factors"]],
    "penter": [-0.1, np.nan],
    "pkeep": [1.5, None],
    "premove": [2],
    "random_state": ["seed", -1],
    "shortlist": [0, 1.5, "all", True],
    "solver": ["glpk?", None],
    "terms": [["A:Z"], ["A:B", "B:A"], [0]],
    "threshold": ["max", "1.5*max", -1, np.nan, None],
    "verbose": [-1, "yes"],
    "width": [0, 1.5],
}


@pytest.mark.parametrize(
    ("kind", "name"),
    [(kind, name) for kind, make in ESTIMATORS.items() for name in make().get_params()],
)
def test_each_invalid_parameter_is_named(kind, name):
    X, y = clear_experiment()
    for value in INVALID[name]:
        with pytest.raises((ValueError, TypeError), match=f"^{name}"):
            ESTIMATORS[kind](**{name: value}).fit(X, y)


def assert_refused_without_allocating(estimator, shape, message):
    X = np.broadcast_to(np.resize([-1.0, 1.0], shape[0])[:, None], shape)
    y = np.arange(shape[0], dtype=float)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=f"{message}.*above the limit"):
            estimator.fit(X, y)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_limit_of_every_estimator(make_estimator):
    assert_refused_without_allocating(make_estimator(), (20, 50_001), "Factors")


@pytest.mark.parametrize(
    ("shape", "message"), [((20, 501), "Factors"), ((50_000, 400), "")]
)
def test_limits_without_a_shortlist(make_selector, shape, message):
    selector = make_selector()
    if "shortlist" in selector.get_params():
        selector.set_params(shortlist=None)
    assert_refused_without_allocating(selector, shape, message)


@pytest.mark.parametrize(
    ("estimator", "shape", "message"),
    [
        (
            GDSSelector(interactions=True, shortlist=None),
            (20, 400),
            "Columns in one LP",
        ),
        (GDSSelector(interactions=True, shortlist=None), (2000, 200), "LP size"),
        (GDSSelector(ndelta=10**9), (20, 10), "Path size"),
        (GDSARMSelector(nint=1.0, shortlist=None), (20, 400), "Columns in one LP"),
        (GDSARMSelector(nrep=10**9), (20, 10), "nrep x nrounds"),
        (InteractionExpander(), (2000, 500), "Output size"),
    ],
)
def test_limits_on_work(estimator, shape, message):
    assert_refused_without_allocating(estimator, shape, message)
