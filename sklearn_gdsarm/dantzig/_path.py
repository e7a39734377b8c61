"""The public Dantzig path."""

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import check_array, check_X_y

from .._limits import check_lp_size
from .._typing import FloatArray
from ..design._effects import effect_parents
from ._batch import Batch, tie_break_weights
from ._solvers import check_solver, solve_paths


def dantzig_path(
    X: ArrayLike, y: ArrayLike, deltas: ArrayLike, *, solver: str = "cvxpy"
) -> FloatArray:
    """Compute the Dantzig selector's coefficients at each delta.

    Minimises the L1 norm of ``b`` subject to ``max|X'(y - Xb)| <= delta``. Where
    several ``b`` are optimal, fixed weights within 1e-4 of 1 on the norm pick one,
    so that all solvers agree.

    Parameters
    ----------
    X : array-like of shape (n_runs, p)
        Used as given: neither centred nor scaled.
    y : array-like of shape (n_runs,)
        Used as given.
    deltas : array-like of shape (n_deltas,)
        Bounds of at least 0, in any order.
    solver : str, default="cvxpy"
        ``"cvxpy"`` (with HiGHS), ``"simplex"`` (needs numba), or the name of
        another installed cvxpy solver.

    Returns
    -------
    coef : ndarray of shape (n_deltas, p)
        One row for each delta, in the order given.

    Raises
    ------
    RuntimeError
        If the solver does not reach an optimum.

    Examples
    --------
    On orthonormal columns the Dantzig selector is soft thresholding.

    >>> import numpy as np
    >>> from sklearn_gdsarm import dantzig_path
    >>> dantzig_path(np.eye(3), [3.0, -2.0, 0.5], deltas=[1.0, 2.5])
    array([[ 2. , -1. ,  0. ],
           [ 0.5,  0. ,  0. ]])
    """
    check_solver(solver)
    design, response = check_X_y(X, y, dtype=np.float64, y_numeric=True)
    bounds = _check_deltas(deltas)
    n_runs, p = design.shape
    check_lp_size(n_runs, p, len(bounds), "Use fewer columns.")

    design, x_scale = _normalise(design)
    response, y_scale = _normalise(response.astype(np.float64))
    bounds = bounds / x_scale / y_scale
    coef = np.zeros((len(bounds), p))
    # Zero is optimal at and above the largest correlation.
    falling = np.argsort(-bounds, kind="stable")
    falling = falling[bounds[falling] < np.abs(design.T @ response).max()]
    if falling.size:
        if n_runs > p + 1:  # the LP depends on inner products alone
            triangle = np.asarray(np.linalg.qr(np.c_[design, response], mode="r"))
            design, response = triangle[:, :-1], triangle[:, -1]
        weights = tie_break_weights(effect_parents(p, interactions=False))
        subsets = np.arange(p)[None]
        batch = Batch(design.T, response, weights, subsets, bounds[None, falling])
        coef[falling] = solve_paths(batch, solver)[0]
    return coef * (y_scale / x_scale)


def _check_deltas(deltas: ArrayLike) -> FloatArray:
    if np.ndim(deltas) != 1 or not np.size(deltas):
        raise ValueError(
            f"deltas must be a list of one or more numbers; got {deltas!r}."
        )
    bounds = check_array(deltas, dtype=np.float64, ensure_2d=False, input_name="deltas")
    if bounds.min() < 0:
        raise ValueError(f"deltas must be at least 0; got {bounds.min():g}.")
    return bounds


def _normalise(array: FloatArray) -> tuple[FloatArray, float]:
    """Scale the longest column to length 1, without overflow."""
    largest = float(np.abs(array).max()) or 1.0
    length = float(np.max(np.linalg.norm(array / largest, axis=0))) or 1.0
    return array / largest / length, largest * length
