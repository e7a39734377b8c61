"""Normal scores and the rank fit, against SciPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize_scalar
from scipy.stats import norm, rankdata

from sklearn_gdsarm.regression._ranks import normal_scores, tame


def test_scores_are_normal_quantiles_and_ties_share_theirs():
    values = np.random.default_rng(0).lognormal(size=50)
    assert_allclose(normal_scores(values), norm.ppf((rankdata(values) - 0.5) / 50))
    tied = normal_scores(np.array([0.3, 0.1 + 0.2, 5.0, -1.0]))
    assert_allclose(tied, [0, 0, norm.ppf(7 / 8), norm.ppf(1 / 8)], atol=1e-12)


@pytest.mark.parametrize("error", [0, 30, 1e5])
def test_the_fit_minimises_the_dispersion_whatever_one_value_is(error):
    rng = np.random.default_rng(0)
    x = rng.normal(size=200)
    y = 2 * x + rng.lognormal(size=200)
    y[x.argsort()[150]] += error
    A = np.column_stack([np.ones(200), x])

    def dispersion(slope):
        residual = y - slope * x
        return residual @ norm.ppf((rankdata(residual) - 0.5) / 200)

    best = minimize_scalar(dispersion, bounds=(0, 4), options={"xatol": 1e-6}).x
    tamed = tame(y, lambda v: A @ np.linalg.lstsq(A, v, rcond=None)[0])
    left = tamed - A @ np.linalg.lstsq(A, tamed, rcond=None)[0]
    assert np.corrcoef(left, normal_scores(y - best * x))[0, 1] > 0.995
