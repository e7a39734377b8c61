"""Power, error and calibration of model averaging at its defaults.

Takes about 25 minutes of one core.
"""

import argparse
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from common import (
    ROWS,
    SCENARIOS,
    load_design,
    power_and_error,
    print_calibration,
    print_header,
    print_row,
    row_label,
)
from joblib import Parallel, delayed
from responses import KINDS

from sklearn_gdsarm import GDSARMSelector, LackOfFitWarning, ModelAveragingSelector
from sklearn_gdsarm.simulation import make_screening, screening_study


def as_in_paper(
    X: np.ndarray,
    rng: np.random.RandomState,
    counts: tuple[int, int],
    **options: object,
) -> tuple[np.ndarray, np.ndarray]:
    _, y, effects = make_screening(
        design=X,
        n_main=counts[0],
        n_interactions=counts[1],
        random_state=rng,
        **options,
    )
    factors = {name for effect in effects for name in effect.split(":")}
    return y, np.array([f"x{j}" in factors for j in range(X.shape[1])])


def analyse(X: np.ndarray, scenario: Callable, seed: int) -> np.ndarray:
    """Return the truth, the probabilities and two selections, a row each."""
    y, important = scenario(X, np.random.RandomState(seed))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LackOfFitWarning)
        averaging = ModelAveragingSelector().fit(X, y)
        arm = GDSARMSelector(solver="simplex", random_state=seed).fit(X, y)
    supports = [fit.get_support() for fit in (averaging, arm)]
    return np.array([important, averaging.factor_probability_, *supports])


def simulate(X: np.ndarray, scenarios: list[Callable], n_jobs: int) -> np.ndarray:
    tasks = (delayed(analyse)(X, scenario, i) for i, scenario in enumerate(scenarios))
    return np.array(Parallel(n_jobs)(tasks))


def report(label: str, fits: np.ndarray) -> None:
    truth, cells, gains = fits[:, 0], [], []
    for selected in fits[:, 2:].swapaxes(0, 1):
        power, error = (
            np.ma.masked_where(truth != among, selected).mean(axis=1)
            for among in (1, 0)
        )
        shown = f"{power.mean():.3f}" if truth.any() else "-"
        cells.append(f"{shown} / {error.mean():.3f}")
        gains.append(power.filled(0) - error)
    se = gains[0].std() / np.sqrt(gains[0].count())
    print_row([label, *cells, f"{se:.3f}"])


def calibration(groups: dict[str, list[np.ndarray]]) -> None:
    print_calibration(
        {
            name: np.hstack([fit[:2] for fits in group for fit in fits])
            for name, group in groups.items()
        }
    )


def cutoffs_under_aliasing(n_responses: int, n_jobs: int) -> None:
    label = "16-run fraction, 8 factors"
    design, scenario = KINDS[label]
    selectors = {p: ModelAveragingSelector(min_probability=p) for p in (0.3, 0.5)}
    result = screening_study(
        selectors,
        design,
        scenarios={label: scenario},
        n_responses=n_responses,
        n_jobs=n_jobs,
        random_state=0,
    )
    print_header("`min_probability`", label)
    for row in zip(selectors, power_and_error(result), strict=True):
        print_row(row)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--responses", type=int, default=15, help="for each of S1-S7")
    parser.add_argument("--n-jobs", type=int, default=-1)
    args = parser.parse_args()
    run = partial(simulate, n_jobs=args.n_jobs)
    columns = ["model averaging", "GDS-ARM", "SE of the first"]

    print_header("design, mean effect, heredity", *columns)
    paper = {}
    for row in ROWS:
        draw = partial(as_in_paper, effect_size=row[1], heredity=row[2])
        scenarios = [partial(draw, counts=counts) for counts in SCENARIOS]
        paper[row] = run(load_design(row[0]), scenarios * args.responses)
        report(row_label(*row), paper[row])
    for name in ("n18_m22", "n12_m8"):
        noise = [partial(as_in_paper, counts=(0, 0))] * (20 * args.responses)
        report(f"`{name}`, pure noise", run(load_design(name), noise))

    print_header("kind of response", *columns)
    others = []
    for label, (design, scenario) in KINDS.items():
        others.append(run(design, [scenario] * (10 * args.responses)))
        report(label, others[-1])

    cutoffs_under_aliasing(6 * args.responses, args.n_jobs)

    sizes = np.resize([sum(counts) for counts in SCENARIOS], 7 * args.responses)
    calibration(
        {
            "S1-S7, all rows": list(paper.values()),
            "other kinds": others,
            "`n12_m8`, 5 or more effects": [paper["n12_m8", 3, "weak"][sizes >= 5]],
        }
    )


if __name__ == "__main__":
    main()
