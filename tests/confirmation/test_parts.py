"""The parts of the confirming pass, and the whole, against brute force."""

import math
from itertools import chain, combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import logsumexp

from sklearn_gdsarm.confirmation import _confirm
from sklearn_gdsarm.confirmation._confirm import Reach, confirm
from sklearn_gdsarm.confirmation._curves import Curves
from sklearn_gdsarm.confirmation._model import QRModel
from sklearn_gdsarm.confirmation._multiplicity import Multiplicity
from sklearn_gdsarm.confirmation._search import TableSearch
from sklearn_gdsarm.confirmation._weigher import Step, Weigher, agreement
from sklearn_gdsarm.design._effect import MAX, MIN, Effect
from sklearn_gdsarm.design._effects import list_effects
from sklearn_gdsarm.design._knots import find_knots

from ..helpers import GDS, normal_table, sample_of

main = Effect.main
product = Effect.product


def listed(sample):
    return list_effects(sample.runs.coding, sample.curved, None, sample.centres)


def all_curves(sample):
    curves = Curves(sample)
    usable = np.argwhere(np.isfinite(curves.variations()))
    return curves, usable, [curves.effect(*place) for place in usable]


def subsets(items):
    return chain(*(combinations(items, k) for k in range(len(items) + 1)))


def mixed_table(n=120):
    X, rng = normal_table(n, 3)
    X = X.assign(x1=rng.lognormal(size=n), x3=rng.poisson(1, n), x4=rng.random(n) < 0.4)
    return X.assign(x5=rng.choice(list("abc"), n)), rng.normal(size=n)


def test_a_model_grows_and_shrinks_as_if_it_were_refitted():
    columns = np.random.default_rng(0).normal(size=(30, 5))
    columns[:, 3] = columns[:, 0] - columns[:, 2]
    effects = list(map(main, range(5)))
    model = QRModel((), columns[:, :0], np.empty((0, 0)))
    model = model.extended(effects[:2], columns[:, :2])
    model = model.extended(effects[2:], columns[:, 2:]).without([main(1)])
    assert model.effects == (main(0), main(2), main(4))
    assert_allclose(model.q @ model.r, columns[:, [0, 2, 4]])
    assert_allclose(model.q.T @ model.q, np.eye(3), atol=1e-12)
    assert_allclose(np.tril(model.r, -1), 0)


@pytest.mark.parametrize(
    ("values", "knots"),
    [
        (np.arange(201.0), range(20, 200, 20)),
        (np.arange(41.0), [12, 16, 20, 24, 28]),
        (np.arange(20.0), []),
        (np.repeat([0.0, 1, 2], [100, 70, 31]), [1]),
        (np.repeat([0.0, 1], [120, 81]), []),
    ],
)
def test_knots_are_deciles_with_ten_rows_on_each_side(values, knots):
    found = find_knots(values[::-1, None])
    assert found.values[found.usable].tolist() == list(knots)


def test_the_sums_over_curves_are_those_of_their_columns():
    X, y = mixed_table()
    sample = sample_of(X, y, force=[2])
    curves, usable, effects = all_curves(sample)
    columns = sample.build(effects)
    assert len(effects) > 3 * 15
    assert_allclose(curves.sums(y)[tuple(usable.T)], y @ columns)
    left = np.sum(sample.remove_known(columns) ** 2, axis=0)
    assert_allclose(curves.variations()[tuple(usable.T)], left)


def test_the_search_offers_the_slope_and_the_curve_that_explain_most():
    X, y = mixed_table()
    sample = sample_of(X, y + X.x0 + np.abs(X.x2))
    weigher = Weigher(sample)
    search = TableSearch(sample, listed(sample), interactions=False)
    singles = [*map(main, range(8)), *all_curves(sample)[2]]
    for effects in [main(0), main(1)], [main(0), product(2, 2)], [main(2)]:
        model = weigher.model(effects)
        residual = weigher.loss.residual(model, weigher.loss.y)
        offers = search.offers(model, residual, [0], lambda effect: True)
        fits = {
            effect: np.sum((residual @ weigher.extended(model, [effect]).q) ** 2)
            for effect in singles
        }
        for kind in True, False:
            best = max(fits[e] for e in singles if e.is_main == kind)
            offered = max(fits[e] for e in offers if e.is_main == kind)
            assert offered == pytest.approx(best)


def test_the_cost_of_a_model_counts_the_models_like_it():
    """Three levels give a column two bends."""
    X = np.random.default_rng(0).integers(3, size=(90, 3))
    sample = sample_of(X, np.arange(90.0))
    bends = [Effect.bend(kind, i, 0.0) for i in range(3) for kind in (MAX, MIN)]
    products = [product(i, j) for i in range(3) for j in range(i, 3)]
    kinds = {}
    for active in subsets(range(3)):
        for own in subsets([bend for bend in bends if bend.first in active]):
            for more in subsets(products):
                parents = [(e.kind, len({e.first, e.second} & {*active})) for e in more]
                counts = [sum(bend.first == i for bend in own) for i in active]
                if len({*counts} - {0}) < 2:  # else their order would be a choice too
                    key = tuple(sorted(counts)), tuple(sorted(parents))
                    model = [*map(main, active), *own, *more]
                    kinds.setdefault(key, []).append(model)
    cost = Multiplicity(sample).cost
    for models in kinds.values():
        assert cost(models[-1]) == pytest.approx(math.log(len(models)))


@pytest.mark.parametrize("force", [[], [1, 5]])
def test_offers_that_are_costed_together_cost_the_same(force):
    sample = sample_of(*mixed_table(), force=force)
    effects = listed(sample)
    curves = all_curves(sample)[2]
    model = [main(0), curves[40], product(2, 4), product(3, 3), main(6)]
    offers = [
        e for e in (*effects.keys(range(len(effects))), *curves) if e not in model
    ]
    multiplicity = Multiplicity(sample)
    expected = [
        multiplicity.cost([*model, e]) - multiplicity.cost(model) for e in offers
    ]
    assert_allclose(multiplicity.added_costs(model, offers), expected, atol=1e-12)


@pytest.mark.parametrize("size", [3, 7])
def test_gains_are_ratios_of_normal_densities(size):
    """Of 12 rows, a model of over five effects has the shorter grid of priors."""
    X, rng = normal_table(12, 8)
    y = (X.x0 + X.x1 + rng.normal(size=12)).to_numpy()
    weigher = Weigher(sample_of(X, y, "experiment"))
    Z = (X / np.linalg.norm(X, axis=0)).to_numpy()

    def log_likelihood(columns):
        g = 8 * 4.0 ** np.arange(23 if len(columns) <= 5 else 5)
        weights = 1 / (1 + g / (12 * 64))
        logs = []
        for own in g[:12]:  # the rest have no weight
            V = np.eye(12) + own * Z[:, columns] @ Z[:, columns].T
            misfit = (y - y.mean()) @ np.linalg.solve(V, y - y.mean())
            logs.append(-(np.linalg.slogdet(V)[1] + 11 * np.log(misfit)) / 2)
        total = logsumexp(logs, b=weights[:12] / weights.sum())
        return total - math.log(math.comb(8, len(columns)))

    whole = list(range(size))
    drops = [[0], [2], [1, 2], whole]
    expected = [
        log_likelihood(whole) - log_likelihood([i for i in whole if i not in dropped])
        for dropped in drops
    ]
    model = weigher.model(list(map(main, whole)))
    found = weigher.gains(model, [list(map(main, dropped)) for dropped in drops])
    assert_allclose(found, expected, atol=1e-4)


def test_agreement_counts_rows():
    parts = np.array([[1, 1, 1, 1], [100, 1, 1, 1], [1, -1, 1, -1], [0, 0, 0, 0.0]])
    assert_allclose(agreement(parts.T), [4, 1.06, 0, 0], atol=0.001)


@pytest.mark.parametrize("classes", [False, True])
def test_of_two_offers_that_fit_alike_the_cheaper_is_taken(classes):
    """The products fit a little better, but there are far more like them."""
    X, rng = normal_table(300, 200)
    signs = np.sign(rng.normal(size=(300, 3)))
    noise = rng.normal(size=300)
    for j, sign in zip((1, 3, 5), signs.T, strict=True):
        X[f"x{j}"] = sign
        X[f"x{j + 1}"] = sign * (X.x0 + 0.01 * noise)
    y = 0.7 * X.x0 + noise
    sample = sample_of(X, y > 0 if classes else y)
    weigher = Weigher(sample)
    empty = weigher.model([])
    offers = [product(1, 2), product(3, 4), product(5, 6), main(0)]
    merit = weigher.screen(empty, weigher.loss.response(empty), offers).merit
    assert merit[3] - merit[:3].max() == pytest.approx(math.log(199 / 2), abs=2.5)
    step = weigher.add_best(empty, weigher.loss.response(empty), offers)
    assert step.model.effects == (main(0),)


def test_a_product_that_stands_in_for_a_curve_leaves_its_turn_to_the_next():
    X, rng = normal_table(500, 3)
    X["x1"] = X.x0 + rng.normal(0, 0.3, 500)
    weigher = Weigher(sample_of(X, X.x0**2 + 0.4 * X.x2 + rng.normal(0, 0.3, 500)))
    empty = weigher.model([])
    y = weigher.loss.response(empty)
    assert weigher.screen(empty, y, [product(0, 1), main(2)]).merit.argmax() == 0
    assert weigher.add_best(empty, y, [product(0, 1), main(2)]).model.effects == (
        main(2),
    )
    assert weigher.add_best(empty, y, [product(0, 1)]).gain < 0


class Scripted:
    """A weigher whose evidence depends only on the size of a model."""

    def __init__(self, weigher, gains):
        self.__dict__.update(loss=weigher.loss, model=weigher.model, _real=weigher)
        self._gains = gains
        self.offered = set()

    def add_best(self, model, y, offers):
        self.offered.update(offers)
        if offers and len(model) < len(self._gains):
            larger = self._real.extended(model, offers[:1])
            return Step(larger, self._gains[len(model)])


def grown(gains, proposed, reach):
    X, rng = normal_table(40, 6)
    sample = sample_of(X, rng.normal(size=40), curved=False)
    search = _confirm._Pass(sample, listed(sample), proposed, reach)
    weigher = search._weigher = Scripted(search._weigher, gains)
    return search._grow(weigher.model([]), search._proposed, True), weigher.offered


@pytest.mark.parametrize(
    ("gains", "size"),
    [([-1, -1, 3.2], 3), ([-1, -1, 3.0], 0), ([0.1, -1, 1.6], 1), ([0.1, -1, 1.8], 3)],
)
def test_steps_at_a_loss_must_gain_the_log_of_their_number(gains, size):
    model, _ = grown(gains, list(map(main, range(4))), Reach(searches=False))
    assert len(model) == size


def test_the_parents_of_a_proposed_product_are_tried_at_a_loss_too():
    model, _ = grown([-1, -1, 9], [product(2, 4)], Reach(interactions=False))
    assert model.effects == (product(2, 4), main(2), main(4))
    _, offered = grown([-1, -1, 9], [product(2, 4)], Reach(searches=False))
    assert offered == {product(2, 4)}


def test_a_cycle_that_ends_on_a_loss_is_pruned(monkeypatch):
    X, rng = normal_table(200, 6)
    sample = sample_of(X, X.x0 + rng.normal(size=200))
    stuck = Weigher(sample).model([main(0), main(1), product(2, 3)])
    monkeypatch.setattr(_confirm._Pass, "_grow", lambda *_, **__: stuck)
    monkeypatch.setattr(_confirm._Pass, "_reconsider", lambda *_: stuck)
    assert confirm(sample, listed(sample), [], Reach()) == (main(0),)


def test_with_a_threshold_only_proposed_columns_get_curves():
    X, rng = normal_table(400, 4)
    y = 8 * X.x0.clip(lower=0) + 0.5 * X.x1.clip(lower=0) + rng.normal(0, 0.2, 400)
    assert GDS().fit(X, y).important_factors_ == ["x0", "x1"]
    selector = GDS(threshold=1.0).fit(X, y)
    assert selector.important_factors_ == ["x0"]
    assert any(name.startswith("max(x0, ") for name in selector.active_effects_)


@pytest.mark.parametrize(
    ("mode", "classes"), [("experiment", False), ("table", False), ("table", True)]
)
def test_the_pass_finds_the_best_model_of_a_tiny_table(mode, classes):
    """It is a local search, and on a table it goes by ranks, so it may fall short."""
    gaps = []
    for seed in range(12):
        X, rng = normal_table(160 if classes else 100, 3, seed)
        X += 0.5 * rng.normal(size=(len(X), 1))
        terms = np.column_stack([X, X.x0 * X.x1, X.x0 * X.x2, X.x1 * X.x2])
        y = terms @ (rng.choice([-1, 0, 0, 1], 6) * 0.8) + rng.normal(size=len(X))
        sample = sample_of(X, y > 0 if classes else y, mode, curved=False)
        weigher = Weigher(sample)
        effects = listed(sample).keys(range(6))
        best = max(weigher.log_evidence(weigher.model(m)) for m in subsets(effects))
        found = confirm(sample, listed(sample), effects, Reach())
        gaps.append(best - weigher.log_evidence(weigher.model(found)))
    assert np.sum(np.array(gaps) > 1e-3) <= 2
    assert np.mean(gaps) < 0.5
