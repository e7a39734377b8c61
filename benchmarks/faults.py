"""Power and error of model averaging when the runs misbehave.

Takes about an hour of one core.
"""

import argparse
import warnings
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from arrays import fraction, plackett_burman
from common import print_header, print_row
from joblib import Parallel, delayed

from sklearn_gdsarm import ModelAveragingSelector
from sklearn_gdsarm.simulation import make_screening

PLAIN = {"response_scale": "linear", "outlier_probability": 0, "whole_plot": None}
DESIGNS = [plackett_burman(12), plackett_burman(20), fraction()]
Experiment = tuple[np.ndarray, np.ndarray, np.ndarray]


def respond(X: np.ndarray, seed: int, null: bool = False, **options: Any) -> Experiment:
    """Two to four main effects and, in half, an interaction of two of them."""
    rng = np.random.RandomState(seed)
    counts = {"n_main": rng.randint(2, 5), "n_interactions": rng.randint(2)}
    _, y, effects = make_screening(
        design=X,
        **(dict.fromkeys(counts, 0) if null else counts),
        effect_size=3,
        heredity="strong",
        random_state=rng,
        **options,
    )
    important = np.array([f"x{j}" in effects for j in range(X.shape[1])])
    return X, y if options.get("fault") else y + 30, important


def screening(seed: int, **options: Any) -> Experiment:
    return respond(DESIGNS[seed % 3], seed, **options)


def split_plot(seed: int, n_runs: int, deviation: float) -> Experiment:
    """Eight plots of four whole-plot factors, and four factors within them."""
    rng = np.random.RandomState(seed)
    a, b, c, p, q = np.array(list(product([-1.0, 1.0], repeat=5))).T
    X = np.column_stack([a, b, c, a * b * c, p, q, a * b * p * q, b * c * p * q])
    if n_runs == 16:
        X = np.column_stack([a, b, c, a * b * c, p, a * b * p, a * c * p, b * c * p])[
            ::2
        ]
    plots = np.repeat(np.arange(8), n_runs // 8)
    coef = np.zeros(8)
    coef[rng.randint(4)] = 4
    coef[4 + rng.permutation(4)[: rng.randint(1, 3)]] = 1
    y = 30 + X @ coef + rng.normal(0, deviation, 8)[plots] + rng.normal(size=n_runs)
    return np.column_stack([X, plots]), y, coef > 0


def repeated(seed: int, between: float, within: float) -> Experiment:
    """Each run of a 12- or 16-run design of 8 factors, three times over."""
    X = np.repeat([plackett_burman(12)[:, :8], fraction()][seed % 2], 3, axis=0)
    return respond(X, seed, noise=within, plot_noise=between)


ROWS = {
    "clean": screening,
    "one run off by 10 to 20": partial(screening, fault="wild"),
    "one run ten times too large or small": partial(screening, fault="decimal"),
    "log-normal": partial(screening, fault="lognormal"),
    "counts": partial(screening, fault="counts"),
    "pure noise": partial(screening, null=True),
    **{
        f"split plot, {n} runs, standard deviation {d}": partial(
            split_plot, n_runs=n, deviation=d
        )
        for n, d in [(32, 0), (32, 1.5), (32, 3), (16, 1.5), (16, 3)]
    },
    "three readings of each run": partial(repeated, between=1, within=0.2),
    "three true replicates": partial(repeated, between=0, within=1),
}


def analyse(draw: Callable[[int], Experiment], seed: int) -> list[float]:
    """Return power and error without error models and with them, and what was named."""
    warnings.simplefilter("ignore")
    X, y, important = draw(seed)
    m = len(important)
    plain = ModelAveragingSelector(**PLAIN).fit(X[:, :m], y)
    full = ModelAveragingSelector(whole_plot=m if X.shape[1] > m else "auto").fit(X, y)
    shares = [
        fit.get_support()[:m][among].mean() if among.any() else 0.0
        for fit in (plain, full)
        for among in (important, ~important)
    ]
    outlier = "one value" in (full.summary().lack_of_fit or "")
    return [*shares, outlier, full.scale_probability_["linear"] < 0.1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--responses", type=int, default=300, help="for each row")
    parser.add_argument("--rows", type=int, nargs="+", default=range(len(ROWS)))
    parser.add_argument("--n-jobs", type=int, default=-1)
    args = parser.parse_args()
    header = [
        "plain",
        "by default",
        "power minus error (SE)",
        "outlier named",
    ]
    print_header("response", *header, "scale named")
    for label in np.array(list(ROWS))[args.rows]:
        tasks = (delayed(analyse)(ROWS[label], i) for i in range(args.responses))
        table = np.array(Parallel(args.n_jobs)(tasks))
        mean, gain = table.mean(axis=0), table[:, 2] - table[:, 3]
        cells = [f"{mean[i]:.3f} / {mean[i + 1]:.3f}" for i in (0, 2)]
        cells.append(f"{gain.mean():.3f} ({gain.std() / len(gain) ** 0.5:.3f})")
        print_row([label, *cells, f"{mean[4]:.0%}", f"{mean[5]:.0%}"])


if __name__ == "__main__":
    main()
