"""Power and error of GDS(m), GDS(m+2fi), GDS-ARM and the all-pairs lasso.

The paper's simulation study, on this project's designs. Takes about 45 minutes of
one core. With --figure, it runs the first row alone and redraws
docs/figures/power_error.png.
"""

import argparse
import warnings

from common import (
    FIGURES,
    ROWS,
    largest_se,
    load_design,
    power_and_error,
    print_header,
    print_row,
    row_label,
)
from sklearn.exceptions import ConvergenceWarning
from sklearn.feature_selection import SelectFromModel
from sklearn.linear_model import LassoCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from sklearn_gdsarm import GDSARMSelector, GDSSelector, InteractionExpander
from sklearn_gdsarm.simulation import screening_study

SELECTORS = {
    "GDS(m)": GDSSelector(solver="simplex"),
    "GDS(m+2fi)": GDSSelector(interactions=True, solver="simplex"),
    "GDS-ARM": GDSARMSelector(solver="simplex"),
}
LASSO = make_pipeline(
    InteractionExpander(), StandardScaler(), SelectFromModel(LassoCV(), threshold=1e-8)
)


def draw(n_responses: int, n_jobs: int) -> None:
    from sklearn_gdsarm.inspection import PowerErrorDisplay

    design = load_design("n18_m22")
    result = screening_study(
        SELECTORS, design, n_responses=n_responses, n_jobs=n_jobs, random_state=0
    )
    figure = PowerErrorDisplay.from_study(result).figure_
    figure.savefig(FIGURES / "power_error.png", dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--responses", type=int, default=1000)
    parser.add_argument("--lasso-responses", type=int, default=20)
    parser.add_argument("--n-jobs", type=int, default=-1)
    parser.add_argument("--figure", action="store_true")
    args = parser.parse_args()
    if args.figure:
        draw(args.responses, args.n_jobs)
        return
    # Coordinate descent often stops short at the smallest penalties when p >> n.
    warnings.simplefilter("ignore", ConvergenceWarning)

    settings = {
        row_label(*row): (row[0], {"effect_size": row[1], "heredity": row[2]})
        for row in ROWS
    }
    settings["`n18_m22`, pure noise"] = ("n18_m22", {"scenarios": ["noise"]})
    print_header("design, mean effect, heredity", *SELECTORS, "all-pairs LassoCV")
    gds, lasso = [], []
    for label, (name, options) in settings.items():
        shared = {"n_jobs": args.n_jobs, "random_state": 0, **options}
        design = load_design(name)
        # One scenario gets as many lasso fits as seven do.
        fits = args.lasso_responses * (7 if "scenarios" in options else 1)
        gds.append(
            screening_study(SELECTORS, design, n_responses=args.responses, **shared)
        )
        lasso.append(screening_study(LASSO, design, n_responses=fits, **shared))
        print_row([label, *power_and_error(gds[-1]), *power_and_error(lasso[-1])])

    print(f"\nLargest standard error: {largest_se(gds):.3f}")
    print(f"For the lasso: {largest_se(lasso):.3f}")


if __name__ == "__main__":
    main()
