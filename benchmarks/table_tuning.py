"""What does tuning nrep, nint, ntop and pkeep gain on tables?

Takes about ten minutes of one core.
"""

import tempfile
import warnings
from collections.abc import Callable
from functools import partial

import numpy as np
from common import mean_and_error, print_header, print_row
from joblib import Parallel, delayed
from made_up import SIGNAL
from sklearn.model_selection import GridSearchCV, KFold
from table_speed import GRID
from undesigned import TABLES, on_raw_columns
from wide import ARM, KINDS

import sklearn_gdsarm as sg

SEARCHES = {
    "the evidence": {"scoring": sg.evidence_score, "cv": sg.AllRuns()},
    "cross-validation": {"cv": KFold(3, shuffle=True, random_state=0)},
}


def judge(make: Callable, seed: int) -> list[list[float]]:
    """Give the share of true columns and the false ones: by default, then tuned."""
    warnings.simplefilter("ignore")
    X, y, true = make(np.random.default_rng([7, seed]))
    fits = [ARM().fit(X, y)]
    for options in SEARCHES.values():
        with tempfile.TemporaryDirectory() as folder:
            search = GridSearchCV(ARM(memory=folder), GRID, **options)
            fits.append(search.fit(X, y).best_estimator_)
    kept = [fit.get_support() for fit in fits]
    return [[k[true].mean(), k.sum() - k[true].sum()] for k in kept]


if __name__ == "__main__":
    kinds = [kind for kind in KINDS if kind != "noise"]
    groups = {
        "40 x 60, four main effects and a product": [
            SIGNAL["40 x 60, four main effects and a product"]
        ]
        * 12,
        "planted on real tables": [
            partial(on_raw_columns, name, kinds[(i + j) % len(kinds)])
            for i, name in enumerate(TABLES)
            for j in (0, 2)
        ],
    }
    print_header("true found / false ones", "responses", "default", *SEARCHES)
    for label, makers in groups.items():
        found = Parallel(-1)(delayed(judge)(make, i) for i, make in enumerate(makers))
        by_method = np.transpose(found, (1, 2, 0))
        cells = (" / ".join(map(mean_and_error, own)) for own in by_method)
        print_row([label, len(makers), *cells])
