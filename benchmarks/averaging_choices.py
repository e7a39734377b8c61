"""What is each choice in model averaging worth, on responses it was not chosen on?

Starts from a conventional recipe (Zellner's g-prior, a Beta(2, 6) share of main
effects, a forward beam) and makes the package's choices one at a time. Prints power
minus error. It assembles private parts. Takes about 35 minutes of one core.
"""

import argparse
from collections.abc import Callable
from functools import partial

import numpy as np
from common import load_design, print_header, print_row
from responses import KINDS, respond
from scipy.special import logsumexp
from sklearn.base import BaseEstimator

from sklearn_gdsarm.averaging._likelihood import MarginalLikelihood
from sklearn_gdsarm.averaging._posterior import average
from sklearn_gdsarm.averaging._prior import ModelPrior, PriorSettings
from sklearn_gdsarm.averaging._search import ModelSearch
from sklearn_gdsarm.design._candidates import build_candidates
from sklearn_gdsarm.simulation import screening_study
from sklearn_gdsarm.tables._response import read_response

STAGES = ["g-prior recipe", "+ independent coefficients", "+ firmer prior", "+ swaps"]
WIDTH = 300  # below the default, to save time
# Chosen to strain the search, and so left out of the mean.
CROWDED = (
    load_design("n18_m22"),
    partial(respond, pairs=2, parents=(0, 1, 2), size=5.0),
)


class ZellnerLikelihood(MarginalLikelihood):
    def log_likelihood(self, models: np.ndarray, rss: np.ndarray) -> np.ndarray:
        g, df = 4.0 ** np.arange(1, 7), self._df
        terms = (df - models.shape[1]) * np.log1p(g) - df * np.log1p(g * rss[:, None])
        return logsumexp(terms / 2, axis=1)


class Stage(BaseEstimator):
    def __init__(self, stage: int) -> None:
        self.stage = stage

    def fit(self, X: np.ndarray, y: np.ndarray) -> "Stage":
        candidates = build_candidates(X, read_response(y, len(y)), interactions=True)
        kind = MarginalLikelihood if self.stage >= 1 else ZellnerLikelihood
        null, firmness = (0.05, 16) if self.stage >= 2 else (0.0, 8)
        prior = ModelPrior(
            candidates, PriorSettings(0.25, 0.35, 0.15, null, None, firmness)
        )
        search = ModelSearch(candidates, prior, kind(candidates, 8.0))
        levels = search.run(WIDTH, swap_passes=3 if self.stage >= 3 else 0)
        self.probability_ = average(candidates, levels).factors
        return self

    def get_support(self) -> np.ndarray:
        return self.probability_ >= 0.3


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--responses", type=int, default=500)
    parser.add_argument("--n-jobs", type=int, default=-1)
    args = parser.parse_args()

    selectors = {name: Stage(i) for i, name in enumerate(STAGES)}

    def gain(design: np.ndarray, scenario: Callable) -> np.ndarray:
        result = screening_study(
            selectors,
            design,
            scenarios={"kind": scenario},
            n_responses=args.responses,
            n_jobs=args.n_jobs,
            random_state=1,
        )
        return (result.power - result.error)[:, 0]

    gains = {label: gain(*kind) for label, kind in KINDS.items()}
    gains["mean"] = np.mean(list(gains.values()), axis=0)
    gains["4 main effects and any 2 interactions, `n18_m22`"] = gain(*CROWDED)
    print_header("kind of response", *STAGES)
    for label, row in gains.items():
        print_row([label, *(f"{value:.3f}" for value in row)])


if __name__ == "__main__":
    main()
