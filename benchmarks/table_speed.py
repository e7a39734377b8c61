"""How long does GDS-ARM take on a table, and is there a cliff?

Every fit has the default solver, and one core. Needs a git clone, and Linux or macOS.
Takes about twelve minutes.
"""

import resource
import sys
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
from common import print_header, print_row, seconds
from release import RELEASE, import_release, unpacked
from sklearn.linear_model import LassoCV
from sklearn.model_selection import GridSearchCV
from threadpoolctl import threadpool_limits
from undesigned import read

import sklearn_gdsarm as sg

TURNS = 3
WIDTHS = 10, 20, 30, 31, 60, 100, 101, 300, 600
SHAPES = [
    *((300, m) for m in (30, 100, 600, 6000)),
    (3000, 600),
    (200, 20_000),
    (10_000, 30),
    (100_000, 30),
]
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


def measure(folder: Path | None, n: int, m: int) -> tuple[float, float, float]:
    """Give the seconds of a fit, the peak memory, and the seconds of `LassoCV`."""
    warnings.simplefilter("ignore")
    package = sg if folder is None else import_release(folder)
    selector = package.GDSARMSelector(random_state=0)
    repeats = 3 if n * m < 1e6 else 1
    with threadpool_limits(1):
        selector.fit(*make_table(30, 5))  # imports
        time = seconds(partial(selector.fit, *make_table(n, m)), repeats)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        lasso = seconds(partial(LassoCV().fit, *make_table(n, m))) if not folder else 0
    return time, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024), lasso


def growth() -> None:
    columns = "seconds", "0.6.0's over that", "over `LassoCV`'s", "MB", "over 0.6.0's"
    print_header("rows", "columns", *columns)
    with unpacked(RELEASE) as folder:
        for n, m in SHAPES:
            # The versions take turns, so that a change in the load falls on both.
            found = []
            for own in (None, folder) * TURNS:
                with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                    found.append(pool.submit(measure, own, n, m).result())
            time, megabytes, lasso = np.median(found[::2], axis=0)
            old_time, old_megabytes, _ = np.median(found[1::2], axis=0)
            ratios = f"{old_time / time:.1f}", f"{time / lasso:.2f}"
            memory = f"{megabytes:.0f}", f"{megabytes / old_megabytes:.2f}"
            print_row([f"{n:,}", f"{m:,}", f"{time:.2g}", *ratios, *memory])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    growth()  # first, since a new process inherits the peak memory of this one
    with threadpool_limits(1):
        fit_seconds(*make_table(30, 5))
        widths()
        real_tables()
