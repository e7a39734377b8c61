"""The Dantzig LP and its solvers. Private but for `sklearn_gdsarm.dantzig_path`."""
