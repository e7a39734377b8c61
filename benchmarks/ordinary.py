"""Does model averaging find what least squares sees in small, ordinary experiments?

The published experiments are refereed by the full second-order model. The last release
runs beside today's code, which needs a git clone. Takes about ten minutes of one core.
"""

import argparse
import warnings
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np
from arrays import box_behnken, central_composite, factorial
from common import print_header, print_row
from factorials import DATA
from joblib import Parallel, delayed
from release import RELEASE, import_release, unpacked
from scipy import stats

import sklearn_gdsarm

CLEAR, IDLE = 0.01, 0.2
DESIGNS = {
    "2², three times": factorial(2, 3),
    "2³, twice": factorial(3, 2),
    "2⁴": factorial(4),
    "Box-Behnken, 3 factors": box_behnken(3),
    "central composite, 4 factors": central_composite(4),
}
Term = tuple[int, ...]


def second_order(X: np.ndarray) -> tuple[list[Term], np.ndarray]:
    """Return the estimable terms, and their columns after one for the intercept."""
    coded = 2 * (X - X.min(axis=0)) / np.ptp(X, axis=0) - 1
    factors = range(X.shape[1])
    wanted = [*combinations(factors, 1), *combinations(factors, 2)]
    wanted += [(j, j) for j in factors]
    terms, columns = [], np.ones((len(X), 1))
    for term in wanted:
        wider = np.column_stack([columns, coded[:, term].prod(axis=1)])
        if np.linalg.matrix_rank(wider) == wider.shape[1]:
            terms.append(term)
            columns = wider
    return terms, columns


def p_values(X: np.ndarray, y: np.ndarray) -> dict[Term, float]:
    terms, columns = second_order(X)
    inverse, df = np.linalg.pinv(columns), len(y) - columns.shape[1]
    noise = np.linalg.norm(y - columns @ inverse @ y) / np.sqrt(df)
    t = inverse @ y / (noise * np.linalg.norm(inverse, axis=1))
    return dict(zip(terms, 2 * stats.t.sf(np.abs(t[1:]), df), strict=True))


def lowest_by_factor(p: dict[Term, float], n_factors: int) -> np.ndarray:
    return np.array([min(p[t] for t in p if j in t) for j in range(n_factors)])


def name(term: Term) -> str:
    if len(set(term)) < len(term):
        return f"x{term[0]}^2"
    return ":".join(f"x{j}" for j in term)


def fit_both(X: np.ndarray, y: np.ndarray, release: Path) -> list[Any]:
    warnings.simplefilter("ignore")
    packages = sklearn_gdsarm, import_release(release)
    return [package.ModelAveragingSelector().fit(X, y) for package in packages]


def published(path: Path, release: Path) -> np.ndarray:
    """Count, for each version, what is found of each kind and what there is."""
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    X, y = table[:, :-1], table[:, -1]
    p = p_values(X, y)
    lowest = lowest_by_factor(p, X.shape[1])
    counts = []
    for fit in fit_both(X, y, release):
        selected = fit.get_support()
        aliases = [alias for some in fit.aliases_.values() for alias in some]
        active = {*fit.active_effects_, *aliases}
        terms = [name(term) in active for term in p if p[term] < CLEAR]
        # On another scale, or without a run, the referee would be a different one.
        if fit.scale_probability_["linear"] <= 0.1:
            terms = []
        if fit.outlier_probability_.max() > 0.5:
            terms = []
        empty = [not selected.any()] if lowest.min() < CLEAR else []
        kinds = selected[lowest < CLEAR], terms, selected[lowest > IDLE], empty
        counts.append([(sum(kind), len(kind)) for kind in kinds])
    return np.array(counts)


def simulated(X: np.ndarray, seed: int, noise_only: bool, release: Path) -> np.ndarray:
    """Count, for each method, the active and the inert factors that it selects.

    A factor is active with probability .65, and a term among the active ones with .6,
    at a true t of 2.5 to 8.
    """
    rng, m = np.random.RandomState([seed, *X.shape]), X.shape[1]
    terms, columns = second_order(X)
    errors = np.linalg.norm(np.linalg.pinv(columns), axis=1)[1:]
    offered = (rng.rand(m) < 0.65) & (not noise_only)
    held = np.array([offered[list(t)].all() and rng.rand() < 0.6 for t in terms])
    t = rng.uniform(2.5, 8, len(terms)) * rng.choice([-1, 1], len(terms))
    y = rng.normal(50 + columns[:, 1:] @ (held * t * errors))
    active = np.zeros(m, dtype=bool)
    for k in np.flatnonzero(held):
        active[list(terms[k])] = True
    selections = [fit.get_support() for fit in fit_both(X, y, release)]
    selections.append(lowest_by_factor(p_values(X, y), m) < 0.05)
    return np.array(
        [
            [(s[kind].sum(), kind.sum()) for kind in (active, ~active)]
            for s in selections
        ]
    )


def report_published(parallel: Parallel, release: Path) -> None:
    paths = sorted((DATA / "ordinary").glob("*.csv"))
    if not paths:
        raise SystemExit(f"No experiments in {DATA}. Set GDSARM_DATA.")
    counts = np.array(parallel(delayed(published)(path, release) for path in paths))
    kinds = "clear factors found", "clear terms found", "idle factors selected"
    print_header(f"{len(paths)} experiments", *kinds, "wrongly empty")
    for label, row in zip(("today", "released"), counts.sum(axis=0), strict=True):
        print_row([label, *(f"{found} of {total}" for found, total in row)])
    for path, (factors, terms, _, _) in zip(paths, counts[:, 0], strict=True):
        if np.ptp(factors) or np.ptp(terms):
            print(
                f"{path.stem} misses {np.ptp(factors)} factors, {np.ptp(terms)} terms"
            )


def report_simulated(parallel: Parallel, release: Path, n_responses: int) -> None:
    def shares(X: np.ndarray, noise_only: bool) -> np.ndarray:
        tasks = (
            delayed(simulated)(X, seed, noise_only, release)
            for seed in range(n_responses)
        )
        counts = np.sum(parallel(tasks), axis=0)
        return counts[..., 0] / np.maximum(counts[..., 1], 1)

    def report(label: str, figures: np.ndarray) -> None:
        print_row([label, *("{:.3f} / {:.3f}; {:.3f}".format(*f) for f in figures)])

    header = "found / false; on pure noise"
    print_header(header, "today", "released", "any term at p < .05")
    rows = []
    for label, X in DESIGNS.items():
        rows.append(np.column_stack([shares(X, False), shares(X, True)[:, 1]]))
        report(label, rows[-1])
    report("mean", np.mean(rows, axis=0))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--responses", type=int, default=200, help="for each cell")
    parser.add_argument("--commit", default=RELEASE)
    parser.add_argument("--n-jobs", type=int, default=-1)
    args = parser.parse_args()
    with unpacked(args.commit) as folder, Parallel(args.n_jobs) as pool:
        report_published(pool, folder)
        if args.responses:
            report_simulated(pool, folder, args.responses)
