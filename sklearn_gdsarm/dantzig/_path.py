"""The public Dantzig path."""

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import check_array, check_X_y

from .._limits import MAX_CELLS, check_limit, check_limits, lp_limits
from .._typing import FloatArray
from ._batch import Batch, tie_break_weights
from ._highs import solver_failure
from ._solvers import check_solver, solve_paths

# How far a constraint may be broken, as a share of its column's length times y's.
_FEASIBLE = 1e-7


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
    ndarray of shape (n_deltas, p)
        One row for each delta, in the order given.

    Raises
    ------
    RuntimeError
        If the solver does not reach an optimum, or its answer breaks a constraint on
        the scale of that constraint's own column.

    See Also
    --------
    GDSSelector : Thresholds and refits this path.

    References
    ----------
    .. [1] E. Candès and T. Tao, "The Dantzig selector: statistical estimation when p
       is much larger than n", Annals of Statistics 35, 2007.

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
    bounds = _check_deltas(deltas)
    if len(shape := getattr(X, "shape", ())) == 2:  # before anything is copied
        _check_size(shape, len(bounds))
    design, response = check_X_y(X, y, dtype=np.float64, y_numeric=True)
    _check_size(design.shape, len(bounds))

    # Solvers' tolerances are absolute, so each column gets length 1, and its scale
    # moves into its cost and its bound.
    design, lengths = _normalise(design)
    response, y_length = _normalise(response.astype(np.float64))
    ratio = lengths.max() / lengths
    bounds = bounds / lengths.max() / y_length
    coef = np.zeros((len(bounds), len(lengths)))
    # Zero is optimal at and above the largest correlation.
    falling = np.argsort(-bounds, kind="stable")
    falling = falling[bounds[falling] < np.abs(response @ design / ratio).max()]
    if falling.size:
        coef[falling] = _solve(design, response, ratio, bounds[falling], solver)
    return coef * (y_length / lengths)


def _solve(
    X: FloatArray, y: FloatArray, ratio: FloatArray, deltas: FloatArray, solver: str
) -> FloatArray:
    n_runs, p = X.shape
    if n_runs > p + 1:  # the LP depends on inner products alone
        triangle = np.asarray(np.linalg.qr(np.c_[X, y], mode="r"))
        X = triangle[:, :-1]
        y = triangle[:, -1]
    weights = tie_break_weights(np.column_stack([np.arange(p)] * 2)) * ratio
    batch = Batch(X.T, y, weights, ratio, np.arange(p)[None], deltas[None])
    coef = solve_paths(batch, solver).dense(p)[0]
    if (np.abs((y - coef @ X.T) @ X) > np.outer(deltas, ratio) + _FEASIBLE).any():
        raise solver_failure(solver, "its answer breaks the constraints")
    return coef


def _check_size(shape: tuple[int, ...], n_deltas: int) -> None:
    check_limits(lp_limits(shape[0], shape[1], n_deltas, "Use fewer columns."))
    check_limit(shape[0] * shape[1], MAX_CELLS, "Cells in X", "Use fewer rows.")


def _check_deltas(deltas: ArrayLike) -> FloatArray:
    if np.ndim(deltas) != 1 or not np.size(deltas):
        raise ValueError(
            f"deltas must be a list of one or more numbers; got {deltas!r}."
        )
    bounds = check_array(deltas, dtype=np.float64, ensure_2d=False, input_name="deltas")
    if bounds.min() < 0:
        raise ValueError(f"deltas must be at least 0; got {bounds.min():g}.")
    return bounds


def _normalise(array: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Scale each column to length 1, without overflow. A zero column stays zero."""
    largest = np.abs(array).max(axis=0)
    largest = np.where(largest, largest, largest.max() or 1.0)
    lengths = np.maximum(np.linalg.norm(array / largest, axis=0), 1.0)
    return array / largest / lengths, largest * lengths
