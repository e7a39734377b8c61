"""Kinds of response that played no part in choosing the sparse models' prior."""

from functools import partial
from itertools import combinations

import numpy as np
from arrays import fraction
from common import load_design

from sklearn_gdsarm.simulation import make_screening


def respond(
    X: np.ndarray,
    rng: np.random.RandomState,
    *,
    mains: int = 4,
    pairs: int = 1,
    parents: tuple[int, ...] = (1, 2),
    size: float | None = 3.0,
    inert: float = 0.0,
    t_df: int | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Draw a response and its important factors.

    `parents` lists how many active parents an active interaction may have. Sizes
    are normal around `size`, or log-uniform from 1 to 10 if it is None. Every other
    main effect, and as many interactions, is normal with standard deviation `inert`.
    """
    n, m = X.shape
    active = rng.permutation(m)[:mains].tolist()
    every = rng.permutation(list(combinations(range(m), 2))).tolist()
    allowed = [pair for pair in every if np.isin(pair, active).sum() in parents]
    effects = [[j] for j in active] + allowed[:pairs]
    k = len(effects)
    coef = 10 ** rng.uniform(0, 1, k) if size is None else rng.normal(size, 1, k)
    small = [[j] for j in range(m) if j not in active] + every[-m:]
    coef = np.append(coef * rng.choice([-1, 1], k), rng.normal(0, inert, len(small)))
    noise = rng.standard_t(t_df, n) if t_df else rng.normal(size=n)
    y = np.column_stack([X[:, e].prod(axis=1) for e in effects + small]) @ coef + noise
    return y, np.isin(np.arange(m), np.concatenate(effects))


_N18, _N20 = load_design("n18_m22"), load_design("n20_m24")
_N24 = load_design("n24_m16")
KINDS = {
    "two interactions with no active parent, `n20_m24`": (
        _N20,
        partial(respond, mains=3, pairs=2, parents=(0,)),
    ),
    "40 inert effects of standard deviation 0.2, `n18_m22`": (
        _N18,
        partial(respond, inert=0.2),
    ),
    "sizes from 1 to 10, `n18_m22`": (_N18, partial(respond, size=None)),
    "t(3) noise, `n18_m22`": (_N18, partial(respond, t_df=3)),
    "8 main effects and 3 interactions, `n24_m16`": (
        _N24,
        partial(respond, mains=8, pairs=3),
    ),
    "7 main effects, `n18_m22`": (_N18, partial(respond, mains=7, pairs=0)),
    "16-run fraction, 8 factors": (fraction(), partial(respond, mains=3)),
    "12 runs, 16 factors": (
        make_screening(12, 16, random_state=0)[0],
        partial(respond, mains=3),
    ),
    "28 runs, 30 factors": (
        make_screening(28, 30, random_state=0)[0],
        partial(respond, mains=5, pairs=2, size=2.0),
    ),
}
