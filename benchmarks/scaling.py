"""How do time and peak memory grow with the factors and with the runs?

Each default fit runs on one core in a new process, after a small warm-up fit. Memory
is that process's peak resident size, libraries and data included. Needs Linux or
macOS. Takes about three minutes.
"""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

from common import print_header, print_row, seconds
from threadpoolctl import threadpool_limits

from sklearn_gdsarm import GDSARMSelector, ModelAveragingSelector
from sklearn_gdsarm.simulation import make_screening

SELECTORS = {
    "GDS-ARM, simplex": GDSARMSelector(solver="simplex", random_state=0),
    "model averaging": ModelAveragingSelector(),
    "GDS-ARM, cvxpy": GDSARMSelector(random_state=0),
}
BY_FACTORS = [(12, 10), (18, 22), (30, 50), (60, 100)]
BY_RUNS = [(n, 30) for n in (20, 100, 1000, 10_000, 100_000)]


def measure(name: str, n: int, m: int) -> tuple[float, float]:
    selector = SELECTORS[name]
    X, y, _ = make_screening(n, m, n_main=4, n_interactions=2, random_state=0)
    with threadpool_limits(1):
        selector.fit(*make_screening(12, 6, random_state=0)[:2])
        # A positive response, so that model averaging weighs every scale.
        time = seconds(partial(selector.fit, X, y + 100), repeats=3 if m <= 22 else 1)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time, peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024)


def table(sizes: list[tuple[int, int]], names: list[str]) -> None:
    print_header("runs", "factors", *names)
    previous: dict[str, float] = {}
    for n, m in sizes:
        cells = []
        for name in names:
            if "cvxpy" in name and m > 22:
                cells.append("not run")
                continue
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                time, megabytes = pool.submit(measure, name, n, m).result()
            growth = f" (x{time / previous[name]:.1f})" if name in previous else ""
            cells.append(f"{time:.2g} s{growth}, {megabytes:.0f} MB")
            previous[name] = time
        print_row([f"{n:,}", m, *cells])


if __name__ == "__main__":
    table(BY_FACTORS, list(SELECTORS))
    table(BY_RUNS, list(SELECTORS)[:2])
