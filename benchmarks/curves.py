"""Are the interactions that GDS-ARM reports real, where y has curves or two classes?

Needs a git clone. Takes about ten minutes of one core.
"""

import argparse
import re
import warnings
from collections.abc import Callable
from functools import partial
from itertools import combinations
from pathlib import Path

import numpy as np
import pandas as pd
from common import mean_and_error, print_header, print_row
from factorials import DATA
from joblib import Parallel, delayed
from release import RELEASE, import_release, unpacked
from scipy.stats import rankdata
from sklearn.ensemble import HistGradientBoostingClassifier as BoostedClasses
from sklearn.ensemble import HistGradientBoostingRegressor as BoostedNumbers
from sklearn.linear_model import (
    LassoCV,
    LinearRegression,
    LogisticRegression,
    LogisticRegressionCV,
)
from sklearn.model_selection import KFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler, scale
from undesigned import TABLES, numeric

import sklearn_gdsarm as sg

Rng = np.random.Generator
# The selected columns, and the selected pairs.
Answer = tuple[set[int], set[tuple[int, ...]]]

N_ROWS, N_COLUMNS = 500, 40
R2 = 0.8
# The standard deviation of the log odds.
SPREAD = 3.0
# Each curve takes a standardised column, and its ranks on (0, 1).
CURVES = {
    "bowl": lambda z, u: (u - 0.5) ** 2,
    "plateau": lambda z, u: np.minimum(z, 0),
    "log": lambda z, u: np.log(z - z.min() + 0.1),
    "kink": lambda z, u: np.maximum(z, 0),
    "step": lambda z, u: z > 0,
    "wave": lambda z, u: np.sin(2 * np.pi * u),
}
# Whether it is curved, the columns that act alone, a pair, and whether y is classes.
TRUTHS = {
    "straight lines": (False, 4, None, False),
    "curves": (True, 4, None, False),
    "curves, and a pair with one active parent": (True, 4, (0, 4), False),
    "curves, and a pair with none": (True, 3, (3, 4), False),
    "two classes, additive log odds": (False, 4, None, True),
    "two classes, curves": (True, 4, None, True),
    "two classes, a pair": (False, 3, (0, 3), True),
}


def correlated(rng: Rng) -> np.ndarray:
    """Every two columns have a correlation of 0.5."""
    return scale(rng.normal(size=(N_ROWS, 1)) + rng.normal(size=(N_ROWS, N_COLUMNS)))


MADE_UP = {
    "normal": lambda rng: rng.normal(size=(N_ROWS, N_COLUMNS)),
    "correlated": correlated,
    "skewed and correlated": lambda rng: np.exp(0.7 * correlated(rng)),
}
REAL = [name for name in TABLES if name not in ("tecator", "colon")]


def draw_columns(source: str, rng: Rng) -> np.ndarray:
    """The first five columns can hold a curve: they are neither flags nor mostly 0."""
    if source in MADE_UP:
        return MADE_UP[source](rng)
    X = rng.permutation(numeric(source)[0])[:N_ROWS]
    X = rng.permutation(X[:, X.std(axis=0) > 0], axis=1)
    counts = [np.unique(column, return_counts=True)[1] for column in X.T]
    fit = [len(own) > 2 and own.max() <= 0.8 * len(X) for own in counts]
    true = np.flatnonzero(fit)[:5]
    return np.column_stack([X[:, true], np.delete(X, true, axis=1)])[:, :N_COLUMNS]


def plant(source: str, truth: str, rng: Rng) -> tuple[np.ndarray, np.ndarray, Answer]:
    curved, n_alone, pair, classes = TRUTHS[truth]
    X = draw_columns(source, rng)
    Z = scale(X[:, :5])
    terms = list(Z.T[:n_alone])
    if curved:
        shapes = rng.choice(list(CURVES), n_alone, replace=False)
        terms = [
            CURVES[shape](z, rankdata(z) / (len(z) + 1))
            for shape, z in zip(shapes, terms, strict=True)
        ]
    if pair:
        terms.append(Z[:, pair[0]] * Z[:, pair[1]])
    sizes = rng.choice([-1, 1], len(terms)) * rng.uniform(1, 2, len(terms))
    signal = scale(scale(np.column_stack(terms)) @ sizes)
    if classes:
        y = SPREAD * signal + rng.logistic(size=len(X)) > 0
    else:
        y = R2**0.5 * signal + (1 - R2) ** 0.5 * rng.normal(size=len(X))
    order = rng.permutation(X.shape[1])
    place = order.argsort().tolist()
    pairs = {tuple(sorted(place[j] for j in pair))} if pair else set()
    return X[:, order], y, ({*place[:n_alone]}.union(*pairs), pairs)


def arm(folder: Path | None, **options: object) -> sg.GDSARMSelector:
    package = sg if folder is None else import_release(folder)
    return package.GDSARMSelector(solver="simplex", random_state=0, **options)


def ours(folder: Path | None, X: np.ndarray, y: np.ndarray) -> Answer:
    selector = arm(folder).fit(X, y)
    found = re.findall(r"x(\d+):x(\d+)", " ".join(selector.active_effects_))
    return {*selector.get_support(indices=True)}, {tuple(map(int, p)) for p in found}


def lasso(X: np.ndarray, y: np.ndarray) -> Answer:
    """It is given every column, and every product of two."""
    Z = scale(X)
    terms = [*combinations(range(X.shape[1]), 1), *combinations(range(X.shape[1]), 2)]
    columns = np.column_stack([Z[:, term].prod(axis=1) for term in terms])
    coef = LassoCV(eps=0.02, alphas=20, tol=1e-3).fit(scale(columns), y).coef_
    kept = [terms[i] for i in np.flatnonzero(coef)]
    return set().union(*kept), {term for term in kept if len(term) == 2}


def judge(source: str, truth: str, seed: list[int], methods: list[Callable]) -> list:
    """For columns and for pairs, give the share that is found, and the false ones."""
    warnings.simplefilter("ignore")
    X, y, right = plant(source, truth, np.random.default_rng(seed))
    return [
        [
            [len(found & true) / len(true) if true else np.nan, len(found - true)]
            for found, true in zip(select(X, y), right, strict=True)
        ]
        for select in methods
    ]


def planted(folder: Path, args: argparse.Namespace) -> None:
    methods = {"GDS-ARM": partial(ours, None)}
    if not args.alone:
        methods |= {"0.6.0": partial(ours, folder), "lasso": lasso}
    sources = [*MADE_UP, *REAL]
    found = Parallel(args.n_jobs)(
        delayed(judge)(source, truth, [args.seed, i, j, k], [*methods.values()])
        for i, truth in enumerate(TRUTHS)
        for j, source in enumerate(sources)
        for k in range(args.responses)
    )
    found = np.reshape(found, (len(TRUTHS), len(sources), -1, len(methods), 2, 2))
    titles = [f"{name}: {part}" for name in methods for part in ("columns", "pairs")]
    for labels, groups in (TRUTHS, found), (sources, found.swapaxes(0, 1)):
        print_header("true found / false ones", *titles)
        for label, group in zip(labels, groups, strict=True):
            means = np.nanmean(group.reshape(-1, len(titles), 2), axis=0)
            cells = (f"{true:.2f} / {false:.2f}" for true, false in means)
            print_row([label, *(cell.replace("nan / ", "") for cell in cells)])
    cells = found.reshape(-1, len(titles), 2).transpose(1, 2, 0)
    print_row(["**all**", *(" / ".join(map(mean_and_error, own)) for own in cells)])


def read_everyday(name: str) -> tuple[pd.DataFrame, pd.Series]:
    table = pd.read_csv(DATA / "everyday" / f"{name}.csv.gz")
    table = table.fillna(table.median(numeric_only=True)).fillna(table.mode().iloc[0])
    return table.drop(columns="y"), table.y


def everyday(folder: Path, args: argparse.Namespace) -> None:
    print_header("R² or accuracy", "GDS-ARM", "0.6.0", "lasso", "gradient boosting")
    folds = KFold(5, shuffle=True, random_state=args.seed)
    for path in sorted((DATA / "everyday").glob("*.csv.gz")):
        name = path.name.split(".")[0]
        X, y = read_everyday(name)
        X = pd.get_dummies(X, drop_first=True).astype(float)
        linear, sparse, boosted = LinearRegression(), LassoCV(), BoostedNumbers()
        if y.nunique() == 2:
            linear, boosted = LogisticRegression(C=100), BoostedClasses()
            sparse = LogisticRegressionCV(l1_ratios=[1], solver="liblinear")
        models = [
            make_pipeline(arm(own, output="effects"), StandardScaler(), linear)
            for own in (None, folder)
        ]
        models += [make_pipeline(StandardScaler(), sparse), boosted]
        scores = (cross_val_score(model, X, y, cv=folds).mean() for model in models)
        print_row([name, *(f"{score:.3f}" for score in scores)])


def main() -> None:
    parts = {"planted": planted, "everyday": everyday}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    parser.add_argument("--responses", type=int, default=4, help="by truth and table")
    parser.add_argument("--seed", type=int, default=2027)
    parser.add_argument("--alone", action="store_true", help="run only GDS-ARM")
    parser.add_argument("--n-jobs", type=int, default=-1)
    args = parser.parse_args()
    warnings.simplefilter("ignore")
    with unpacked(RELEASE) as folder:
        for name in args.parts or parts:
            parts[name](folder, args)


if __name__ == "__main__":
    main()
