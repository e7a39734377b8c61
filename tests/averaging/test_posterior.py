from collections import Counter, defaultdict
from itertools import combinations, product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import comb
from scipy.stats import betabinom

from sklearn_gdsarm import ModelAveragingSelector
from sklearn_gdsarm.simulation import make_screening

from ..helpers import (
    PLAIN,
    all_effects,
    factorial,
    fraction,
    load_design,
    load_experiment,
    may_not_fit,
    noisy,
    standardize,
)


def crowded_prior(m, heredity=None, force=(), share=0.25, one=0.35, none=0.15):
    """List every model, and normalise the odds among those of the same factors."""
    effects = [{j} for j in range(m)] + [set(p) for p in combinations(range(m), 2)]
    odds = [min(none / 0.15, one / 0.35), one / 0.35, one / 0.35]
    needed = {None: 0, "weak": 1, "strong": 2}[heredity]
    by_factors = defaultdict(dict)
    for held in product([0, 1], repeat=len(effects)):
        model = frozenset(np.flatnonzero(held).tolist())
        parents = [len(effects[e] & model) for e in model if e >= m]
        if {*force} <= model and min(parents, default=2) >= needed:
            factors = frozenset().union(*(effects[e] for e in model))
            by_factors[factors][model] = np.prod([odds[k] for k in parents])
    prior, options, mean = Counter(), m - len(force), 3 * share / (1 + 2 * share)
    for factors, models in by_factors.items():
        count = len(factors) - len(force)
        chance = betabinom.pmf(count, options, 2 * mean, 2 - 2 * mean)
        chance /= comb(options, count) * sum(models.values())
        prior.update({model: chance * odds for model, odds in models.items()})
    return prior


def brute_force(
    X,
    y,
    joint,
    heredity=None,
    force=(),
    share=0.25,
    one=0.35,
    none=0.15,
    null=0.05,
    size=8.0,
):
    """Enumerate the posterior of docs/model_averaging.md, with n x n covariances."""
    (n, m), E = X.shape, all_effects(X)
    effects = [{j} for j in range(m)] + [set(p) for p in combinations(range(m), 2)]
    sets = [
        set(S)
        for k in range(3, m + 1)
        for S in combinations(range(m), k)
        if {*force} <= {*S}
    ]
    options, counts = m - len(force), np.array([len(S) - len(force) for S in sets])
    priors = betabinom.pmf(counts, options, 32 * share, 32 * (1 - share)) / comb(
        options, counts
    )
    kept = joint * priors.sum()
    joint = kept / (kept + (1 - joint))
    crowded = crowded_prior(m, heredity, force, share, one, none)
    none *= 1 + 3 * joint
    chance = np.minimum([none / (len(effects) - m), one / m, 3 * one / m], 0.3)
    chance[: {None: 0, "weak": 1, "strong": 2}[heredity]] = 0
    known = np.c_[np.ones(n), E[:, list(force)]]
    contrasts = np.linalg.svd(known)[0][:, known.shape[1] :]
    Z, z = contrasts.T @ standardize(E) / np.sqrt(n - 1), contrasts.T @ y

    weights = {}
    free = [e for e in range(len(effects)) if e not in force]
    for k in range(min(len(free), n - 2 - len(force)) + 1):
        g = 8.0 * 4.0 ** np.arange(14)
        g = g if k + len(force) <= (n - 1) // 2 else g[g <= 4 * n * size**2]
        for added in map(list, combinations(free, k)):
            model = {*added, *force}
            if k and np.linalg.matrix_rank(Z[:, added]) < k:
                continue
            mains, options = {e for e in model if e < m}, m - len(force)
            count = len(mains) - len(force)
            prior = betabinom.pmf(count, options, 16 * share, 16 * (1 - share))
            prior /= len(list(combinations(range(options), count)))
            for e in range(m, len(effects)):
                p = chance[len(effects[e] & mains)]
                prior *= p if e in model else 1 - p
            prior = (prior + crowded[frozenset(model)]) / 2
            prior = prior * (1 - null) + null * (k == 0)
            V = np.eye(len(z)) + g[:, None, None] * (Z[:, added] @ Z[:, added].T)
            likelihood = np.linalg.det(V) ** -0.5 * (z @ np.linalg.inv(V) @ z) ** (
                -len(z) / 2
            )
            weights[frozenset(model)] = prior * np.average(
                likelihood, weights=1 / (1 + g / (n * size**2))
            )

    weights = [(model, w * (1 - joint)) for model, w in weights.items()]
    for S, prior in [
        *zip(sets, priors / priors.sum() * (1 - null), strict=True),
        ({*force}, null),
    ]:
        model = [e for e, factors in enumerate(effects) if factors <= S]
        likelihoods = []
        for t in [0.25, 1, 4, 16]:
            variance = [n * t * (1 if e < m else 0.1) for e in model]
            V = np.eye(len(z)) + Z[:, model] * variance @ Z[:, model].T
            likelihoods.append(
                np.linalg.det(V) ** -0.5 * (z @ np.linalg.solve(V, z)) ** (-len(z) / 2)
            )
        weights.append((frozenset(model), joint * prior * np.mean(likelihoods)))
    total = sum(w for _, w in weights)
    same = np.abs(np.corrcoef(E.T)) > 1 - 1e-9

    def probability(among):
        return sum(w for model, w in weights if model & among) / total

    def shared(e):
        return (
            sum(w / same[e, list(model)].sum() for model, w in weights if e in model)
            / total
        )

    by_effect = [shared(e) for e in range(len(effects))]
    by_factor = [
        probability({e for e, f in enumerate(effects) if j in f}) for j in range(m)
    ]
    merged = Counter()
    for model, w in weights:
        merged[model] += w / total
    return by_effect, by_factor, max(merged.values())


SMALL = {
    "Plackett-Burman": load_design("n12_m8").to_numpy()[:, :4],
    "aliased": fraction(3, [(0, 1, 2)]),
    "many runs": np.random.default_rng(0).choice([-1, 0, 1], (30, 4)),
}
SETTINGS = [
    ({}, {}),
    ({"heredity": "weak"}, {"heredity": "weak"}),
    ({"heredity": "strong", "force": [1]}, {"heredity": "strong", "force": [1]}),
    (
        {
            "main_effect_share": 0.5,
            "interactions_per_factor": 0.2,
            "orphan_interactions": 0.05,
            "null_probability": 0.3,
            "max_effect_size": 2.0,
        },
        {"share": 0.5, "one": 0.2, "none": 0.05, "null": 0.3, "size": 2.0},
    ),
]


@pytest.mark.slow
@pytest.mark.parametrize("design", SMALL)
@pytest.mark.parametrize(("options", "reference"), SETTINGS)
@pytest.mark.parametrize("joint", [0, 0.5, 1])
def test_probabilities_match_brute_force(design, options, reference, joint):
    X = SMALL[design]
    y = np.random.default_rng(1).normal(1.2 * X[:, 0] + X[:, 0] * X[:, 2])
    selector = ModelAveragingSelector(
        curvature=False, joint_probability=joint, **PLAIN, **options
    ).fit(X, y)
    by_effect, by_factor, best = brute_force(X, y, joint, **reference)
    names = [f"x{j}" for j in range(4)] + [
        f"x{i}:x{j}" for i, j in combinations(range(4), 2)
    ]
    assert any(0.02 < p < 0.98 for p in by_factor)
    assert_allclose(
        [selector.effect_probability_[e] for e in names], by_effect, atol=1e-7
    )
    assert_allclose(selector.factor_probability_, by_factor, atol=1e-7)
    assert selector.top_models_[0]["probability"] == pytest.approx(best)


def test_the_default_beam_is_close_to_full_enumeration():
    X, y, _ = make_screening(12, 5, effect_size=1.5, random_state=0)
    default, full = (ModelAveragingSelector(width=w).fit(X, y) for w in (1000, 10_000))
    # The crowded prior spreads some weight over thousands of large models.
    assert_allclose(default.factor_probability_, full.factor_probability_, atol=0.03)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("compound_extraction", "A C D"),
        ("reactor_full32", "B D E"),
        ("reactor_pb12", "B D E"),
        ("sonoluminescence_ff16", "molarity solute pH clamping"),
        ("catapult_centre20", "height start bands length stop"),
        ("injection_ff16", "A C E H"),
    ],
)
def test_accepted_factors(name, expected):
    selector = ModelAveragingSelector().fit(*load_experiment(name))
    assert selector.important_factors_ == expected.split()


@pytest.mark.slow
def test_other_accepted_readings():
    def fit(name):
        return ModelAveragingSelector().fit(*load_experiment(name))

    assert {"F", "G"} <= set(fit("cast_fatigue").important_factors_)
    assert fit("reactor_full32").active_effects_ == ["B", "D", "E", "B:D", "D:E"]
    williams = fit("williams_lin_ssd14")
    assert williams.feature_names_in_[williams.factor_probability_.argmax()] == "x15"
    extraction = fit("compound_extraction")
    assert extraction.active_effects_ == ["C", "D", "A:D"]


@pytest.mark.slow
@pytest.mark.parametrize("width", [40, 1000])
@pytest.mark.parametrize("copies", [2, 5])
def test_interchangeable_factors_share_their_probability(width, copies):
    X = load_design("n24_m16").to_numpy()[:, [0] * copies + [1, 2, 3]]
    y = np.random.default_rng(0).normal(5 * X[:, 0])
    selector = ModelAveragingSelector(width=width).fit(X, y)
    shares = [selector.effect_probability_[f"x{j}"] for j in range(copies)]
    assert_allclose(shares, 1 / copies, atol=1e-6)
    assert "x0" in selector.active_effects_  # even if no copy reaches the cut-off


def test_interchangeable_interactions_share_their_probability():
    X = fraction(4, list(combinations(range(4), 3)))
    y = np.random.default_rng(0).normal(9 * X[:, 0] * X[:, 1])
    selector = ModelAveragingSelector().fit(X, y)
    [named] = [e for e in selector.active_effects_ if ":" in e]
    group = [named, *selector.aliases_[named]]
    assert len(group) == 4
    assert "x0:x1" in group
    assert sum(selector.effect_probability_[e] for e in group) == pytest.approx(1)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_ordinary_machine_learning(seed):
    rng = np.random.default_rng(seed)
    X = rng.normal(size=(2000, 30))
    pairs = X[:, [0, 2, 3, 20]] * X[:, [1, 9, 4, 21]]
    y = (
        X[:, :5] @ [3, -2, 1, 0.5, 0.3]
        + pairs @ [2, 1, -0.5, 0.3]
        + rng.normal(size=2000)
    )
    expected = ["x0", "x1", "x2", "x3", "x4", "x0:x1", "x2:x9", "x3:x4", "x20:x21"]
    found = ModelAveragingSelector().fit(X, y).active_effects_
    assert set(expected) <= set(found)
    assert len(found) <= 11


def test_model_size_grows_with_the_runs():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(300, 24))
    selector = ModelAveragingSelector(width=50).fit(
        X, rng.normal(X[:, :20].sum(axis=1))
    )
    assert {f"x{j}" for j in range(20)} <= set(selector.active_effects_)


def test_min_probability_sets_the_support():
    X, y, _ = make_screening(12, 8, effect_size=1, random_state=0)
    for bar in (0, 0.2, 0.6):
        selector = ModelAveragingSelector(min_probability=bar).fit(X, y)
        assert (selector.get_support() == (selector.factor_probability_ >= bar)).all()


@may_not_fit
def test_many_small_interactions_favour_the_joint_family():
    X = load_design("n18_m22").to_numpy()
    signs = np.random.default_rng(0).choice([-1, 1], 6)
    y = noisy(all_effects(X[:, :4]) @ [3, -2.5, 2, 2, *(0.7 * signs)], deviation=0.5)
    selector = ModelAveragingSelector().fit(X, y)
    assert selector.important_factors_ == ["x0", "x1", "x2", "x3"]
    assert len(selector.top_models_[0]["effects"]) == 10
    text = str(selector.summary())
    assert "jointly: x0, x1, x2, x3" in text
    assert "favour joint models" in text


@pytest.mark.parametrize("joint", [0.5, 1])
def test_two_factors_have_sparse_models_alone(joint):
    X = factorial(3, a=[-1, 1], b=[-1, 1])
    y = noisy(X.a, deviation=1)
    both = ModelAveragingSelector(joint_probability=joint).fit(X, y)
    sparse = ModelAveragingSelector(joint_probability=0).fit(X, y)
    assert both.joint_probability_ == 0
    assert both.effect_probability_ == sparse.effect_probability_


def test_a_few_sharp_effects_favour_the_sparse_family():
    X, y, _ = make_screening(design=load_design("n18_m22"), n_main=5, random_state=0)
    assert "favour sparse models" in str(ModelAveragingSelector().fit(X, y).summary())


@pytest.mark.parametrize("replicates", [1, 5])
def test_the_joint_family_beyond_two_levels_matches_a_direct_formula(replicates):
    X = factorial(
        replicates, day=[1, 2], wood=list("abc"), heat=[-1, 0, 1], oil=[-1, 1]
    )
    y = noisy(0.2 * X.heat + X.day, deviation=1)
    selector = ModelAveragingSelector(joint_probability=1, block="day", **PLAIN).fit(
        X, y
    )

    contrasts = np.linalg.svd(np.c_[X.day == 1, X.day == 2] * 1.0)[0][:, 2:]
    wood = np.column_stack([(X.wood == level) - 1 / 3 for level in "abc"])
    heat, oil = X[["heat"]].to_numpy(), X[["oil"]].to_numpy()
    Z = (
        contrasts.T
        @ np.c_[wood, heat, oil, wood * heat, wood * oil, heat * oil, heat**2]
    )
    Z, z = Z / np.linalg.norm(Z, axis=0), contrasts.T @ y
    ratios = []
    for t in [0.25, 1, 4, 16]:
        variance = (len(X) - 1) * t * np.repeat([1 / 3, 1, 0.1 / 3, 0.1], [3, 2, 6, 2])
        V = np.eye(len(z)) + Z * variance @ Z.T
        ratios.append(
            np.linalg.det(V) ** -0.5
            * (z @ np.linalg.solve(V, z) / (z @ z)) ** (-len(z) / 2)
        )
    odds = 0.95 / 0.05 * np.mean(ratios)
    assert_allclose(
        selector.factor_probability_, np.array([0, 1, 1, 1]) * odds / (1 + odds)
    )
