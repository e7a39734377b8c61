"""Small random tables give a valid result or a documented error, and nothing else."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn import clone

from ..helpers import ESTIMATORS, SELECTORS, may_not_fit

SCALES = st.sampled_from([1.0, 1.0, -1.0, 1e-8, 1e8, 1e-290, 1e290])
OWN_WARNINGS = (
    "Left out|force fits|Looks like|y is constant|Not forced|Only . factors|No features"
)


@st.composite
def numbers(draw, n):
    cells = draw(
        st.sampled_from(
            [
                st.sampled_from([-1.0, 1.0]),
                st.sampled_from([-1.0, 1.0]),
                st.integers(0, 2),
                st.integers(-9, 9),
                st.sampled_from([0.3, 0.1 + 0.2, 0.7]),
                st.floats(-1e3, 1e3),
            ]
        )
    )
    values = np.array(draw(st.lists(cells, min_size=n, max_size=n)), dtype=float)
    return (values + draw(st.sampled_from([0, 0, 1e6]))) * draw(SCALES)


@st.composite
def tables(draw):
    n = draw(st.integers(3, 14))
    columns = [draw(numbers(n))]
    for kind in draw(st.lists(st.sampled_from("nnnct"), max_size=5)):
        if kind == "n":
            columns.append(draw(numbers(n)))
        elif kind == "c":
            columns.append(draw(st.sampled_from(columns)))
        else:
            words = draw(
                st.sampled_from(
                    [["a", "B "], ["lo", "LO", "hi"], ["1", "2"], ["a", "b", "c", ""]]
                )
            )
            columns.append(
                draw(st.lists(st.sampled_from(words), min_size=n, max_size=n))
            )
    y = columns[0] if draw(st.integers(0, 5)) == 0 else draw(numbers(n))
    return pd.DataFrame(dict(zip("ABCDEF", columns, strict=False))), y


@st.composite
def options(draw, kind):
    choices = {
        "heredity": [None, "weak", "strong"],
        "force": [None, None, [0]],
        "min_factors": [0, 1],
        "solver": ["cvxpy", "simplex"],
        "threshold": ["cluster", "cluster", "0.1*max", 0],
        "criterion": ["bic", "aicc"],
        "nrounds": [1, 2, 3],
        "nrep": [0.01, 6],
        "width": [1, 30],
        "min_probability": [0, 0.3, 1],
    }
    known = ESTIMATORS[kind]().get_params()
    return {k: draw(st.sampled_from(v)) for k, v in choices.items() if k in known}


def fit_or_none(estimator, X, y):
    try:
        return estimator.fit(X, y)
    except ValueError as error:
        if not str(error).startswith(("Column '", "Too few runs")):
            raise
    return None


@pytest.mark.slow
@pytest.mark.parametrize("kind", ESTIMATORS)
@given(table=tables(), data=st.data())
@may_not_fit
def test_valid_result_or_documented_error(kind, table, data):
    X, y = table
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", OWN_WARNINGS, UserWarning)
        fitted = fit_or_none(ESTIMATORS[kind](**data.draw(options(kind))), X, y)
        if fitted is None:
            return
        transformed = fitted.transform(X)
    assert transformed.shape == (len(X), len(fitted.get_feature_names_out()))
    if kind == "expander":
        assert np.isfinite(transformed).all()
        return
    assert np.isfinite(fitted.predict(X)).all()
    assert len(fitted.active_effects_) <= len(X) - 2
    named = [
        e for e in fitted.active_effects_ if "^" not in e or not fitted.aliases_[e]
    ]
    involved = {part[0] for effect in named for part in effect.split(":")}
    assert involved <= set(fitted.important_factors_)
    for name, value in vars(fitted).items():
        if (
            name.endswith("_")
            and isinstance(value, np.ndarray)
            and value.dtype == float
        ):
            assert not np.isnan(value).any(), name
    assert 0 <= fitted.summary().r2 <= 1
    assert "nan" not in str(fitted.summary())


@pytest.mark.slow
@pytest.mark.parametrize("kind", SELECTORS)
@given(
    seed=st.integers(0, 10**6),
    n=st.integers(6, 16),
    m=st.integers(2, 7),
    data=st.data(),
)
@may_not_fit
def test_row_order_and_sign_of_y_never_matter(kind, seed, n, m, data):
    rng = np.random.default_rng(seed)
    X, y = rng.choice([-1, 1], (n, m)), 1.0 * rng.integers(0, 5, n)
    selector, order = SELECTORS[kind](**data.draw(options(kind))), rng.permutation(n)
    if kind == "averaging":  # the other scales depend on where zero is
        selector.set_params(response_scale="linear")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", OWN_WARNINGS, UserWarning)
        first, second = (
            clone(selector).fit(X, y),
            selector.fit(X[order], 5 - 0.1 * y[order]),
        )
    assert first.active_effects_ == second.active_effects_
    assert first.important_factors_ == second.important_factors_
