"""Power, error and calibration on screening designs cut out of real factorials.

The last release runs beside today's code, which needs a git clone. Takes about 15
minutes of one core.
"""

import argparse
import warnings
from itertools import combinations, product
from pathlib import Path

import numpy as np
from common import print_calibration, print_header, print_row
from factorials import DESIGNS, FRESH, SOFTWARE, TUNED, Cut, by_file, cuts, mean_and_se
from joblib import Parallel, delayed
from release import RELEASE, import_release, unpacked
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
    fit = LassoCV(alphas=np.geomspace(1, 0.02, 15)).fit(
        expander.fit_transform(X), (y - y.mean()) / y.std()
    )
    kept = expander.get_feature_names_out()[np.abs(fit.coef_) > 1e-9]
    factors = {factor for effect in kept for factor in effect.split(":")}
    return np.array([f"x{j}" in factors for j in range(X.shape[1])])


def stepwise_aicc(X: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Forward selection by AICc, with an interaction only after both its factors."""
    n, m = X.shape

    def aicc(model: list[tuple[int, ...]]) -> float:
        columns = np.column_stack([np.ones(n), *(X[:, t].prod(axis=1) for t in model)])
        coef, _, rank, _ = np.linalg.lstsq(columns, y, rcond=None)
        k = rank + 1  # the noise is a parameter too
        if rank <= len(model) or n - k - 1 <= 0:
            return np.inf
        rss = max(np.sum((y - columns @ coef) ** 2), 1e-12 * n * y.var())
        return n * np.log(rss / n) + 2 * k * n / (n - k - 1)

    model: list[tuple[int, ...]] = []
    while True:
        mains = sorted(term[0] for term in model if len(term) == 1)
        terms = [*((j,) for j in range(m)), *combinations(mains, 2)]
        best = min(
            ([*model, t] for t in terms if t not in model), key=aicc, default=model
        )
        if aicc(best) >= aicc(model):
            return np.isin(np.arange(m), mains)
        model = best


def analyse(cut: Cut, release: Path) -> tuple[np.ndarray, np.ndarray]:
    """Return each method's power and error, and truth beside stated probability."""
    X, y = cut.X, cut.y
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fits = [selector.fit(X, y) for selector in SELECTORS.values()]
        chosen = [*(fit.get_support() for fit in fits), lenth(X, y), lasso(X, y)]
        chosen.append(stepwise_aicc(X, y))
        chosen.append(
            import_release(release).ModelAveragingSelector().fit(X, y).get_support()
        )
    known = cut.important | cut.spare
    stated = np.array([cut.important, fits[0].factor_probability_])[:, known]
    return np.array([cut.power_and_error(selected) for selected in chosen]), stated


def report(title: str, scores: list[dict[str, np.ndarray]]) -> None:
    each = [mean_and_se([design])[0] for design in scores]
    mean = mean_and_se(scores)[0]
    gains = [{file: v @ [1, -1] for file, v in design.items()} for design in scores]
    gain, gain_se = mean_and_se(gains)
    behind_se = mean_and_se([{f: v - v[0] for f, v in g.items()} for g in gains])[1]
    print_header(
        title, *DESIGNS, "mean", "power minus error (SE)", "SE of gap to first"
    )
    others = [
        "Lenth's test, 5%",
        "lasso, cross-validated",
        "stepwise by AICc, strong heredity",
        "model averaging, released",
    ]
    for i, name in enumerate([*SELECTORS, *others]):
        cells = [f"{power:.2f} / {error:.2f}" for power, error in (d[i] for d in each)]
        cells.append("{:.3f} / {:.3f}".format(*mean[i]))
        print_row(
            [name, *cells, f"{gain[i]:.3f} ({gain_se[i]:.3f})", f"{behind_se[i]:.3f}"]
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cuts", type=int, default=12, help="of each file and design")
    # Seeds 0, 1 and 4 gave the cuts on which the joint family's prior was chosen.
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--commit", default=RELEASE)
    parser.add_argument("--n-jobs", type=int, default=-1)
    args = parser.parse_args()

    scores, stated = {}, {design: np.empty((2, 0)) for design in DESIGNS}
    with unpacked(args.commit) as release:
        for folder, design in product((FRESH, TUNED), DESIGNS):
            some = list(cuts(design, args.cuts, args.seed, folder))
            results = Parallel(args.n_jobs)(delayed(analyse)(c, release) for c in some)
            scores[folder, design] = by_file(some, np.array([s for s, _ in results]))
            stated[design] = np.hstack([stated[design], *(p for _, p in results)])

    fresh, tuned = ([scores[folder, d] for d in DESIGNS] for folder in (FRESH, TUNED))
    both = [first | second for first, second in zip(fresh, tuned, strict=True)]
    report("18 fresh files", fresh)
    for title, wanted in (("of those, software", True), ("the rest of those", False)):
        report(
            title, [{f: d[f] for f in d if (f in SOFTWARE) == wanted} for d in fresh]
        )
    report("16 tuning files", tuned)
    report("all 34", both)
    print_calibration(stated)


if __name__ == "__main__":
    main()
