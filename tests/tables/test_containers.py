"""Frames of several libraries, dicts and single rows, in and out."""

import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose
from sklearn.compose import ColumnTransformer
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline

from sklearn_gdsarm import GDSSelector, InteractionExpander

from ..helpers import assert_same_fit, clear_experiment, may_not_fit


class Interchange:
    """A frame that is known by the interchange protocol alone."""

    def __init__(self, frame):
        self.frame = frame

    def __dataframe__(self):
        return self

    def column_names(self):
        return self.frame.columns

    def __array__(self, dtype=None, copy=None):
        return self.frame.to_numpy()


@pytest.mark.slow
@pytest.mark.parametrize("convert", [pa.table, pa.record_batch, Interchange])
def test_names_of_other_frames_are_honoured(make_selector, convert):
    X, y = clear_experiment()
    fitted = make_selector().fit(convert(X), y)
    assert_same_fit(fitted, make_selector().fit(X, y))
    assert list(fitted.feature_names_in_) == list(X)
    assert_allclose(fitted.predict(convert(X)), fitted.predict(X))
    with pytest.raises(ValueError, match="same order"):
        fitted.predict(convert(X.iloc[:, ::-1]))


@pytest.mark.parametrize("convert", [dict, pa.table])
def test_columns_keep_their_order_and_their_gaps(convert):
    column = pd.Categorical(["z", "a"] * 2, ["z", "a"], ordered=True)
    assert InteractionExpander().fit(convert({"c": column})).coding_["c"]["low"] == "z"
    column[1] = np.nan
    with pytest.raises(ValueError, match=r"missing.*row 1"):
        InteractionExpander().fit(convert({"c": column}))


@pytest.mark.parametrize("dtype", ["datetime64[ns]", "timedelta64[ns]"])
def test_dates_in_a_dict_are_refused(dtype):
    with pytest.raises(TypeError, match="'when' holds dates"):
        InteractionExpander().fit({"a": [1, 2] * 2, "when": np.arange(4).astype(dtype)})


def test_a_wide_dict_is_refused_before_it_is_copied():
    columns = dict.fromkeys(map(str, range(600)), np.zeros(100_000))
    tracemalloc.start()
    with pytest.raises(ValueError, match="Output size"):
        InteractionExpander().fit(columns)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6


@pytest.mark.slow
@pytest.mark.parametrize("columns", [[0, 1, 2, 3], [3, 2, 0]])
def test_column_transformer_over_numbered_columns(make_estimator, columns):
    X, y = clear_experiment()
    X = X.set_axis(range(6), axis=1)
    both = ColumnTransformer([("s", make_estimator(), columns)])
    out = both.set_output(transform="pandas").fit_transform(X, y)
    assert list(out) == list(both.get_feature_names_out())
    assert {"s__x0", "s__x2", "s__x3"} <= set(out)


@pytest.mark.parametrize("labels", [range(6), list("ABCDEF")])
@pytest.mark.parametrize(
    "step", [GDSSelector(), GDSSelector(output="effects"), InteractionExpander()]
)
@may_not_fit
def test_one_row_through_a_pipeline_with_pandas_output(labels, step):
    X, y = clear_experiment()
    X = X.set_axis(labels, axis=1)
    model = make_pipeline(step, LinearRegression()).set_output(transform="pandas")
    assert_allclose(model.fit(X, y).predict(X.iloc[3]), model.predict(X)[[3]])


@pytest.mark.parametrize("source", [pd.DataFrame, pl.DataFrame, dict, pa.table])
@pytest.mark.parametrize("target", ["pandas", "polars"])
@may_not_fit
def test_output_keeps_the_dtype_of_each_column(source, target):
    X, y = clear_experiment()
    columns = {
        "int": X.A.astype(int).tolist(),
        "bool": (X.B > 0).tolist(),
        "float": (X.C / 2).tolist(),
        "text": X.D.map({-1: "no", 1: "yes"}).tolist(),
    }
    selector = GDSSelector(force=list(columns)).set_output(transform=target)
    out = selector.fit_transform(source(columns), y)
    expected = {"pandas": pd, "polars": pl}[target].DataFrame(columns)
    assert out.equals(expected)
    assert list(out.dtypes) == list(expected.dtypes)
