"""Do forecasts cover and predict the runs not made, and are the best settings good?

Takes about 15 minutes of one core.
"""

import argparse
import warnings
from itertools import product

import numpy as np
from common import SCENARIOS, load_design, print_header, print_row
from factorials import DESIGNS, FRESH, TUNED, Cut, by_file, cuts, mean_and_se
from joblib import Parallel, delayed
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import RBF, ConstantKernel, WhiteKernel
from sklearn.linear_model import LinearRegression
from sklearn.metrics import r2_score

from sklearn_gdsarm import (
    ModelAveragingSelector,
    best_settings,
    forecast,
)
from sklearn_gdsarm.simulation import make_screening

NEW_RUNS = 60
ROWS = [
    "coverage of 90% intervals",
    "R², `forecast`",
    "R², `predict`",
    "R², Gaussian process",
    "regret, `best_settings`",
    "regret, each main effect at its better level",
    "regret, the best run so far",
]


def real(cut: Cut, seed: int) -> list[float]:
    warnings.simplefilter("ignore")
    X, y, rng = cut.X, cut.y, np.random.RandomState(seed)
    made = {tuple(run) for run in X[:, cut.real]}
    left = [r for r in product([-1, 1], repeat=len(cut.real)) if r not in made]
    new = rng.choice([-1.0, 1.0], (min(len(left), NEW_RUNS), X.shape[1]))
    new[:, cut.real] = rng.permutation(left)[:NEW_RUNS]
    truth = cut.respond(new)

    selector = ModelAveragingSelector().fit(X, y)
    guess = forecast(selector, X, y, new)
    kernel = ConstantKernel() * RBF(np.full(X.shape[1], 3.0)) + WhiteKernel(0.1)
    process = GaussianProcessRegressor(kernel, normalize_y=True).fit(X, y)
    predictions = guess.predicted, selector.predict(new), process.predict(new)

    slopes, regrets = LinearRegression().fit(X, y).coef_, []
    for goal, sign in (("max", 1), ("min", -1)):
        ours = best_settings(selector, X, y, goal).runs[0]
        runs = np.array(
            [ours, np.where(sign * slopes > 0, 1, -1), X[(sign * y).argmax()]]
        )
        top = (sign * cut.responses).max()
        regrets.append(
            (top - sign * cut.respond(runs)) / (top - sign * cut.responses.mean())
        )
    return [
        np.mean((guess.low <= truth) & (truth <= guess.high)),
        *(max(r2_score(truth, some), -1) for some in predictions),
        *np.mean(regrets, axis=0),
    ]


def simulated(seed: int) -> float:
    """Return the coverage on one response of the paper's main case."""
    warnings.simplefilter("ignore")
    X, rng = load_design("n18_m22"), np.random.RandomState(seed)
    both = np.vstack([X, rng.choice([-1.0, 1.0], (NEW_RUNS, X.shape[1]))])
    mains, pairs = SCENARIOS[seed % len(SCENARIOS)]
    _, y, _ = make_screening(
        design=both, n_main=mains, n_interactions=pairs, random_state=rng
    )
    y, truth = y[: len(X)], y[len(X) :]
    guess = forecast(ModelAveragingSelector().fit(X, y), X, y, both[len(X) :])
    return np.mean((guess.low <= truth) & (truth <= guess.high))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cuts", type=int, default=2, help="of each file and design")
    parser.add_argument("--responses", type=int, default=105, help="simulated")
    parser.add_argument("--n-jobs", type=int, default=-1)
    args = parser.parse_args()
    parallel, scores = Parallel(args.n_jobs), {}
    for folder, design in product((FRESH, TUNED), DESIGNS):
        some = list(cuts(design, args.cuts, 2, folder))
        results = parallel(delayed(real)(cut, i) for i, cut in enumerate(some))
        scores[folder, design] = by_file(some, np.array(results))
    groups = [[scores[folder, d] for d in DESIGNS] for folder in (FRESH, TUNED)]
    groups.append([fresh | tuned for fresh, tuned in zip(*groups, strict=True)])
    figures = [mean_and_se(group) for group in groups]
    print_header("", "18 fresh files", "16 tuning files", "all (SE)")
    for i, label in enumerate(ROWS):
        cells = [f"{mean[i]:.3f}" for mean, _ in figures]
        print_row([label, *cells[:2], f"{cells[2]} ({figures[2][1][i]:.3f})"])

    covered = np.array(parallel(delayed(simulated)(i) for i in range(args.responses)))
    error = covered.std() / len(covered) ** 0.5
    print(f"\nCoverage on the paper's simulation: {covered.mean():.3f} ({error:.3f})")


if __name__ == "__main__":
    main()
