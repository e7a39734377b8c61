"""How fast are fits, beside those of an earlier commit?

Both versions run in this process and take turns, so that a change in the machine's
load falls on both. Needs a git clone. Takes about three minutes.
"""

import argparse
import warnings
from functools import partial
from types import ModuleType

import numpy as np
from common import load_design, print_header, print_row, seconds
from release import RELEASE, import_release, unpacked
from sklearn.datasets import load_breast_cancer
from threadpoolctl import threadpool_limits

import sklearn_gdsarm
from sklearn_gdsarm.simulation import make_screening

SMALL = partial(make_screening, design=load_design("n18_m22"), n_main=4)
LARGE = partial(make_screening, 60, 100, n_main=4, n_interactions=2)
ARM = {"random_state": 0}
SIMPLEX = {**ARM, "solver": "simplex"}
AVERAGING = "ModelAveragingSelector", {}


def positive(random_state: int) -> tuple[np.ndarray, np.ndarray]:
    X, y, _ = SMALL(random_state=random_state)
    return X, y + 50


def cancer(random_state: int) -> tuple[np.ndarray, np.ndarray]:
    return load_breast_cancer(return_X_y=True)


# The selector, its arguments, the experiment, and the number of responses.
CASES = {
    "GDS-ARM, simplex, `n18_m22`": ("GDSARMSelector", SIMPLEX, SMALL, 100),
    "model averaging, `n18_m22`, y > 0": (*AVERAGING, positive, 20),
    "the same, log-normal y": (*AVERAGING, partial(SMALL, fault="lognormal"), 20),
    "model averaging, breast cancer": (*AVERAGING, cancer, 3),
    "GDS-ARM, cvxpy, `n18_m22`": ("GDSARMSelector", ARM, SMALL, 5),
    "GDS-ARM, simplex, 60 x 100": ("GDSARMSelector", SIMPLEX, LARGE, 2),
}


def compare(released: ModuleType, cases: list[str]) -> None:
    print_header("fit", "seconds then", "seconds now", "times as fast", "same effects")
    for label in cases:
        name, options, experiment, count = CASES[label]
        pair = [getattr(p, name)(**options) for p in (released, sklearn_gdsarm)]
        for selector in pair:  # compiles
            selector.fit(*make_screening(12, 6, random_state=0)[:2])
        times, same = [], 0
        for seed in range(count):
            X, y = experiment(random_state=seed)[:2]
            times.append([seconds(partial(selector.fit, X, y)) for selector in pair])
            same += pair[0].active_effects_ == pair[1].active_effects_
        then, now = np.transpose(times)
        cells = (f"{np.median(x):.3g}" for x in (then, now, then / now))
        print_row([label, *cells, f"{same} of {count}"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--commit", default=RELEASE, help="by default, the last release"
    )
    parser.add_argument(
        "--cases", type=int, default=len(CASES), help="run the first few"
    )
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    with unpacked(args.commit) as folder, threadpool_limits(1):
        compare(import_release(folder), list(CASES)[: args.cases])
