"""Dantzig paths by a dual simplex method, compiled with numba.

docs/solvers.md derives each step. The loops are written out: array expressions would
allocate on every pivot. They go a vector at a time, so every row is padded with zeros,
and so is the inverse of the basis past its size k.
"""

from ._paths import simplex_paths

__all__ = ["simplex_paths"]
