"""How fast are fits, beside those of an earlier commit?

Both versions run in this process and take turns, so that a change in the machine's
load falls on both. Needs a git clone. Takes about three minutes.
"""

import argparse
import io
import subprocess
import sys
import tarfile
import tempfile
import warnings
from functools import partial
from importlib import import_module
from pathlib import Path
from types import ModuleType

import numpy as np
from common import HERE, load_design, print_header, print_row, seconds
from threadpoolctl import threadpool_limits

import sklearn_gdsarm
from sklearn_gdsarm.simulation import make_screening

SMALL = {"design": load_design("n18_m22"), "n_main": 4}
LARGE = {"n_runs": 60, "n_factors": 100, "n_main": 4, "n_interactions": 2}
ARM = {"random_state": 0}
SIMPLEX = {**ARM, "solver": "simplex"}
# The selector, its arguments, the experiment, and the number of responses.
CASES = {
    "GDS-ARM, simplex, `n18_m22`": ("GDSARMSelector", SIMPLEX, SMALL, 100),
    "model averaging, `n18_m22`": ("ModelAveragingSelector", {}, SMALL, 20),
    "GDS-ARM, cvxpy, `n18_m22`": ("GDSARMSelector", ARM, SMALL, 7),
    "GDS-ARM, simplex, 60 x 100": ("GDSARMSelector", SIMPLEX, LARGE, 1),
}


def import_commit(commit: str, folder: Path) -> ModuleType:
    command = ["git", "archive", f"{commit}:sklearn_gdsarm"]
    archive = subprocess.check_output(command, cwd=HERE.parent)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / "released", filter="data")
    sys.path.insert(0, str(folder))
    return import_module("released")


def compare(released: ModuleType, cases: list[str]) -> None:
    print_header("fit", "seconds then", "seconds now", "times as fast", "same effects")
    for label in cases:
        name, options, experiment, count = CASES[label]
        pair = [getattr(p, name)(**options) for p in (released, sklearn_gdsarm)]
        for selector in pair:  # compiles
            selector.fit(*make_screening(12, 6, random_state=0)[:2])
        times, same = [], 0
        for seed in range(count):
            X, y, _ = make_screening(**experiment, random_state=seed)
            times.append([seconds(partial(selector.fit, X, y)) for selector in pair])
            same += pair[0].active_effects_ == pair[1].active_effects_
        then, now = np.transpose(times)
        cells = (f"{np.median(x):.3g}" for x in (then, now, then / now))
        print_row([label, *cells, f"{same} of {count}"])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--commit", default="4adb2b8", help="by default, release 0.1.0")
    parser.add_argument(
        "--cases", type=int, default=len(CASES), help="run the first few"
    )
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        compare(import_commit(args.commit, Path(folder)), list(CASES)[: args.cases])
