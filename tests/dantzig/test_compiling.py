"""The simplex after an upgrade, with a numba that fails, and without the compiler."""

import os
import shutil
import subprocess
import sys

import pytest

from ..helpers import ROOT

SOLVE = """
from sklearn_gdsarm import dantzig_path
print(dantzig_path([[1.0, 0.0], [0.0, 1.0]], [3.0, 0.5], [1.0], solver="simplex"))
"""


@pytest.fixture
def package(tmp_path):
    ignore = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(
        ROOT / "sklearn_gdsarm", tmp_path / "sklearn_gdsarm", ignore=ignore
    )


def run(package, script, *flags, **variables):
    command, env = [sys.executable, "-B", *flags, "-c", script], os.environ | variables
    done = subprocess.run(
        command, cwd=package.parent, env=env, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip(), done.stderr


@pytest.mark.slow
def test_the_cache_follows_every_file_that_is_compiled_in(package):
    """A stub stands for the paths, so that each compilation is quick."""
    paths, solution = (
        package / "dantzig/_simplex/_paths.py",
        package / "dantzig/_solution.py",
    )
    stub = "\n\n@compiled\ndef _solve_path(state, deltas, columns, coef):\n"
    paths.write_text(f"{paths.read_text()}{stub}    coef[:] = ZERO\n    return True\n")
    script = """
import numpy as np
from sklearn_gdsarm.dantzig._batch import Batch
from sklearn_gdsarm.dantzig._simplex import _paths
one = np.ones(1)
batch = Batch(one[None], one, one, one, np.array([[0]]), one[None])
found, _ = _paths.simplex_paths(batch)
print(found.coef.max() == 7, len(_paths._solve_all.stats.cache_hits))
"""
    assert [run(package, script)[0] for _ in range(2)] == ["False 0", "False 1"]
    solution.write_text(f"{solution.read_text()}\nZERO = 7.0\n")
    assert run(package, script)[0] == "True 0"


@pytest.mark.slow
@pytest.mark.parametrize(
    "damage",
    ["from numba.core import gone", "def vectors(length):\n    return -(-length // 8)"],
)
def test_if_compiling_fails_cvxpy_solves(package, damage):
    vectors = package / "dantzig" / "_vectors.py"
    vectors.write_text(f"{vectors.read_text()}\n{damage}\n")
    output, errors = run(package, SOLVE)
    assert output == "[[2. 0.]]"
    assert "cannot be compiled" in errors


@pytest.mark.slow
def test_without_the_compiler_nothing_warns(package):
    script = """
from sklearn_gdsarm import GDSSelector, simulation
X, y, truth = simulation.make_screening(12, 8, n_interactions=0, random_state=0)
print(GDSSelector(solver="simplex", interactions=True).fit(X, y).delta_ > 0)
"""
    flags = "-W", "error::RuntimeWarning"
    output, errors = run(package, script + SOLVE, *flags, NUMBA_DISABLE_JIT="1")
    assert output == "True\n[[2. 0.]]"
    assert "compiled" not in errors
