"""A scenario's responses depend on what it is, not on how it was written."""

from functools import partial
from zlib import crc32

import numpy as np
import pytest

from sklearn_gdsarm import GDSSelector
from sklearn_gdsarm.simulation import screening_study
from sklearn_gdsarm.simulation._scenarios import seed_of

from ..helpers import load_design


def study(*scenarios):
    selector, design = GDSSelector(solver="simplex"), load_design("n12_m8")
    options = {"n_responses": 12, "effect_size": 1, "random_state": 0}
    result = screening_study(selector, design, scenarios=scenarios, **options)
    return result.scenarios, result.power.tolist(), result.error.tolist()


def make_function():
    def respond(X, rng, bend=abs):
        return rng.normal(bend(X[:, 0] + 1) / 2), np.arange(8) == 0

    return respond


class Respond:
    def __call__(self, X, rng):
        return make_function()(X, rng)


@pytest.mark.parametrize(
    "make", [lambda: partial(make_function(), bend=lambda x: x), Respond]
)
def test_no_address_seeds_the_responses(make):
    first, second = make(), make()
    assert study(first) == study(second)
    assert len(set(study(first, second)[0])) == 2


@pytest.mark.parametrize(
    "counts", [[2, 1], (np.int64(2), np.int8(1)), np.array([2, 1])]
)
def test_counts_in_any_container(counts):
    assert study(counts)[1:] == study((2, 1))[1:]
    assert seed_of("(2, 1)") == crc32(b"(2, 1)")
