"""A response of two classes."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

from sklearn_gdsarm import GDSSelector, ModelAveragingSelector, forecast

from ..helpers import assert_same_fit

X = np.random.default_rng(0).normal(size=(90, 5))
SICK = X[:, 1] - X[:, 3] > 0
WORDS = np.where(SICK, "yes", "no")
FORMS = {
    "text": (WORDS.tolist(), "0 for no and 1 for yes"),
    "booleans": (SICK, "0 for False and 1 for True"),
    "nullable": (pd.Series(SICK, dtype="boolean"), "0 for False and 1 for True"),
    "ordered": (
        pd.Series(pd.Categorical(np.where(SICK, "a", "z"), ["z", "a"], ordered=True)),
        "0 for z and 1 for a",
    ),
    "polars": (pl.Series(WORDS, dtype=pl.Categorical), "0 for no and 1 for yes"),
    "arrow": (pa.array(WORDS).dictionary_encode(), "0 for no and 1 for yes"),
}


@pytest.mark.parametrize(("y", "words"), FORMS.values(), ids=FORMS)
def test_classes_are_coded_0_and_1(y, words):
    selector, reference = GDSSelector().fit(X, y), GDSSelector().fit(X, 1.0 * SICK)
    assert_same_fit(selector, reference)
    assert words in str(selector.summary())
    assert selector.score(X, y) == pytest.approx(reference.score(X, 1.0 * SICK))


def test_a_selector_can_stand_before_a_classifier():
    pipeline = make_pipeline(ModelAveragingSelector(width=50), LogisticRegression())
    assert cross_val_score(pipeline, X, WORDS, cv=3).mean() > 0.9
    selector = pipeline.fit(X, WORDS)[0]
    assert set(np.argsort(selector.factor_probability_)[-2:]) == {1, 3}
    with pytest.warns(UserWarning, match="far outside"):
        guess = forecast(selector, X, WORDS, 3 * X)
    assert (guess.low.min(), guess.high.max()) == (0, 1)


def test_two_values_have_no_other_scale():
    selector = ModelAveragingSelector(width=50).fit(X, np.where(SICK, 100, 1))
    assert selector.scale_probability_ == {"linear": 1, "sqrt": 0, "log": 0}


def test_more_classes():
    three = np.arange(90) % 3
    with pytest.raises(ValueError, match=r"3 classes .* each class against the rest"):
        GDSSelector().fit(X, np.array(["ash", "elm", "oak"])[three])
    with pytest.warns(UserWarning, match="categorical, but its 3 values"):
        GDSSelector().fit(X, pd.Series(three, dtype="category"))
