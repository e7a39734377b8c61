"""Standard designs, built from their definitions."""

from itertools import combinations, product

import numpy as np


def _paley(q: int) -> np.ndarray:
    """Return the conference matrix of order q + 1, for a prime q that is 3 modulo 4."""
    sign = np.where(np.isin(np.arange(q), np.arange(q) ** 2 % q), 1.0, -1.0)
    sign[0] = 0.0
    core = sign[np.subtract.outer(np.arange(q), np.arange(q)) % q]
    return np.block([[np.zeros((1, 1)), np.ones((1, q))], [-np.ones((q, 1)), core]])


def plackett_burman(n_runs: int) -> np.ndarray:
    hadamard = _paley(n_runs - 1) + np.eye(n_runs)
    return (hadamard * hadamard[:, :1])[:, 1:]


def definitive_screening(n_factors: int) -> np.ndarray:
    conference = _paley(n_factors - 1)
    return np.vstack([conference, -conference, np.zeros(n_factors)])


def fraction() -> np.ndarray:
    """Return the 16-run fraction of resolution IV in 8 factors."""
    base = np.array(list(product([-1.0, 1.0], repeat=4)))
    words = [base[:, word].prod(axis=1) for word in combinations(range(4), 3)]
    return np.column_stack([base, *words])


def factorial(n_factors: int, replicates: int = 1) -> np.ndarray:
    return np.array(list(product([-1.0, 1.0], repeat=n_factors)) * replicates)


def box_behnken(n_factors: int, n_centre: int = 3) -> np.ndarray:
    """Return the design of three to five factors."""
    edges = []
    for pair in combinations(range(n_factors), 2):
        edges.append(np.zeros((4, n_factors)))
        edges[-1][:, pair] = factorial(2)
    return np.vstack([*edges, np.zeros((n_centre, n_factors))])


def central_composite(n_factors: int, n_centre: int = 6) -> np.ndarray:
    """Return the rotatable design."""
    axial = 2 ** (n_factors / 4) * np.eye(n_factors)
    centre = np.zeros((n_centre, n_factors))
    return np.vstack([factorial(n_factors), axial, -axial, centre])


def array_18() -> np.ndarray:
    """Return the orthogonal array of one two-level and seven three-level factors."""
    rows = ["000000", "001122", "010212", "022110", "012021", "021201"]
    differences = np.array([list(map(int, row)) for row in rows])
    runs = [
        [2 * (i // 3), i % 3, *(differences[i] + shift) % 3]
        for i, shift in product(range(6), range(3))
    ]
    return np.array(runs) - 1.0


def with_four_levels() -> dict[str, np.ndarray]:
    """Return 24 runs of two four-level text factors and six two-level factors."""
    columns = plackett_burman(24).T
    labels = [
        np.array(list("wxyz"))[(a > 0) + 2 * (b > 0)]
        for a, b in (columns[:2], columns[2:4])
    ]
    return dict(zip("PQABCDEF", [*labels, *columns[4:10]], strict=True))
