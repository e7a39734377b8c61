"""Checks that are meant for a lab's sheet must not stop a pipeline."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.model_selection import GridSearchCV

from sklearn_gdsarm import GDSSelector, InteractionExpander

from ..helpers import clear_experiment, may_not_fit, noisy


@may_not_fit
def test_a_rare_level_does_not_stop_a_grid_search():
    X, y = clear_experiment()
    X["solvent"] = ["ethanol", "water"] * 11 + ["ethanol", "methanol"]
    search = GridSearchCV(GDSSelector(), {"ndelta": [5]}, cv=3, error_score="raise")
    with pytest.warns(UserWarning, match="typing error for 'ethanol'"):
        assert search.fit(X, y).best_score_ > 0


@pytest.mark.parametrize("levels", [["ash", "elm"], ["ash", "elm", "oak"]])
def test_a_column_that_is_not_needed_may_have_a_new_level(make_selector, levels):
    X, y = clear_experiment()
    X["B"] = np.resize(levels, len(X))
    selector, new = make_selector().fit(X, y), X.assign(B="yew")
    assert "B" not in selector.important_factors_
    assert_array_equal(selector.transform(new), selector.transform(X))
    assert_allclose(selector.predict(new), selector.predict(X))
    expander = InteractionExpander(terms=["A:C"]).fit(X)
    assert_allclose(expander.transform(new)[:, 0], X.A * X.C)


@pytest.mark.parametrize(
    ("n_rows", "levels"), [(40, (0, 0, 0, 1)), (300, (0, 1)), (300, (-1, 1))]
)
def test_the_one_true_feature_is_no_second_response(n_rows, levels):
    rng = np.random.default_rng(0)
    X = pd.DataFrame(rng.choice(levels, (n_rows, 3)), columns=list("abc"))
    X["dose"] = rng.normal(size=n_rows)
    assert "dose" in GDSSelector().fit(X, noisy(2 * X.dose)).important_factors_
