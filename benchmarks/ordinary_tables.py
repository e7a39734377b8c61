"""Feature selection on ordinary tables, with shuffled copies of columns as decoys.

Needs statsmodels. Takes about 10 minutes of one core.
"""

import argparse
import time
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from common import print_header, print_row
from joblib import Parallel, delayed
from sklearn import datasets
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor
from sklearn.feature_selection import RFECV, SelectFdr, SelectFromModel, f_regression
from sklearn.linear_model import LassoCV, Ridge
from sklearn.model_selection import KFold
from sklearn.preprocessing import scale
from statsmodels import datasets as shipped

from sklearn_gdsarm import GDSARMSelector, GDSSelector, ModelAveragingSelector

SELECTORS = {
    "model averaging": ModelAveragingSelector(),
    "GDS-ARM": GDSARMSelector(solver="simplex", random_state=0),
    "GDS": GDSSelector(solver="simplex"),
    'GDS, `"0.1*max"`': GDSSelector(threshold="0.1*max", solver="simplex"),
    "lasso": SelectFromModel(LassoCV()),
    "forest": SelectFromModel(RandomForestRegressor(random_state=0)),
    "`SelectFdr`": SelectFdr(f_regression),
    "`RFECV`": RFECV(Ridge()),
}
MOST_ROWS = 1000


def from_statsmodels(name: str) -> tuple[np.ndarray, np.ndarray]:
    data = getattr(shipped, name).load_pandas()
    return data.exog.to_numpy(float), data.endog.to_numpy(float)


def wine() -> tuple[np.ndarray, np.ndarray]:
    X, y = datasets.load_wine(return_X_y=True)
    return X, y == 1


GENERATED = {"random_state": 0}
# How to get each table, and how many of its first columns are true, if that is known.
TABLES: dict[str, tuple[Callable, int | None]] = {
    "friedman1, 75 rows": (
        partial(datasets.make_friedman1, 75, noise=1, **GENERATED),
        5,
    ),
    "friedman1, 500": (partial(datasets.make_friedman1, 500, noise=1, **GENERATED), 5),
    "sparse_uncorrelated, 100": (
        partial(datasets.make_sparse_uncorrelated, **GENERATED),
        4,
    ),
    "regression, 100": (
        partial(
            datasets.make_regression, 100, 20, noise=30, shuffle=False, **GENERATED
        ),
        10,
    ),
    "classification, 300": (
        partial(
            datasets.make_classification,
            300,
            10,
            n_informative=4,
            n_redundant=0,
            shuffle=False,
            **GENERATED,
        ),
        4,
    ),
    "hastie, 600": (partial(datasets.make_hastie_10_2, 600, **GENERATED), 10),
    "diabetes": (partial(datasets.load_diabetes, return_X_y=True), None),
    "breast cancer": (partial(datasets.load_breast_cancer, return_X_y=True), None),
    "wine, second class": (wine, None),
    "anes96": (partial(from_statsmodels, "anes96"), None),
    "randhie, 1,000 rows": (partial(from_statsmodels, "randhie"), None),
}


def compare(name: str) -> np.ndarray:
    """Return each selector's true share, decoy share, later score and seconds."""
    warnings.simplefilter("ignore")
    load, n_true = TABLES[name]
    (X, y), rng = load(), np.random.RandomState(0)
    rows, m = rng.permutation(len(y))[:MOST_ROWS], X.shape[1]
    X, y = X[rows], y[rows].astype(float)
    X = scale(np.column_stack([X, *map(rng.permutation, X.T)]))
    two = len(np.unique(y)) == 2
    later = (RandomForestClassifier if two else RandomForestRegressor)(random_state=0)
    results = []
    for train, test in KFold(3).split(X):
        for selector in SELECTORS.values():
            start = time.perf_counter()
            kept = selector.fit(X[train], y[train]).get_support()
            seconds = time.perf_counter() - start
            Z = X[:, kept] if kept.any() else np.zeros((len(y), 1))
            score = later.fit(Z[train], y[train]).score(Z[test], y[test])
            found = kept[:n_true].mean() if n_true else np.nan
            results.append([found, kept[m:].mean(), score, seconds])
    return np.reshape(results, (3, len(SELECTORS), 4)).mean(axis=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n-jobs", type=int, default=-1)
    results = Parallel(parser.parse_args().n_jobs)(map(delayed(compare), TABLES))
    print_header("true found / decoys kept / later score", *SELECTORS)
    rows = dict(zip(TABLES, results, strict=True))
    for label, is_made_up in ("mean of the made-up", True), ("mean of the real", False):
        kind = [rows[name] for name in TABLES if bool(TABLES[name][1]) == is_made_up]
        rows[label] = np.mean(kind, axis=0)
    for name, table in rows.items():
        cells = (" / ".join(f"{x:.2f}" for x in row[:3] if x == x) for row in table)
        print_row([name, *cells])
    seconds = np.array(results)[:, :, 3].T
    print_row(
        [
            "seconds, median (most)",
            *(f"{np.median(s):.2g} ({s.max():.2g})" for s in seconds),
        ]
    )


if __name__ == "__main__":
    main()
