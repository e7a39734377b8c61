"""`feature_importances_`, against refits by statsmodels."""

import numpy as np
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.feature_selection import RFE, SelectFromModel

from sklearn_gdsarm import ModelAveragingSelector

from ..helpers import clear_experiment, fraction, noisy


def test_an_importance_is_the_r2_lost_without_a_factors_effects(make_selector):
    X, y = clear_experiment()
    X["day"] = np.arange(24) % 3
    y = y + X.day**2
    selector = make_selector(block="day").fit(X, y)
    assert selector.active_effects_ == ["A", "C", "A:D"]

    def r2(terms):
        data = X.assign(y=y, day=X.day.astype(str))
        return smf.ols(f"y ~ day + {terms}", data).fit().rsquared

    whole = r2("A + C + A:D")
    lost = [whole - r2("C"), 0, whole - r2("A + A:D"), whole - r2("A + C"), 0, 0, 0]
    assert_allclose(selector.feature_importances_, lost, atol=1e-12)


def test_a_factor_without_an_effect_of_its_own_has_some_importance():
    X = fraction(4)
    selector = ModelAveragingSelector(min_probability=0).fit(X, noisy(X[:, 0]))
    assert_array_equal(selector.feature_importances_ > 0, selector.get_support())


@pytest.mark.slow
@pytest.mark.parametrize("wrap", ["SelectFromModel", "RFE"])
def test_scikit_learn_reads_them(make_selector, wrap):
    wrapper = SelectFromModel(make_selector(), threshold=1e-9)
    if wrap == "RFE":
        wrapper = RFE(make_selector(), n_features_to_select=3)
    assert list(wrapper.fit(*clear_experiment()).get_feature_names_out()) == list("ACD")
