"""What do four more runs gain, chosen by `follow_up` and chosen at random?

Takes about 15 minutes of one core.
"""

import argparse
import warnings
from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np
from arrays import fraction, plackett_burman
from common import load_design, print_header, print_row
from factorials import DATA, Cut, cuts
from joblib import Parallel, delayed

from sklearn_gdsarm import InteractionExpander, ModelAveragingSelector, follow_up
from sklearn_gdsarm.simulation import make_screening

SIMULATED = {
    "16 x 8": fraction(),
    "12 x 11": plackett_burman(12),
    "`n14_m24`": load_design("n14_m24"),
}
SCENARIOS = [(3, 1), (4, 1), (3, 2), (4, 2)]
COLUMNS = ["before", "random", "chosen", "random, shifted", "chosen, shifted"]


def trial(
    X: np.ndarray,
    y: np.ndarray,
    respond: Callable,
    score: Callable,
    offered: np.ndarray | None,
    rng: np.random.RandomState,
) -> list[float]:
    """Return power minus error for each of COLUMNS."""
    warnings.simplefilter("ignore")
    first = ModelAveragingSelector().fit(X, y)
    scores = [score(first.get_support())]
    at_random = rng.choice([-1.0, 1.0], (4, X.shape[1]))
    if offered is not None:
        at_random = offered[rng.permutation(len(offered))[:4]]
    for shifted in (False, True):
        plan = follow_up(first, X, y, candidates=offered, new_block=shifted)
        for new in (at_random, plan.runs):
            block = np.repeat([0, shifted], [len(X), len(new)])
            responses = np.append(y, respond(new)) + 2 * y.std() * block
            refit = ModelAveragingSelector(block=0).fit(
                np.c_[block, np.vstack([X, new])], responses
            )
            scores.append(score(refit.get_support()[1:]))
    return scores


def simulated(X: np.ndarray, seed: int) -> list[float]:
    rng, (mains, pairs) = np.random.RandomState(seed), SCENARIOS[seed % 4]
    draw = partial(make_screening, n_main=mains, n_interactions=pairs, effect_size=3)
    effects = draw(design=X, random_state=rng)[2]
    expander = InteractionExpander(terms=list(effects)).fit(X)
    names = {name for effect in effects for name in effect.split(":")}
    truth = np.array([f"x{j}" in names for j in range(X.shape[1])])

    def respond(runs: np.ndarray) -> np.ndarray:
        return rng.normal(expander.transform(runs) @ list(effects.values()))

    def score(selected: np.ndarray) -> float:
        return selected[truth].mean() - selected[~truth].mean()

    return trial(X, respond(X), respond, score, None, rng)


def real(cut: Cut, seed: int) -> list[float]:
    """Offer each new setting of the real factors once: none can be repeated."""
    rng, done = np.random.RandomState(seed), set(map(tuple, cut.X[:, cut.real]))
    new = [run for run in product([-1.0, 1.0], repeat=len(cut.real)) if run not in done]
    offered = rng.choice([-1.0, 1.0], (len(new), cut.X.shape[1]))
    offered[:, cut.real] = new
    return trial(
        cut.X,
        cut.y,
        cut.respond,
        lambda s: cut.power_and_error(s) @ [1, -1],
        offered,
        rng,
    )


def reactor() -> None:
    """Start from a quarter of the reactor experiment, and look the new runs up."""
    table = np.loadtxt(DATA / "reactor_full32.csv", delimiter=",", skiprows=1)
    number = {tuple(run): i for i, run in enumerate(table[:, :5])}
    rows, block = [1, 6, 11, 12, 18, 21, 24, 31], [1] * 8
    print_header("runs", "last added", "important", *"ABCDE")
    for stage in (2, 3, 4):
        X = {"block": block, **dict(zip("ABCDE", table[rows, :5].T, strict=True))}
        fit = ModelAveragingSelector(block="block").fit(X, table[rows, 5])
        added = ", ".join(str(row + 1) for row in rows[8:][-4:])
        chances = (f"{p:.2f}" for p in fit.factor_probability_[1:])
        print_row([len(rows), added, ", ".join(fit.important_factors_), *chances])
        left = dict(zip("ABCDE", np.delete(table, rows, axis=0).T, strict=False))
        runs = follow_up(fit, X, table[rows, 5], candidates=left).runs
        rows += [number[run] for run in zip(*map(runs.get, "ABCDE"), strict=True)]
        block += [stage] * 4


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--cuts", type=int, default=4, help="15 times as many are simulated"
    )
    parser.add_argument("--n-jobs", type=int, default=-1)
    args = parser.parse_args()
    reactor()

    rows = {
        f"simulated, {name}": [
            delayed(simulated)(X, seed) for seed in range(15 * args.cuts)
        ]
        for name, X in SIMULATED.items()
    }
    for name in ("12 x 11", "16 x 8"):
        some = enumerate(cuts(name, args.cuts, seed=2))
        rows[f"real, {name}"] = [delayed(real)(cut, seed) for seed, cut in some]
    print_header("responses, design", *COLUMNS)
    results = []
    for label, tasks in rows.items():
        results.append(np.array(Parallel(args.n_jobs)(tasks)))
        print_row([label, *(f"{x:.2f}" for x in results[-1].mean(axis=0))])
    print_row(
        [
            "mean",
            *(f"{x:.3f}" for x in np.mean([r.mean(axis=0) for r in results], axis=0)),
        ]
    )
    for a, b in ((2, 0), (2, 1), (4, 3)):
        gaps = [r[:, a] - r[:, b] for r in results]
        se = np.sqrt(sum(gap.var(ddof=1) / len(gap) for gap in gaps)) / len(gaps)
        mean = np.mean([gap.mean() for gap in gaps])
        print(f"{COLUMNS[a]} less {COLUMNS[b]}: {mean:.3f} (SE {se:.3f})")


if __name__ == "__main__":
    main()
