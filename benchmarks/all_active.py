"""What would it cost to favour the model in which every factor has its main effect?

Takes about three minutes of one core.
"""

import warnings
from unittest.mock import patch

import numpy as np
import pandas as pd
from arrays import factorial
from common import HERE, print_header, print_row

from sklearn_gdsarm import ModelAveragingSelector
from sklearn_gdsarm.averaging._sparse import ModelPrior

SHEET = HERE.parent / "tests" / "files" / "sheets" / "four_active_in_eight.csv"
DESIGN = np.column_stack([factorial(3), factorial(3).prod(axis=1)])
USUAL = ModelPrior.log_probability


def favouring(share: float):
    def log_probability(self: ModelPrior, models: np.ndarray) -> np.ndarray:
        is_all = (models < 4).all(axis=1) & (models.shape[1] == 4)
        with np.errstate(divide="ignore"):
            return np.log((1 - share) * np.exp(USUAL(self, models)) + share * is_all)

    return patch.object(ModelPrior, "log_probability", log_probability)


def inert_selected(n_active: int) -> float:
    rng = np.random.default_rng(0)
    signals = (DESIGN[:, :n_active] @ rng.uniform(2, 5, n_active) for _ in range(100))
    fits = (ModelAveragingSelector().fit(DESIGN, rng.normal(50 + s)) for s in signals)
    return np.mean([fit.get_support()[n_active:] for fit in fits])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    sheet = pd.read_csv(SHEET)
    print_header("further share", "lowest probability", "none", "two", "three active")
    for share in 0, 0.02, 0.1:
        with favouring(share):
            fit = ModelAveragingSelector().fit(sheet.iloc[:, :4], sheet.rise)
            figures = fit.factor_probability_.min(), *map(inert_selected, (0, 2, 3))
        print_row([share, *(f"{x:.2f}" for x in figures)])
