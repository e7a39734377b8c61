"""Selection from tables that nobody designed, beside the last release and two peers.

Needs a git clone. Takes about half an hour of one core.
"""

import argparse
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from common import print_header, print_row
from factorials import DATA
from joblib import Parallel, delayed
from made_up import NOISE, SIGNAL, Case
from release import RELEASE, import_release, unpacked
from sklearn.ensemble import RandomForestRegressor
from sklearn.model_selection import KFold
from sklearn.preprocessing import scale
from threadpoolctl import threadpool_limits
from wide import KINDS, METHODS, plant_effects

import sklearn_gdsarm as sg

TABLES = sorted(path.name.split(".")[0] for path in (DATA / "tables").glob("*"))
Select = Callable[[np.ndarray, np.ndarray], np.ndarray]


def read(name: str) -> tuple[pd.DataFrame, np.ndarray]:
    [path] = (DATA / "tables").glob(f"{name}.*")
    table = pd.read_csv(path, keep_default_na=False)
    y = table.pop("y")
    return table, (y if y.dtype.kind in "iuf" else y == y[0]).to_numpy(float)


def numeric(name: str) -> tuple[np.ndarray, np.ndarray]:
    """Turn text into 0/1 columns, as the peers need."""
    table, y = read(name)
    return pd.get_dummies(table, drop_first=True).to_numpy(float), y


def released(folder: Path, X: np.ndarray, y: np.ndarray) -> np.ndarray:
    selector = import_release(folder).GDSARMSelector(solver="simplex", random_state=0)
    return selector.fit(X, y).get_support()


def on_raw_columns(name: str, kind: str, rng: np.random.Generator) -> Case:
    """Plant effects of R² 0.8 on up to 250 rows and 120 columns of a real table."""
    X = numeric(name)[0]
    X = rng.permutation(X)[:250]
    X = rng.permutation(X[:, X.std(axis=0) > 0], axis=1)[:, :120]
    if kind == "skewed noise":
        return X, rng.lognormal(size=len(X)), []
    # A column that is all but constant can hold no effect that anyone could find.
    varied = np.sum(np.median(X, axis=0) != X, axis=0) >= 10
    true = rng.choice(np.flatnonzero(varied), 4, replace=False)
    noise = rng.normal(size=len(X))
    return X, plant_effects(scale(X[:, true]), kind, 0.8, noise, rng), true.tolist()


def judge(make: Callable, seed: list[int], methods: list[Select]) -> list[list[float]]:
    """Return the share of true columns that each method finds, and its false ones."""
    warnings.simplefilter("ignore")
    X, y, true = make(np.random.default_rng(seed))
    kept = [select(X, y) for select in methods]
    return [[k[true].mean() if true else np.nan, k.sum() - k[true].sum()] for k in kept]


def tabulate(
    groups: dict[str, list[Callable]],
    methods: dict[str, Select],
    args: argparse.Namespace,
) -> None:
    print_header("true found / false ones", *methods)
    everything = []
    for i, (label, makers) in enumerate(groups.items()):
        found = Parallel(args.n_jobs)(
            delayed(judge)(make, [args.seed, i, j, k], [*methods.values()])
            for j, make in enumerate(makers)
            for k in range(max(args.responses // len(makers), 1))
        )
        everything += found
        print_row([label, *map(cell, np.mean(found, axis=0))])
    print_row(["**all**", *map(cell, np.mean(everything, axis=0))])
    errors = np.std(everything, axis=0, ddof=1) / len(everything) ** 0.5
    print_row(["its standard error", *map(cell, errors)])


def cell(found: np.ndarray) -> str:
    true, false = found
    return f"{false:.2f}" if np.isnan(true) else f"{true:.2f} / {false:.2f}"


def made_up(methods: dict[str, Select], args: argparse.Namespace) -> None:
    for cases in (NOISE, SIGNAL):
        tabulate({label: [cases[label]] for label in cases}, methods, args)


def planted(methods: dict[str, Select], args: argparse.Namespace) -> None:
    for kinds in ([kind for kind in KINDS if kind != "noise"], ["skewed noise"]):
        groups = {
            name: [partial(on_raw_columns, name, kind) for kind in kinds]
            for name in TABLES
        }
        tabulate(groups, methods, args)


def held_out(name: str, select: Select) -> tuple[float, float]:
    """Return the three-fold R² of a forest on the selection, and its columns."""
    warnings.simplefilter("ignore")
    X, y = numeric(name)
    predicted = np.empty(len(y))
    counts = []
    for train, test in KFold(3, shuffle=True, random_state=0).split(X):
        kept = select(X[train], y[train])
        Z = X[:, kept] if kept.any() else np.zeros((len(y), 1))
        forest = RandomForestRegressor(60, max_features=0.5, random_state=0)
        predicted[test] = forest.fit(Z[train], y[train]).predict(Z[test])
        counts.append(kept.sum())
    return 1 - np.mean((y - predicted) ** 2) / y.var(), np.mean(counts)


def real(methods: dict[str, Select], args: argparse.Namespace) -> None:
    print_header("R² of a forest, columns", *methods)
    rows = []
    for name in TABLES:
        jobs = (delayed(held_out)(name, select) for select in methods.values())
        rows.append(Parallel(args.n_jobs)(jobs))
        print_row([name, *(f"{r2:.2f}, {count:.0f}" for r2, count in rows[-1])])
    means = np.mean(rows, axis=0)
    print_row(["**mean**", *(f"{r2:.3f}, {count:.0f}" for r2, count in means)])


def gds(X: np.ndarray, y: np.ndarray) -> np.ndarray:
    return sg.GDSSelector(interactions=True, solver="simplex").fit(X, y).get_support()


def main() -> None:
    parts = {"made-up": made_up, "planted": planted, "real": real}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--responses", type=int, default=20, help="for each row")
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument(
        "--alone", action="store_true", help="run only today's selectors"
    )
    parser.add_argument("--n-jobs", type=int, default=-1)
    args = parser.parse_args()
    with unpacked(RELEASE) as folder, threadpool_limits(1):
        methods = {"GDS-ARM": METHODS["GDS-ARM"], "GDS with interactions": gds}
        if not args.alone:
            methods |= {"0.6.0": partial(released, folder), **METHODS}
        for name in args.parts or parts:
            parts[name](methods, args)


if __name__ == "__main__":
    main()
