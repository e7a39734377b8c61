"""Tuning GDS-ARM over the paper's 36 cells.

speed: GridSearchCV with `memory` and without. Takes about 2 minutes.
rules: the defaults, cross-validation and the evidence. About 25 minutes of one core.
cells: the paper's study of which cell is best. About 15 minutes of one core.
"""

import argparse
import math
import tempfile
import warnings
from functools import partial
from itertools import product

import numpy as np
from common import (
    ROWS,
    SCENARIOS,
    load_design,
    print_header,
    print_row,
    row_label,
    seconds,
)
from factorials import DESIGNS, FRESH, TUNED, Cut, by_file, cuts, mean_and_se
from joblib import Parallel, delayed
from sklearn.model_selection import GridSearchCV, KFold
from threadpoolctl import threadpool_limits

from sklearn_gdsarm import AllRuns, GDSARMSelector, evidence_score
from sklearn_gdsarm.simulation import make_screening, screening_study

SIZES = [(12, 16), (18, 22), (20, 16), (20, 24), (24, 20), (24, 16)]
# nrep over K, the share nint, whether ntop is the larger choice, and pkeep.
CELLS = list(product((0.5, 1, 2), (0.2, 0.4), (False, True), (0.1, 0.25, 0.4)))
PAPER = CELLS.index((1, 0.2, False, 0.25))
FEW_FACTORS = [{}, {"nint": [0.4, 0.7, 1.0]}, {"nrep": [200], "nint": [0.2, 0.4]}]
SELECTOR = GDSARMSelector(solver="simplex")
RULES = {
    "cross-validation": {
        "scoring": "neg_mean_squared_error",
        "cv": KFold(5, shuffle=True, random_state=0),
    },
    "evidence": {"scoring": evidence_score, "cv": AllRuns()},
}


def parameters(cell: tuple, m: int) -> dict:
    times, nint, wide, pkeep = cell
    nrep = math.ceil(times * math.comb(m, 2))
    ntop = math.ceil(2 * nrep * nint) if wide else "auto"
    return {"nrep": nrep, "nint": nint, "ntop": ntop, "pkeep": pkeep}


def grid_of(m: int) -> list[dict]:
    return [{k: [v] for k, v in parameters(cell, m).items()} for cell in CELLS]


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
        result = screening_study(
            SELECTOR, design_of(n, m), param_grid=grid_of(m), random_state=0, **options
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


def speed() -> None:
    X, y, _ = make_screening(design=load_design("n18_m22"), random_state=0)
    print_header(
        "`n_jobs`", "seconds", "with `memory`", "times as fast", "equal scores"
    )
    for n_jobs in (1, 2):
        search = partial(GridSearchCV, n_jobs=n_jobs, refit=False, **RULES["evidence"])
        search(GDSARMSelector(), {"nrep": [1, 2, 3, 4]}).fit(X, y)  # starts the workers
        with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
            pair = [
                search(GDSARMSelector(random_state=0, memory=memory), grid_of(22))
                for memory in (None, folder)
            ]
            plain, kept = (seconds(partial(one.fit, X, y)) for one in pair)
        equal = np.array_equal(*(one.cv_results_["mean_test_score"] for one in pair))
        print_row([n_jobs, f"{plain:.0f}", f"{kept:.1f}", f"{plain / kept:.1f}", equal])


def score_rules(
    X: np.ndarray, y: np.ndarray, important: np.ndarray, inert: np.ndarray, seed: int
) -> list[float]:
    """Return power minus false positives by default, and the gain of each rule."""
    warnings.simplefilter("ignore")
    selector = GDSARMSelector(solver="simplex", random_state=seed)
    searches = (
        GridSearchCV(selector, grid_of(X.shape[1]), **r) for r in RULES.values()
    )
    fits = [selector.fit(X, y), *(s.fit(X, y).best_estimator_ for s in searches)]
    default, *tuned = (
        fit.get_support()[important].mean() - fit.get_support()[inert].mean()
        for fit in fits
    )
    return [default, *(score - default for score in tuned)]


def score_simulated(design: str, size: float, heredity: str, seed: int) -> list[float]:
    n_main, n_interactions = SCENARIOS[seed % len(SCENARIOS)]
    X, y, truth = make_screening(
        design=load_design(design),
        n_main=n_main,
        n_interactions=n_interactions,
        effect_size=size,
        heredity=heredity,
        random_state=seed,
    )
    factors = {int(name[1:]) for effect in truth for name in effect.split(":")}
    important = np.isin(np.arange(X.shape[1]), list(factors))
    return score_rules(X, y, important, ~important, seed)


def rules(args: argparse.Namespace) -> None:
    def show(label: str, mean: np.ndarray, se: np.ndarray) -> None:
        gains = (f"{m:+.3f} ({s:.3f})" for m, s in zip(mean[1:], se[1:], strict=True))
        print_row([label, f"{mean[0]:.3f}", *gains])

    def show_simulated(label: str, scores: np.ndarray) -> None:
        show(
            label, scores.mean(axis=0), scores.std(axis=0, ddof=1) / len(scores) ** 0.5
        )

    print_header("responses", "default", *(f"gain by {rule} (SE)" for rule in RULES))
    parallel, everything = Parallel(args.n_jobs), []
    count = len(SCENARIOS) * max(args.responses // 3, 1)
    for i, row in enumerate(ROWS):
        seeds = range(i * count, (i + 1) * count)
        everything += parallel(delayed(score_simulated)(*row, seed) for seed in seeds)
        show_simulated(row_label(*row), np.array(everything[-count:]))
    show_simulated(f"all {len(everything)} simulated", np.array(everything))

    scores, total = [], 0
    for design in DESIGNS:
        some = [cut for f in (TUNED, FRESH) for cut in cuts(design, 1, 3, f)]
        tasks = (
            delayed(score_rules)(cut.X, cut.y, cut.important, cut.spare, seed)
            for seed, cut in enumerate(some)
        )
        scores.append(by_file(some, np.array(parallel(tasks))))
        total += len(some)
    show(f"{total} real cuts", *mean_and_se(scores))


def cells(args: argparse.Namespace) -> None:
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="speed, rules or cells")
    parser.add_argument("--responses", type=int, default=10, help="for each of S1-S7")
    parser.add_argument("--cuts", type=int, default=3, help="of each file and design")
    parser.add_argument("--n-jobs", type=int, default=-1)
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    parts = {
        "speed": speed,
        "rules": partial(rules, args),
        "cells": partial(cells, args),
    }
    for name in args.parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()
