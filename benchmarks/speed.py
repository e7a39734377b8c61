"""How fast is a default fit on n18_m22, against the plain cvxpy loop?

The plain loop has one parametrised cvxpy problem on the Gram matrix and calls
`solve(solver="HIGHS")` for each delta of each repetition. It is timed on its LPs
alone; the estimators are timed on a whole `fit`. The contenders take turns, so that a
change in the machine's load falls on all of them. Takes about two minutes.
"""

import os
import subprocess
import sys
import tempfile
from functools import partial

import cvxpy as cp
import numpy as np
from common import load_design, print_header, print_row, seconds
from threadpoolctl import threadpool_limits

from sklearn_gdsarm import GDSARMSelector, InteractionExpander, ModelAveragingSelector
from sklearn_gdsarm.simulation import make_screening

TURNS = 3
FIRST_FIT = """
import time
start = time.perf_counter()
from sklearn_gdsarm import GDSARMSelector, simulation
X, y, _ = simulation.make_screening(random_state=0)
imported = time.perf_counter()
GDSARMSelector(solver="simplex").fit(X, y)
print(imported - start, time.perf_counter() - imported)
"""


def plain_loop(X: np.ndarray, y: np.ndarray) -> None:
    m, rng = X.shape[1], np.random.default_rng(0)
    effects = InteractionExpander().fit_transform(X)
    effects = (effects - effects.mean(axis=0)) / effects.std(axis=0, ddof=1)
    n_pairs = effects.shape[1] - m
    nint = int(np.ceil(n_pairs / 5))
    gram, c = cp.Parameter((m + nint, m + nint)), cp.Parameter(m + nint)
    delta, b = cp.Parameter(nonneg=True), cp.Variable(m + nint)
    problem = cp.Problem(cp.Minimize(cp.norm1(b)), [cp.abs(c - gram @ b) <= delta])
    for _ in range(n_pairs):
        chosen = effects[:, np.r_[:m, m + rng.choice(n_pairs, nint, replace=False)]]
        gram.value, c.value = chosen.T @ chosen, chosen.T @ (y - y.mean())
        for step in range(10, 0, -1):
            delta.value = np.abs(c.value).max() * step / 11
            problem.solve(solver="HIGHS")


def compare(X: np.ndarray, y: np.ndarray) -> None:
    arm = partial(GDSARMSelector, random_state=0)
    simplex = partial(arm, solver="simplex")
    # The selector, its repeats in a turn, and what it is compared with.
    contenders = {
        "GDS-ARM, cvxpy": (arm(), 1, "plain loop"),
        "GDS-ARM, cvxpy, `n_jobs=2`": (arm(n_jobs=2), 3, "GDS-ARM, cvxpy"),
        "GDS-ARM, simplex": (simplex(), 30, "plain loop"),
        "GDS-ARM, simplex, `n_jobs=2`": (simplex(n_jobs=2), 30, "GDS-ARM, simplex"),
        "simplex, 50 rounds": (simplex(nrounds=50), 1, None),
        "simplex, 50 rounds, `n_jobs=2`": (
            simplex(nrounds=50, n_jobs=2),
            1,
            "simplex, 50 rounds",
        ),
        "model averaging": (ModelAveragingSelector(), 5, "plain loop"),
    }
    for selector, _, _ in contenders.values():  # compiles, and starts the workers
        selector.fit(X, y)
    times: dict[str, list[float]] = {name: [] for name in ["plain loop", *contenders]}
    for _ in range(TURNS):
        times["plain loop"].append(seconds(partial(plain_loop, X, y)))
        for name, (selector, repeats, _) in contenders.items():
            times[name].append(seconds(partial(selector.fit, X, y), repeats))

    print_header("fit", "seconds", "times as fast", "as")
    median = {name: np.median(values) for name, values in times.items()}
    print_row(["plain loop", f"{median['plain loop']:.3g}", "", ""])
    for name, (_, _, rival) in contenders.items():
        ratio = f"{median[rival] / median[name]:.3g}" if rival else ""
        print_row([name, f"{median[name]:.3g}", ratio, rival or ""])


def start_up() -> None:
    print_header("new process", "import, seconds", "first simplex fit, seconds")
    with tempfile.TemporaryDirectory() as cache:
        environment = {**os.environ, "NUMBA_CACHE_DIR": cache}
        for label in ("nothing cached (compiles)", "cached"):
            command = [sys.executable, "-c", FIRST_FIT]
            output = subprocess.check_output(command, env=environment, text=True)
            print_row([label, *(f"{float(value):.1f}" for value in output.split())])


if __name__ == "__main__":
    X, y, _ = make_screening(design=load_design("n18_m22"), n_main=4, random_state=0)
    with threadpool_limits(1):
        compare(X, y)
    start_up()
