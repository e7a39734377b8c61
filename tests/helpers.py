"""Experiments and estimators that many tests use."""

import os
from functools import partial
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from sklearn_gdsarm import (
    GDSARMSelector,
    GDSSelector,
    InteractionExpander,
    ModelAveragingSelector,
)
from sklearn_gdsarm.design._blocks import make_blocks
from sklearn_gdsarm.design._candidates import build_candidates
from sklearn_gdsarm.design._curvature import curved_factors
from sklearn_gdsarm.design._effects import list_effects
from sklearn_gdsarm.design._runs import code_runs
from sklearn_gdsarm.design._sample import Sample
from sklearn_gdsarm.tables._coding import learn_coding
from sklearn_gdsarm.tables._response import read_response
from sklearn_gdsarm.tables._table import read_table

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("GDSARM_DATA", ROOT.parent / "shared" / "data"))
SHEETS = ROOT / "tests" / "files" / "sheets"
SCREEN = ROOT / "docs" / "examples" / "screen.py"
COATING = SCREEN.with_name("coating.csv")
DESIGNS = ["n12_m8", "n14_m24", "n18_m22", "n20_m24", "n24_m16"]
EXPERIMENTS = [
    "aspergillus_pb20",
    "cast_fatigue",
    "catapult_centre20",
    "compound_extraction",
    "injection_ff16",
    "injection_ff20",
    "reactor_full32",
    "reactor_pb12",
    "sonoluminescence_ff16",
    "williams_lin_ssd14",
]
SELECTORS = {
    "gds": partial(GDSSelector, interactions=True),
    # With so few factors, the default nint draws an interaction too seldom to keep it.
    "gdsarm": partial(GDSARMSelector, nint=0.7, random_state=0),
    "averaging": partial(ModelAveragingSelector, width=200),
}
ARM = partial(GDSARMSelector, solver="simplex", random_state=0)
GDS = partial(GDSSelector, interactions=True, solver="simplex")
PLAIN = {"response_scale": "linear", "outlier_probability": 0, "whole_plot": None}
ESTIMATORS = {**SELECTORS, "expander": InteractionExpander}
# For a test that fits a poor model on purpose, or one to a spoilt response.
may_not_fit = pytest.mark.filterwarnings("ignore::sklearn_gdsarm.LackOfFitWarning")


def data_path(name, suffix=".csv"):
    path = DATA / f"{name}{suffix}"
    if not path.exists():
        pytest.skip(f"The published data are not in {DATA}; set GDSARM_DATA.")
    return path


def files_in(folder, pattern):
    """Give a case for each file, or one that skips and says what is missing."""
    absent = pytest.mark.skip(reason=f"The published data are not in {folder}.")
    cases = [pytest.param(path, id=path.stem) for path in sorted(folder.glob(pattern))]
    return cases or [pytest.param(None, id=folder.name, marks=absent)]


def load_experiment(name):
    table = pd.read_csv(data_path(name))
    n_responses = 4 if name == "aspergillus_pb20" else 1
    return table.iloc[:, :-n_responses], table.iloc[:, -1]


def load_table(name):
    data_path("dantzig_optima")
    [path] = (DATA / "tables").glob(f"{name}.*")
    table = pd.read_csv(path, keep_default_na=False)
    return table.drop(columns="y"), table.y


def load_everyday(name):
    table = pd.read_csv(data_path(f"everyday/{name}", ".csv.gz"))
    return table.drop(columns="y"), table.y


def normal_table(n, m, seed=0):
    """Centred exactly, so that a product of its columns brings no main effect."""
    rng = np.random.default_rng(seed)
    X = pd.DataFrame(rng.normal(size=(n, m))).add_prefix("x")
    return X - X.mean(), rng


def products_of(selector):
    return [name for name in selector.active_effects_ if ":" in name]


def load_design(name):
    return pd.read_csv(ROOT / "benchmarks" / "designs" / f"{name}.csv")


def clear_experiment():
    """24 runs of A to F, in which A, C and A:D stand far above the noise."""
    X = load_design("n24_m16").iloc[:, :6].set_axis(list("ABCDEF"), axis=1)
    noise = np.random.default_rng(0).normal(0, 0.3, len(X))
    return X, (20 + 4 * X.A - 3 * X.C + 3 * X.A * X.D + noise).round(2)


def fraction(n_base, words=()):
    """A full factorial, with a further column for each word of its columns."""
    base = np.array(list(product([-1.0, 1.0], repeat=n_base)))
    return np.column_stack([base, *(base[:, list(w)].prod(axis=1) for w in words)])


def factorial(replicates=1, **levels):
    """Every combination of the factors' levels, as a frame."""
    return pd.DataFrame(
        list(product(*levels.values())) * replicates, columns=list(levels)
    )


def noisy(signal, seed=0, deviation=0.3):
    return np.random.default_rng(seed).normal(np.asarray(signal, float), deviation)


def all_effects(X):
    """Main effects, then pairs, built without the package."""
    X = np.asarray(X, dtype=float)
    pairs = [X[:, i] * X[:, j] for i, j in combinations(range(X.shape[1]), 2)]
    return np.column_stack([X, *pairs])


def standardize(X):
    return (X - X.mean(axis=0)) / X.std(axis=0, ddof=1)


def effects_of(names):
    return list_effects({str(name): {"kind": "levels"} for name in names})


def candidates_of(X, y):
    X = np.asarray(X, dtype=float)
    response = read_response(np.asarray(y), len(X))
    return build_candidates(
        effects_of(range(X.shape[1])), X, response, make_blocks(X[:, :0])
    )


def sample_of(X, y, mode="table", curved=True, force=()):
    table = read_table(X)
    runs = code_runs(learn_coding(table), table)
    squared = curved_factors(runs.coding, runs.coded, curved)
    return Sample(runs, read_response(y, len(y)), mode, squared, list(force))


def assert_same_fit(first, second, scale=1.0):
    """Two selectors chose the same effects, by position, with the same estimates."""
    np.testing.assert_array_equal(first.get_support(), second.get_support())
    np.testing.assert_array_equal(first._result_.active, second._result_.active)
    np.testing.assert_allclose(
        first.effect_coef_ * scale,
        second.effect_coef_,
        rtol=1e-5,
        atol=1e-9 * abs(scale),
    )
