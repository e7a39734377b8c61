"""Power, error and calibration on screening designs cut out of real factorials.

Takes about 10 minutes of one core.
"""

import argparse
import warnings

import numpy as np
from common import print_calibration, print_header, print_row
from factorials import DESIGNS, Cut, by_file, cuts, mean_and_se
from joblib import Parallel, delayed
from scipy import stats
from sklearn.linear_model import LassoCV

from sklearn_gdsarm import (
    GDSARMSelector,
    GDSSelector,
    InteractionExpander,
    ModelAveragingSelector,
)

SELECTORS = {
    "model averaging": ModelAveragingSelector(),
    "the same, `joint_probability=0`": ModelAveragingSelector(joint_probability=0),
    "GDS(m)": GDSSelector(solver="simplex"),
    "GDS(m+2fi)": GDSSelector(interactions=True, solver="simplex"),
    "GDS-ARM": GDSARMSelector(solver="simplex", random_state=0),
    "GDS-ARM, 9 rounds": GDSARMSelector(nrounds=9, solver="simplex", random_state=0),
}


def lenth(X: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Lenth's test of each main effect at 5%, with its t approximation."""
    size = np.abs((y - y.mean()) @ X)
    pseudo_error = 1.5 * np.median(size[size <= 3.75 * np.median(size)])
    return size > stats.t.ppf(0.975, len(size) / 3) * pseudo_error


def lasso(X: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The factors in a five-fold lasso on main effects and interactions."""
    expander = InteractionExpander()
    fit = LassoCV(alphas=np.geomspace(1, 0.02, 15)).fit(expander.fit_transform(X), y)
    kept = expander.get_feature_names_out()[np.abs(fit.coef_) > 1e-9]
    factors = {factor for effect in kept for factor in effect.split(":")}
    return np.array([f"x{j}" in factors for j in range(X.shape[1])])


def analyse(cut: Cut) -> tuple[np.ndarray, np.ndarray]:
    """Return each method's power and error, and truth beside stated probability."""
    X, y = cut.X, cut.y
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fits = [selector.fit(X, y) for selector in SELECTORS.values()]
        chosen = [*(fit.get_support() for fit in fits), lenth(X, y), lasso(X, y)]
    known = cut.important | cut.spare
    stated = np.array([cut.important, fits[0].factor_probability_])[:, known]
    return np.array([cut.power_and_error(selected) for selected in chosen]), stated


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cuts", type=int, default=12, help="of each file and design")
    # Seeds 0, 1 and 4 gave the cuts on which the joint family's prior was chosen.
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--n-jobs", type=int, default=-1)
    args = parser.parse_args()

    scores, stated = [], {}
    for design in DESIGNS:
        some = list(cuts(design, args.cuts, args.seed))
        results = Parallel(args.n_jobs)(delayed(analyse)(cut) for cut in some)
        scores.append(by_file(some, np.array([score for score, _ in results])))
        stated[design] = np.hstack([pairs for _, pairs in results])

    each = [mean_and_se([design])[0] for design in scores]
    mean = mean_and_se(scores)[0]
    gains = [{file: v @ [1, -1] for file, v in design.items()} for design in scores]
    gain, gain_se = mean_and_se(gains)
    behind_se = mean_and_se([{f: v - v[0] for f, v in g.items()} for g in gains])[1]
    print_header(
        "method", *DESIGNS, "mean", "power minus error (SE)", "SE of gap to first"
    )
    for i, name in enumerate(
        [*SELECTORS, "Lenth's test, 5%", "lasso, cross-validated"]
    ):
        cells = [f"{power:.2f} / {error:.2f}" for power, error in (d[i] for d in each)]
        overall = "{:.3f} / {:.3f}".format(*mean[i])
        print_row(
            [
                name,
                *cells,
                overall,
                f"{gain[i]:.3f} ({gain_se[i]:.3f})",
                f"{behind_se[i]:.3f}",
            ]
        )
    print_calibration(stated)


if __name__ == "__main__":
    main()
