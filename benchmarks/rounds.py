"""What do several rounds of GDS-ARM buy?

The agreement between seeds needs the paper's two experiments, as cast_fatigue.csv and
compound_extraction.csv in the folder that GDSARM_DATA names. Takes about 8 minutes
of one core.
"""

import argparse
import os
from pathlib import Path

import numpy as np
from common import (
    HERE,
    largest_se,
    load_design,
    power_and_error,
    print_header,
    print_row,
)

from sklearn_gdsarm import GDSARMSelector
from sklearn_gdsarm.simulation import screening_study

DATA = Path(os.environ.get("GDSARM_DATA", HERE.parent.parent / "shared" / "data"))
PUBLISHED = {
    "cast_fatigue": ["F", "A:E", "F:G"],
    "compound_extraction": ["C", "D", "A:D"],
}


def agreement(name: str, nrounds: int, n_seeds: int) -> str:
    table = np.genfromtxt(DATA / f"{name}.csv", delimiter=",", names=True)
    X = {factor: table[factor] for factor in table.dtype.names[:-1]}
    fits = (
        GDSARMSelector(nrounds=nrounds, solver="simplex", random_state=seed).fit(
            X, table["y"]
        )
        for seed in range(n_seeds)
    )
    return f"{np.mean([fit.active_effects_ == PUBLISHED[name] for fit in fits]):.0%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--responses", type=int, default=200)
    parser.add_argument("--n-jobs", type=int, default=-1)
    args = parser.parse_args()

    if DATA.exists():
        print_header("`nrounds`", "seeds", *PUBLISHED)
        for nrounds, n_seeds in [(1, 1000), (9, 300), (301, 100)]:
            print_row(
                [
                    nrounds,
                    n_seeds,
                    *(agreement(name, nrounds, n_seeds) for name in PUBLISHED),
                ]
            )
    else:
        print(f"No published data in {DATA}: skipping the agreement between seeds.")

    selectors = {n: GDSARMSelector(nrounds=n, solver="simplex") for n in (1, 9)}
    result = screening_study(
        selectors,
        load_design("n18_m22"),
        n_responses=args.responses,
        n_jobs=args.n_jobs,
        random_state=0,
    )
    print_header("`nrounds`", "power / error")
    for row in zip(selectors, power_and_error(result), strict=True):
        print_row(row)
    print(f"\nLargest standard error: {largest_se([result]):.3f}")


if __name__ == "__main__":
    main()
