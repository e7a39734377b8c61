from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from sklearn_gdsarm.gds._thresholds import Threshold, above_threshold


def within_ss(values, upper):
    return sum(
        ((g - g.mean()) ** 2).sum() for g in (values[upper], values[~upper]) if g.size
    )


@given(
    st.lists(
        st.one_of(st.integers(-3, 3), st.integers(-999, 999).map(lambda i: i / 100)),
        min_size=2,
        max_size=9,
    ),
    st.integers(0, 3),
)
def test_two_means_matches_brute_force(values, padding):
    size = np.abs(values)
    padded = np.array(values + [0.0] * padding, dtype=float)
    upper = above_threshold(padded, np.array(len(values)), Threshold("cluster"), 1.0)
    assert not upper[len(values) :].any()
    upper = upper[: len(values)]
    splits = map(np.array, product([False, True], repeat=len(values)))
    assert within_ss(size, upper) == pytest.approx(
        min(within_ss(size, s) for s in splits), abs=1e-4
    )
    assert upper[size.argmax()] == size.any()
    if size.any():  # the zeros need only be counted
        held, count = size > 0, np.array(len(values))
        kept = above_threshold(size[held], count, Threshold("cluster"), 1.0)
        assert_array_equal(kept, upper[held])


@pytest.mark.parametrize(
    ("threshold", "expected"),
    [
        (Threshold("cluster"), [1, 0, 0]),  # two cuts tie: the smaller model
        (Threshold("share", 0.4), [1, 1, 0]),
        (Threshold("share", 0.5), [1, 0, 0]),  # must exceed
        (Threshold("absolute", 9.0), [1, 1, 0]),
        (Threshold("absolute", 20.0), [0, 0, 0]),
    ],
)
def test_thresholds_at_their_edges(threshold, expected):
    kept = above_threshold(
        np.array([2.0, -1.0, 0.0]), np.array(3), threshold, unit=10.0
    )
    assert_array_equal(kept, expected)
