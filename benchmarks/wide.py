"""Selection from wide tables, beside LassoCV and, if it is installed, abess.

Takes about 25 minutes of one core.
"""

import argparse
import warnings
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd
from common import print_header, print_row, seconds
from factorials import DATA
from joblib import Parallel, delayed
from sklearn.linear_model import LassoCV, RidgeCV
from sklearn.model_selection import KFold
from sklearn.preprocessing import scale
from threadpoolctl import threadpool_limits

import sklearn_gdsarm as sg

ARM = partial(sg.GDSARMSelector, solver="simplex", random_state=0)
# The main effects, and the two columns of each interaction, among the true columns.
KINDS = {
    "main effects only": (4, []),
    "interactions of two active factors": (4, [(0, 1), (2, 3)]),
    "an interaction with one active parent": (3, [(0, 3)]),
    "an interaction with none": (2, [(2, 3)]),
    "noise": (0, []),
}
R2 = 0.9


def read(name: str) -> pd.DataFrame:
    return pd.read_csv(DATA / "wide" / f"{name}.csv.gz")


def mice() -> np.ndarray:
    return read("mice").drop(columns=["alp", "coat"]).to_numpy(float)


def lymphoma() -> np.ndarray:
    return read("lymphoma").drop(columns="kind").to_numpy()


TABLES = {
    "mice, 300 x 3,449": lambda: mice()[:300],
    "lymphoma, 62 x 4,026": lymphoma,
    "lymphoma, 62 x 202": lambda: lymphoma()[:, ::20],
    "normal, 150 x 2,000": lambda: np.random.RandomState(0).normal(size=(150, 2000)),
}


def lasso(X: np.ndarray, y: np.ndarray) -> np.ndarray:
    return LassoCV(tol=1e-3).fit(scale(X), y).coef_ != 0


def best_subset(X: np.ndarray, y: np.ndarray) -> np.ndarray:
    from abess import LinearRegression

    kept = np.ptp(X, axis=0) > 0  # abess refuses a constant column
    kept[kept] = LinearRegression().fit(scale(X[:, kept]), y).coef_ != 0
    return kept


def arm(X: np.ndarray, y: np.ndarray, **options: int) -> np.ndarray:
    return ARM(**options).fit(X, y).get_support()


METHODS = {"GDS-ARM": arm, "abess": best_subset, "`LassoCV`": lasso}
if not find_spec("abess"):
    del METHODS["abess"]


def plant_effects(
    Z: np.ndarray, kind: str, r2: float, noise: np.ndarray, rng: Any
) -> np.ndarray:
    """Return a response in which these four standardised columns act."""
    n_main, pairs = KINDS[kind]
    products = [Z[:, i] * Z[:, j] for i, j in pairs]
    effects = scale(np.column_stack([Z[:, :n_main], *products]))
    count = effects.shape[1]
    signal = effects @ (rng.choice([-1, 1], count) * rng.uniform(1, 2, count))
    return scale(signal) * r2**0.5 + noise * (1 - r2) ** 0.5


def plant(table: str, kind: str, seed: int) -> list[tuple[float, int]]:
    """Return the share of true columns that each method finds, and its false ones."""
    warnings.simplefilter("ignore")
    X = TABLES[table]()
    n_main = KINDS[kind][0]
    rng = np.random.RandomState([seed, list(KINDS).index(kind)])
    true = rng.choice(np.flatnonzero(X.std(axis=0)), 4 * bool(n_main), replace=False)
    y = rng.normal(size=len(X))
    if n_main:
        y = plant_effects(scale(X)[:, true], kind, R2, y, rng)
    kept = [select(X, y) for select in METHODS.values()]
    return [
        (k[true].mean() if n_main else np.nan, k.sum() - k[true].sum()) for k in kept
    ]


def planted(responses: int, n_jobs: int) -> None:
    cases = [(t, k, seed) for t in TABLES for k in KINDS for seed in range(responses)]
    found = np.array(Parallel(n_jobs)(delayed(plant)(*case) for case in cases))
    found = found.reshape(len(TABLES), len(KINDS), responses, len(METHODS), 2)
    groups = {kind: found[:, i] for i, kind in enumerate(KINDS)}
    groups |= {
        f"{table}, but for noise": found[i, :-1] for i, table in enumerate(TABLES)
    }
    groups["all but noise"] = found[:, :-1]
    print_header("true found / false ones", *METHODS)
    for label, some in groups.items():
        cells = (
            f"{false:.1f}" if np.isnan(true) else f"{true:.2f} / {false:.1f}"
            for true, false in some.reshape(-1, len(METHODS), 2).mean(axis=0)
        )
        print_row([label, *cells])


def held_out(name: str, trait: object) -> list[str]:
    warnings.simplefilter("ignore")
    table, X = read(name), mice() if name == "mice" else lymphoma()
    classes = table["coat" if name == "mice" else "kind"]
    y = table.alp if trait == "alp" else classes == trait
    y, cells = y.to_numpy(float), []
    for select in (partial(arm, min_factors=10), *METHODS.values()):
        predicted, counts = np.empty(len(y)), []
        for train, test in KFold(5, shuffle=True, random_state=0).split(X):
            kept = select(X[train], y[train])
            Z = scale(X[:, kept]) if kept.any() else np.zeros((len(y), 1))
            predicted[test] = RidgeCV().fit(Z[train], y[train]).predict(Z[test])
            counts.append(kept.sum())
        cells.append(
            f"{1 - np.mean((y - predicted) ** 2) / y.var():.2f}, {np.mean(counts):.0f}"
        )
    return cells


def real(n_jobs: int) -> None:
    cases = [("mice", t) for t in ("alp", "albino", "black")]
    cases += [("lymphoma", kind) for kind in range(3)]
    print_header("R² of a ridge, columns", "GDS-ARM, `min_factors=10`", *METHODS)
    rows = Parallel(n_jobs)(delayed(held_out)(*case) for case in cases)
    for (name, trait), cells in zip(cases, rows, strict=True):
        print_row([f"{name}, {trait}", *cells])


def speed() -> None:
    genes, kind = read("lymphoma").drop(columns="kind"), read("lymphoma").kind
    fits = {
        "`LassoCV`": LassoCV(),
        "GDS": sg.GDSSelector(),
        "GDS, simplex": sg.GDSSelector(solver="simplex"),
        "GDS-ARM": ARM(solver="cvxpy"),
        "GDS-ARM, simplex": ARM(),
    }
    for estimator in fits.values():  # imports and compiles
        estimator.fit(genes.iloc[:, :5], 1.0 * kind)
    times = np.array(
        [
            [
                seconds(partial(e.fit, genes, 1.0 * (kind == k)), 3)
                for e in fits.values()
            ]
            for k in range(3)
        ]
    )
    print_header("lymphoma", "seconds", "times the lasso's, by class")
    for label, own in zip(fits, times.T, strict=True):
        ratios = ", ".join(f"{ratio:.2f}" for ratio in own / times[:, 0])
        print_row([label, f"{np.median(own):.2g}", ratios])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="planted, real or speed")
    parser.add_argument("--responses", type=int, default=8, help="by table and kind")
    parser.add_argument("--n-jobs", type=int, default=-1)
    args = parser.parse_args()
    parts = {
        "planted": partial(planted, args.responses, args.n_jobs),
        "real": partial(real, args.n_jobs),
        "speed": speed,
    }
    warnings.simplefilter("ignore")
    with threadpool_limits(1):
        for name in args.parts or ["planted", "real", "speed"]:
            parts[name]()


if __name__ == "__main__":
    main()
