"""Is there a cliff in the time that GDS-ARM takes on a table?

Every fit has the default solver, and one core. Needs Linux or macOS. Takes about six
minutes.
"""

import resource
import sys
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np
import pandas as pd
from common import print_header, print_row, seconds
from sklearn.model_selection import GridSearchCV
from threadpoolctl import threadpool_limits
from undesigned import read

import sklearn_gdsarm as sg

WIDTHS = 10, 20, 30, 31, 60, 100, 101, 300, 600
GRID = {
    "nrep": [0.5, 1.0, 2.0],
    "nint": [0.2, 0.4],
    "ntop": ["auto", 60],
    "pkeep": [0.1, 0.25, 0.4],
}


def make_table(n: int, m: int, signal: float = 1.0) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(0)
    X = rng.normal(size=(n, m))
    return X, signal * (X[:, 0] + X[:, 1] + X[:, 2] * X[:, 3]) + rng.normal(size=n)


def fit_seconds(X: object, y: np.ndarray) -> float:
    return seconds(partial(sg.GDSARMSelector(random_state=0).fit, X, y))


def widths() -> None:
    print_header("300 rows", *map(str, WIDTHS), "the slowest, over 600")
    for label, signal in ("three effects", 1.0), ("noise", 0.0):
        times = [fit_seconds(*make_table(300, m, signal)) for m in WIDTHS]
        print_row(
            [label, *(f"{t:.1f}" for t in times), f"{max(times) / times[-1]:.1f}"]
        )


def real_tables() -> None:
    print_header("work", "seconds", "against", "seconds", "ratio")
    X, y = read("ames")
    raw = fit_seconds(X, y)
    coded = fit_seconds(pd.get_dummies(X), y)
    print_row(
        [
            "raw `ames`",
            f"{raw:.1f}",
            "its one-hot form",
            f"{coded:.1f}",
            f"{raw / coded:.1f}",
        ]
    )

    X, y = read("solubility")
    single = fit_seconds(X, y)
    with tempfile.TemporaryDirectory() as folder:
        selector = sg.GDSARMSelector(memory=folder, random_state=0)
        search = GridSearchCV(
            selector, GRID, scoring=sg.evidence_score, cv=sg.AllRuns()
        )
        grid = seconds(partial(search.fit, X, y))
    label = "36 candidates on `solubility`, with `memory`"
    print_row(
        [label, f"{grid:.0f}", "one fit", f"{single:.1f}", f"{grid / single:.1f}"]
    )


def measure(n: int, m: int) -> tuple[float, float]:
    with threadpool_limits(1):
        fit_seconds(*make_table(30, 5))  # imports
        time = fit_seconds(*make_table(n, m))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def growth() -> None:
    print_header("rows", "columns", "seconds", "peak MB, libraries included")
    for n, m in (300, 600), (3000, 600), (300, 6000), (200, 20_000):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            time, megabytes = pool.submit(measure, n, m).result()
        print_row([f"{n:,}", f"{m:,}", f"{time:.1f}", f"{megabytes:.0f}"])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    growth()  # first, since a new process inherits the peak memory of this one
    with threadpool_limits(1):
        fit_seconds(*make_table(30, 5))
        widths()
        real_tables()
