import numpy as np
import pytest
from numba import njit
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_gdsarm.dantzig import _vectors as v


def arithmetic(rows, out):
    first, second = v.load(rows, (1, 1)), v.load(rows[2], 0)
    sums = v.zeros(rows)
    sums += first * second - abs(first) * 2.5 + 1.0
    v.store(out, (0, 1), sums)
    v.store(out, (1, 0), v.maximum(first, second))
    v.store(out[2], 1, v.pair_sums(first, second))
    return v.total(sums), v.largest(first), v.exceeding(first, second)


@pytest.mark.parametrize("source", [np.float32, np.float64])
@pytest.mark.parametrize("target", [np.float32, np.float64])
def test_compiled_vectors_do_what_their_python_bodies_do(source, target):
    rows = np.random.default_rng(0).normal(size=(3, 32)).astype(source)
    expected, found = np.zeros((2, 3, 32), target)
    numbers = arithmetic(rows, expected)
    assert_allclose(njit(arithmetic)(rows, found), numbers, rtol=1e-5)
    assert_allclose(found, expected, atol=1e-5)
    assert np.count_nonzero(found) == 3 * 64 // rows.itemsize


def test_nan_exceeds_every_limit():
    def lanes(row):
        bits = v.exceeding(v.load(row, 0), 1.0)
        return bits, v.lowest_bit(bits)

    row = np.array([0, 1, np.nan, -np.inf, 2, np.inf, 0, 0])
    assert lanes(row) == njit(lanes)(row) == (0b110100, 2)


@pytest.mark.parametrize(("dtype", "width"), [(np.float64, 24), (np.float32, 32)])
def test_padded_rows_hold_whole_aligned_vectors(dtype, width):
    rows = v.padded_zeros(3, 17, dtype=dtype)
    assert_array_equal(rows, np.zeros((3, width), dtype), strict=True)
    assert [row.ctypes.data % 64 for row in rows] == [0, 0, 0]
