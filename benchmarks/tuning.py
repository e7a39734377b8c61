"""The paper's tuning study of GDS-ARM: how far is its choice from the best of 36?

Takes about 15 minutes of one core; --responses 100, as in the paper, takes two hours.
"""

import argparse
import math
import warnings
from itertools import product

import numpy as np
from common import load_design, print_header, print_row
from factorials import DESIGNS, Cut, by_file, cuts, mean_and_se
from joblib import Parallel, delayed

from sklearn_gdsarm import GDSARMSelector
from sklearn_gdsarm.simulation import make_screening, screening_study

SIZES = [(12, 16), (18, 22), (20, 16), (20, 24), (24, 20), (24, 16)]
# nrep over K, the share nint, whether ntop is the larger choice, and pkeep.
CELLS = list(product((0.5, 1, 2), (0.2, 0.4), (False, True), (0.1, 0.25, 0.4)))
PAPER = CELLS.index((1, 0.2, False, 0.25))
FEW_FACTORS = [{}, {"nint": [0.4, 0.7, 1.0]}, {"nrep": [200], "nint": [0.2, 0.4]}]
SELECTOR = GDSARMSelector(solver="simplex")


def parameters(cell: tuple, m: int) -> dict:
    times, nint, wide, pkeep = cell
    nrep = math.ceil(times * math.comb(m, 2))
    ntop = math.ceil(2 * nrep * nint) if wide else "auto"
    return {"nrep": nrep, "nint": nint, "ntop": ntop, "pkeep": pkeep}


def describe(i: int) -> str:
    times, nint, wide, pkeep = CELLS[i]
    return f"{times:g} K, {nint}, {'larger' if wide else 'auto'}, {pkeep}"


def design_of(n: int, m: int) -> np.ndarray:
    try:
        return load_design(f"n{n}_m{m}")
    except FileNotFoundError:
        return make_screening(n, m, random_state=0)[0]


def simulated(**options: int) -> np.ndarray:
    scores = []
    for n, m in SIZES:
        grid = [{k: [v] for k, v in parameters(cell, m).items()} for cell in CELLS]
        result = screening_study(
            SELECTOR, design_of(n, m), param_grid=grid, random_state=0, **options
        )
        scores.append(result.score)
        report(f"{n} x {m}", result.score, f"{result.gap_se[PAPER]:.3f}")
    mean = np.mean(scores, axis=0)
    gaps = np.array(scores)[:, mean.argmax()] - np.array(scores)[:, PAPER]
    report("mean of the six", mean, f"{gaps.std(ddof=1) / np.sqrt(len(gaps)):.3f}")
    return mean


def score_cut(cut: Cut, seed: int) -> list[float]:
    warnings.simplefilter("ignore")
    selectors = (
        GDSARMSelector(
            solver="simplex", random_state=seed, **parameters(cell, cut.X.shape[1])
        )
        for cell in CELLS
    )
    return [
        cut.power_and_error(s.fit(cut.X, cut.y).get_support()) @ [1, -1]
        for s in selectors
    ]


def real(count: int, n_jobs: int) -> np.ndarray:
    scores = []
    for design in DESIGNS:
        some = list(cuts(design, count, seed=2))
        tasks = (delayed(score_cut)(cut, seed) for seed, cut in enumerate(some))
        scores.append(by_file(some, np.array(Parallel(n_jobs)(tasks))))
    mean = mean_and_se(scores)[0]
    gaps = [{f: v[mean.argmax()] - v[PAPER] for f, v in d.items()} for d in scores]
    report("real responses", mean, f"{mean_and_se(gaps)[1]:.3f}")
    return mean


def report(label: str, scores: np.ndarray, se: str) -> None:
    rank, gap = 1 + (scores > scores[PAPER]).sum(), scores.max() - scores[PAPER]
    print_row(
        [
            label,
            f"{scores[PAPER]:.3f}",
            rank,
            f"{gap:.3f} ({se})",
            describe(scores.argmax()),
        ]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--responses", type=int, default=10, help="for each of S1-S7")
    parser.add_argument("--cuts", type=int, default=3, help="of each file and design")
    parser.add_argument("--n-jobs", type=int, default=-1)
    args = parser.parse_args()
    options = {"n_responses": args.responses, "n_jobs": args.n_jobs}

    print_header(
        "design", "paper's choice", "its rank", "gap to best (SE)", "best cell"
    )
    means = simulated(**options), real(args.cuts, args.n_jobs)
    print_header("mean over the cells with", "simulated", "real")
    for k, name in enumerate(("nrep / K", "nint", "larger ntop", "pkeep")):
        for level in sorted({cell[k] for cell in CELLS}):
            held = [cell[k] == level for cell in CELLS]
            print_row([f"{name} = {level}", *(f"{m[held].mean():.3f}" for m in means)])

    options["n_responses"] *= 4
    for n, m in ((12, 8), (12, 7), (16, 6)):
        result = screening_study(
            SELECTOR,
            design_of(n, m),
            param_grid=FEW_FACTORS,
            scenarios=["S1", "S4", "S5", "S6"],
            random_state=0,
            **options,
        )
        print(f"\n{n} runs of {m} factors: {result}", flush=True)


if __name__ == "__main__":
    main()
