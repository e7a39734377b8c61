import os

import matplotlib
import pytest
from hypothesis import HealthCheck, settings
from threadpoolctl import threadpool_limits

from .helpers import ESTIMATORS, SELECTORS

matplotlib.use("Agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("GDSARM_EXAMPLES", 60)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def one_blas_thread():
    """Keep the test processes from competing for cores."""
    with threadpool_limits(1):
        yield


@pytest.fixture(params=SELECTORS)
def make_selector(request):
    return SELECTORS[request.param]


@pytest.fixture(params=ESTIMATORS)
def make_estimator(request):
    return ESTIMATORS[request.param]
