import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sklearn_gdsarm.dantzig._solution import Solution

SUBSETS = np.array([[4, 0, 2], [1, 4, 3]])


def test_compressing_keeps_all_but_rounding_error():
    coef = np.array([[[0, 0, 0], [2, 1e-12, -3]], [[0, 1e-12, 0], [0, 0, 5]]])
    solution = Solution.from_dense(SUBSETS, coef)
    assert solution.coef.shape == (2, 2, 2)
    assert_array_equal(
        solution.dense(5),
        [[[0] * 5, [0, 0, -3, 0, 2]], [[0, 0, 0, 0, 1e-12], [0, 0, 0, 5, 0]]],
    )


@pytest.mark.parametrize(("old", "new"), [(1, 3), (3, 1)])
def test_paths_are_replaced_by_wider_or_narrower_ones(old, new):
    first = Solution.from_dense(SUBSETS, np.tile(np.arange(3) < old, (2, 1, 1)) * 1.0)
    second = Solution.from_dense(SUBSETS[1:], (np.arange(3) < new)[None, None] * 7.0)
    joined = first.replace(np.array([False, True]), second)
    assert_array_equal(joined.dense(5), [first.dense(5)[0], second.dense(5)[0]])
