"""Power and error with curvature and text factors, and how often lack of fit is seen.

Takes about 20 minutes of one core.
"""

import argparse
import warnings
from functools import partial

import numpy as np
from arrays import array_18, definitive_screening, with_four_levels
from common import largest_se, load_design, power_and_error, print_header, print_row
from joblib import Parallel, delayed

from sklearn_gdsarm import (
    GDSARMSelector,
    GDSSelector,
    LackOfFitWarning,
    ModelAveragingSelector,
)
from sklearn_gdsarm.simulation import make_screening, screening_study

ARM = partial(GDSARMSelector, solver="simplex")


def square_of_a_third(X: np.ndarray, rng: np.random.RandomState) -> tuple:
    """Two main effects, and the square of another factor."""
    third = rng.choice(np.flatnonzero((X == 0).any(axis=0)))
    mains = rng.permutation(np.delete(np.arange(X.shape[1]), third))[:2]
    coef = rng.normal(3, 1, 3) * rng.choice([-1, 1], 3)
    y = np.c_[X[:, mains], 2 * X[:, third] ** 2] @ coef + rng.normal(size=len(X))
    return y, np.isin(np.arange(X.shape[1]), [*mains, third])


CURVED = [(3, 0, 1), (3, 1, 1), (4, 1, 1), (3, 1, 2), square_of_a_third]
STRAIGHT = [(3, 0), (3, 1), (4, 1), (3, 2), (2, 0)]
RESPONSES = {
    "curved": (CURVED, "strong"),
    "curved, weak heredity": (CURVED, "weak"),
    "straight": (STRAIGHT, "strong"),
}
DESIGNS = {
    "definitive screening, 17 x 8": definitive_screening(8),
    "definitive screening, 25 x 12": definitive_screening(12),
    "orthogonal array, 18 x 8": array_18(),
}


def doubted(seed: int) -> list[tuple[bool, bool]]:
    """For each selector: did it keep every true effect, and did it warn?"""
    X, y, truth = make_screening(
        design=load_design("n18_m22"),
        n_main=3 + seed % 2,
        n_interactions=seed % 3,
        random_state=seed,
    )
    results = []
    for selector in (ModelAveragingSelector(), ARM(random_state=seed), GDSSelector()):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", LackOfFitWarning)
            selector.fit(X, y)
        whole = set(truth) <= set(selector.active_effects_)
        results.append((whole, selector.summary().lack_of_fit is not None))
    return results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--responses", type=int, default=20, help="for each scenario")
    parser.add_argument("--n-jobs", type=int, default=-1)
    args = parser.parse_args()
    study = partial(
        screening_study,
        n_responses=args.responses,
        effect_size=3,
        n_jobs=args.n_jobs,
        random_state=0,
    )

    selectors = {
        "model averaging": ModelAveragingSelector(),
        "GDS-ARM": ARM(),
        "GDS-ARM, no squares": ARM(curvature=False),
    }
    print_header("design", "response", *selectors)
    results, some = [], list(selectors.values())
    for label, design in DESIGNS.items():
        for kind, (scenarios, heredity) in RESPONSES.items():
            results.append(study(some, design, scenarios=scenarios, heredity=heredity))
            print_row([label, kind, *power_and_error(results[-1])])
    results.append(study(some[:2], with_four_levels(), scenarios=STRAIGHT))
    label = "two four-level text factors, 24 x 8"
    print_row([label, "straight, weak heredity", *power_and_error(results[-1]), ""])
    print(f"\nLargest standard error: {largest_se(results):.3f}")

    tasks = (delayed(doubted)(seed) for seed in range(10 * args.responses))
    whole, warned = np.array(Parallel(args.n_jobs)(tasks)).T
    print_header("selector", "warns when it kept every true effect", "when it lost one")
    for name, kept, warns in zip(
        ("model averaging", "GDS-ARM", "GDS(m)"), whole, warned, strict=True
    ):
        print_row([name, *(f"{warns[s].sum()} of {s.sum()}" for s in (kept, ~kept))])


if __name__ == "__main__":
    main()
