"""How often is a factor said to change the spread: when none does, and when one does?

Takes about five minutes of one core.
"""

import argparse
import warnings

import numpy as np
from arrays import factorial, plackett_burman
from common import print_header, print_row
from joblib import Parallel, delayed

from sklearn_gdsarm import ModelAveragingSelector
from sklearn_gdsarm.command._spread import find_spread
from sklearn_gdsarm.design._error_model import ErrorModel

CASES = {
    "2³, twice": (factorial(3), 2),
    "2³, five times": (factorial(3), 5),
    "2⁴, twice": (factorial(4), 2),
    "2⁴, four times": (factorial(4), 4),
    "Plackett-Burman, 12 runs of 8 factors, three times": (
        plackett_burman(12)[:, :8],
        3,
    ),
}


def named(design: np.ndarray, copies: int, ratio: float, seed: int) -> list[str]:
    warnings.simplefilter("ignore")
    runs = np.tile(design, (copies, 1))
    sd = np.where(runs[:, 1] > 0, ratio, 1.0)
    y = np.random.default_rng(seed).normal(50 + 4 * runs[:, 0], sd)
    X = {f"x{j}": column for j, column in enumerate(runs.T)}
    selector = ModelAveragingSelector(repeats="replicates").fit(X, y)
    return [found.factor for found in find_spread(selector, X, y, ErrorModel(), "y")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--responses", type=int, default=200)
    parser.add_argument("--n-jobs", type=int, default=-1)
    args = parser.parse_args()
    print_header("design", "false alarms", "a fivefold change is found")
    for name, case in CASES.items():
        even, uneven = [
            Parallel(args.n_jobs)(delayed(named)(*case, ratio, i) for i in range(count))
            for ratio, count in [(1, args.responses), (5, args.responses // 4)]
        ]
        alarms = np.mean([bool(found) for found in even])
        power = np.mean(["x1" in found for found in uneven])
        print_row([name, f"{alarms:.1%}", f"{power:.0%}"])


if __name__ == "__main__":
    main()
