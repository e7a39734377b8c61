"""Rows that are copied or related, and the guess of the mode.

Takes about five minutes of one core.
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import pandas as pd
from common import HERE, mean_and_error, print_header, print_row
from factorials import DATA
from joblib import Parallel, delayed
from scipy.signal import lfilter
from sklearn.model_selection import KFold
from sklearn.preprocessing import scale

import sklearn_gdsarm as sg
from sklearn_gdsarm.design._designed import is_designed
from sklearn_gdsarm.design._runs import code_runs
from sklearn_gdsarm.tables._coding import learn_coding
from sklearn_gdsarm.tables._table import read_table

Rng = np.random.Generator
N_COLUMNS, N_TRUE = 20, 3
R2 = 0.75


def respond(X: np.ndarray, noise: np.ndarray, rng: Rng, curved: bool = False):
    """The first three columns matter."""
    Z = scale(X[:, :N_TRUE])
    if curved:
        Z[:, 0] = scale(np.abs(Z[:, 0]))
    signal = Z @ (rng.choice([-1, 1], N_TRUE) * rng.uniform(1, 2, N_TRUE))
    return R2**0.5 * scale(signal) + (1 - R2) ** 0.5 * scale(noise)


def panel(n_groups: int, size: int, within: float, rng: Rng) -> tuple:
    """Columns vary `within` a group by this deviation, and the noise always by 0.5."""
    groups = np.repeat(np.arange(n_groups), size)
    X = rng.normal(size=(n_groups, N_COLUMNS))[groups]
    X += within * rng.normal(size=X.shape)
    noise = rng.normal(size=n_groups)[groups] + 0.5 * rng.normal(size=len(X))
    return X, respond(X, noise, rng), groups


def series(n_rows: int, memory: float, n_groups: int, rng: Rng) -> tuple:
    Z = lfilter([1], [1, -memory], rng.normal(size=(n_rows, N_COLUMNS + 1)), axis=0)
    groups = np.arange(n_rows) * n_groups // n_rows
    return Z[:, 1:], respond(Z[:, 1:], Z[:, 0], rng), groups


def two_classes(make: Callable, rng: Rng) -> tuple:
    X, y, groups = make(rng)
    return X, y > 0, groups


RELATED = {
    "40 groups of 15": partial(panel, 40, 15, 0.5),
    "40 groups of 15, X constant in each": partial(panel, 40, 15, 0.0),
    "60 groups of 10, X constant in each": partial(panel, 60, 10, 0.0),
    "200 groups of 3": partial(panel, 200, 3, 0.5),
    "100 groups of 6, two classes": partial(two_classes, partial(panel, 100, 6, 0.5)),
    "a series of 600, correlation 0.8, 40 stretches": partial(series, 600, 0.8, 40),
    "a series of 2,000, correlation 0.9, 40 stretches": partial(series, 2000, 0.9, 40),
}
FEW = {"20 groups of 30, X constant in each": partial(panel, 20, 30, 0.0)}


def independent(key: str, rng: Rng) -> tuple:
    X = rng.normal(size=(600, N_COLUMNS)) + rng.normal(size=(600, 1))
    X[:, 1] = X[:, 1].round()
    y = respond(X, rng.normal(size=600), rng, curved=True)
    classes = np.digitize(y, [-0.5, 0.5])
    keys = {
        "not sorted": [np.arange(600)],
        "by y": [y],
        "by class": [classes],
        "by a curved column": [X[:, 0]],
        "by two columns": [X[:, 0], X[:, 1]],
    }
    order = np.lexsort(keys[key])
    return X[order], (classes == rng.integers(3) if key == "by class" else y)[order]


def fit(X: np.ndarray, y: np.ndarray, groups: np.ndarray | None = None) -> list:
    """Give the share of true columns, the false ones, and whether groups are named."""
    selector = sg.GDSARMSelector(solver="simplex", random_state=0)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        kept = selector.fit(X, y, groups=groups).get_support()
    warns = any("share their errors" in str(warning.message) for warning in said)
    return [kept[:N_TRUE].mean(), kept[N_TRUE:].sum(), warns]


def both_ways(make: Callable, seed: list[int]) -> list:
    X, y, groups = make(np.random.default_rng(seed))
    return [*fit(X, y, groups)[:2], *fit(X, y)]


def related(args: argparse.Namespace) -> None:
    print_header("true found / false ones", "with `groups`", "without", "warns")
    everything = []
    for i, (label, make) in enumerate((RELATED | FEW).items()):
        seeds = ([args.seed, i, k] for k in range(args.responses))
        found = Parallel(args.n_jobs)(delayed(both_ways)(make, seed) for seed in seeds)
        everything += found * (label in RELATED)
        cells = "{:.2f} / {:.2f},{:.2f} / {:.2f},{:.2f}".format(*np.mean(found, axis=0))
        print_row([label, *cells.split(",")])
    a, b, c, d, warns = map(mean_and_error, np.transpose(everything))
    print_row(["**all but the last**", f"{a} / {b}", f"{c} / {d}", warns])


def sorted_tables(args: argparse.Namespace) -> None:
    print_header("independent rows", "tables that warn")
    keys = "not sorted", "by y", "by class", "by a curved column", "by two columns"
    for i, key in enumerate(keys):
        rngs = (np.random.default_rng([args.seed, i, k]) for k in range(50))
        found = Parallel(args.n_jobs)(delayed(fit)(*independent(key, r)) for r in rngs)
        print_row([key, f"{sum(own[2] for own in found)} of {len(found)}"])


def copies(args: argparse.Namespace) -> None:
    print_header("copies", "true found / false ones")
    for i, label in enumerate(["none", "every row twice", "a bootstrap sample"]):
        tables = []
        for k in range(args.responses):
            rng = np.random.default_rng([args.seed, k])
            X, y = independent("not sorted", rng)
            rows = [np.arange(300), np.arange(600) // 2, rng.integers(300, size=300)][i]
            tables.append((X[rows], y[rows]))
        found = Parallel(args.n_jobs)(delayed(fit)(*table) for table in tables)
        print_row([label, "{:.2f} / {:.2f}".format(*np.mean(found, axis=0))])


def designed(X: object) -> bool:
    table = read_table(X)
    return is_designed(code_runs(learn_coding(table), table))


def designs() -> Iterator[pd.DataFrame]:
    yield from map(pd.read_csv, sorted((HERE / "designs").glob("*.csv")))
    for folder in ".", "ordinary", "factorials", "more_factorials":
        for path in sorted((DATA / folder).glob("*.csv")):
            if path.stem != "dantzig_optima":
                yield pd.read_csv(path).iloc[:, :-1]


def survey(n: int, rng: Rng) -> np.ndarray:
    Z = 0.1**0.5 * rng.normal(size=(n, 1)) + 0.9**0.5 * rng.normal(size=(n, 15))
    return np.clip(np.round(3 + 1.2 * Z), 1, 5)


OBSERVED = {
    "15 survey answers": survey,
    "10 balanced flags": lambda n, rng: rng.integers(2, size=(n, 10)),
    "6 flags and 4 measurements": lambda n, rng: np.hstack(
        [rng.integers(2, size=(n, 6)), rng.normal(size=(n, 4))]
    ),
    "3 columns of three levels": lambda n, rng: rng.integers(3, size=(n, 3)),
    "5 uniform measurements": lambda n, rng: rng.random((n, 5)),
}


def modes(args: argparse.Namespace) -> None:
    print_header("taken for an experiment", "designs", "their folds")
    splits = KFold(3), KFold(5), KFold(5, shuffle=True, random_state=args.seed)
    for label, large in ("up to 40 runs", False), ("more", True):
        some = [X for X in designs() if (len(X) > 40) == large]
        folds = [X.iloc[r] for X in some for own in splits for r, _ in own.split(X)]
        counts = (f"{sum(map(designed, own))} of {len(own)}" for own in (some, folds))
        print_row([label, *counts])
    sizes = 41, 60, 128
    print_header("taken for a table", *(f"{n} rows" for n in sizes))
    rng = np.random.default_rng(args.seed)
    for label, make in OBSERVED.items():
        shares = [np.mean([designed(make(n, rng)) for _ in range(200)]) for n in sizes]
        print_row([label, *(f"{1 - share:.2f}" for share in shares)])


def main() -> None:
    parts = {
        "related": related,
        "sorted": sorted_tables,
        "copies": copies,
        "modes": modes,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--responses", type=int, default=20, help="for each row")
    parser.add_argument("--seed", type=int, default=2027)
    parser.add_argument("--n-jobs", type=int, default=-1)
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    for name in args.parts or parts:
        parts[name](args)


if __name__ == "__main__":
    main()
