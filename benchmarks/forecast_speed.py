"""How long does a 100 x 100 grid of forecasts take, beside one default fit?"""

import warnings
from functools import partial

import numpy as np
from arrays import central_composite, plackett_burman
from common import load_design, print_header, print_row, seconds
from threadpoolctl import threadpool_limits

from sklearn_gdsarm import ModelAveragingSelector, forecast

DESIGNS = {
    "central composite, 4 factors": central_composite(4),
    "Plackett-Burman, 24 runs, 12 factors": plackett_burman(24)[:, :12],
    "`n18_m22`": load_design("n18_m22"),
}


def main() -> None:
    warnings.simplefilter("ignore")
    print_header("design", "grid of means and intervals / fit")
    for name, X in DESIGNS.items():
        signal = 50 + X[:, :4] @ [3, 2, 2, 1] + 2 * X[:, 0] * X[:, 1]
        y = np.random.default_rng(0).normal(signal)
        grid = np.zeros((100**2, X.shape[1]))
        grid[:, :2] = np.mgrid[-1:1:100j, -1:1:100j].reshape(2, -1).T
        selector = ModelAveragingSelector()
        fit = seconds(partial(selector.fit, X, y), 3)
        whole = seconds(partial(forecast, selector, X, y, grid), 3)
        print_row([name, f"{whole / fit:.1f}"])


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
