"""Sentences, tables, pictures and advice agree, in whatever order the rows come."""

import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from sklearn import clone

from sklearn_gdsarm import (
    ModelAveragingSelector,
    anova,
    best_settings,
    follow_up,
    forecast,
)
from sklearn_gdsarm.inspection import MainEffectsDisplay, ResidualDisplay

from .helpers import factorial, may_not_fit

NUMBER = r"(-?[\d.]+(?:e-?\d+)?)"


def make_experiment(seed, heats, log, outlier):
    rng = np.random.default_rng(seed)
    X = factorial(heat=heats, wood=["ash", "elm", "oak"], fan=["no", "yes"], day=[1, 2])
    heat, fan = (X.heat - 165) / 15, X.fan == "yes"
    terms = [heat, fan, X.wood == "elm", heat**2, heat * fan, fan & (X.wood == "oak")]
    sizes = (
        rng.choice([-1, 1], 6)
        * rng.uniform(2, 4, 6)
        * (rng.random(6) < [1, 1, 1, 0.5, 0.5, 0.5])
    )
    z = 30 + np.column_stack(terms) @ sizes + 2 * X.day + rng.normal(0, 0.2, len(X))
    y = np.exp(z / 5 - 4) if log else z
    if outlier:
        y[seed % len(X)] *= 30
    return X, y.rename("gloss")


def fit(X, y, scale="auto"):
    return ModelAveragingSelector(width=60, block="day", response_scale=scale).fit(X, y)


def signed(verb, size):
    return float(size) if verb == "raises" else -float(size)


@pytest.mark.slow
@settings(max_examples=settings().max_examples // 3)
@given(
    seed=st.integers(0, 10**6),
    heats=st.sampled_from([[150, 180], [150, 165, 180], [150, 160, 170, 180]]),
    log=st.booleans(),
    outlier=st.booleans(),
)
@may_not_fit
def test_every_number_comes_from_one_fit(seed, heats, log, outlier):
    X, y = make_experiment(seed, heats, log, outlier)
    selector = fit(X, y, "log" if log else "linear")
    summary, text = selector.summary(), " ".join(str(selector.summary()).split())
    forth = np.log if log else np.asarray

    # The sentences are differences of `predict`, in a new block.
    def mean(**fixed):
        levels = {"heat": heats, "wood": ["ash", "elm", "oak"], "fan": ["no", "yes"]}
        grid = factorial(**{**levels, **fixed}, day=[9])
        return selector.predict(grid).mean(), forth(selector.predict(grid)).mean()

    for name, low, high in [("heat", 150, 180), ("fan", "no", "yes")]:
        if name in selector.active_effects_:
            change = np.subtract(mean(**{name: [high]}), mean(**{name: [low]}))
            said = re.search(rf" {name} (raises|lowers) gloss by {NUMBER}", text)
            tabulated = re.search(rf"Active effects .*? {name} {NUMBER}", text)
            assert signed(*said.groups()) == pytest.approx(change[0], rel=0.05)
            assert 2 * float(tabulated[1]) == pytest.approx(change[1], rel=1e-3)
    pattern = (
        rf"fan \(from no to yes\) (\w+) gloss by {NUMBER}[^-]*? where wood is (\w+),"
    )
    for verb, size, wood in re.findall(pattern, text):
        ends = [mean(fan=[fan], wood=[wood])[0] for fan in ("no", "yes")]
        assert signed(verb, size) == pytest.approx(ends[1] - ends[0], rel=0.05)

    # The pictures show that fit, and go without its outlier.
    kept = selector.outlier_probability_ <= 0.5
    assert not outlier or not kept[seed % len(X)]
    residuals = ResidualDisplay.from_estimator(selector, X, y)
    assert_allclose(residuals.fitted, forth(selector.predict(X)))
    levels = MainEffectsDisplay.from_estimator(selector, X, y)
    assert len(levels.y) == kept.sum()
    assert levels.levels[0] == pytest.approx(heats)
    plt.close("all")

    # The advice is as good as the best run by `predict`, and has the forecast there.
    best = best_settings(selector, X, y)
    assert kept[best.best_run["row"]]
    there = best.runs.assign(day=9)
    highest = selector.predict(X.assign(day=9)).max()
    assert forth(selector.predict(there)[0]) > forth(highest) - 0.3
    assert best.low < selector.predict(there)[0] < best.high
    assert best.predicted == pytest.approx(forecast(selector, X, y, there).predicted[0])
    plan = follow_up(selector, X, y, 2)
    assert plan.effects_in_doubt.items() <= selector.effect_probability_.items()

    # Neither a fit to sorted rows, nor sorted rows for this fit, change anything.
    order = np.argsort(-y.to_numpy())
    X2, y2 = X.iloc[order], y.iloc[order]
    again = fit(X2, y2, selector.response_scale)
    rowless = [
        [s for s in m.answer if " row " not in s] for m in (summary, again.summary())
    ]
    assert rowless[0] == rowless[1]
    for other in (selector, again):
        moved = best_settings(other, X2, y2)
        assert moved.settings == best.settings
        assert [moved.low, moved.high] == pytest.approx([best.low, best.high], rel=1e-4)
        assert order[moved.best_run["row"]] == best.best_run["row"]
    new = follow_up(selector, X2, y2, 2).runs
    pd.testing.assert_frame_equal(new, plan.runs)


def test_the_printed_table_is_on_the_scale_of_the_sentences():
    X, y = make_experiment(0, [150, 165, 180], log=True, outlier=False)
    free, fixed = fit(X, y).summary(), fit(X, y, "log").summary()
    tables = [
        re.search(r"Active effects\n.*?\n\n", str(s), re.S)[0] for s in (free, fixed)
    ]
    assert [line.split()[:5] for line in tables[0].splitlines()] == [
        line.split()[:5] for line in tables[1].splitlines()
    ]
    assert "those of log(gloss)" in str(free)
    assert free.intercept == fit(X, y).intercept_ != fixed.intercept
    assert free.to_frame().attrs == {"scale": "linear"}
    assert "log scale" in str(fixed.to_frame())


FACTORS = ["heat", "salt", "stir", "feed"]


def factorial_experiment(seed, replicates, blocks, centre, log, triple):
    rng = np.random.default_rng(seed)
    X = factorial(**dict.fromkeys(FACTORS, (-1.0, 1.0)))
    X = pd.concat([X.reindex(range(16 + centre), fill_value=0.0)] * replicates)
    X["day"] = np.repeat(range(replicates), 16 + centre)
    heat, salt, stir, feed = X[FACTORS].to_numpy().T
    terms = [heat, salt, stir, heat * salt, heat**2, salt * stir * feed]
    present = [1, *(rng.random(4) < 0.6), triple]
    sizes = rng.choice([-1, 1], 6) * rng.uniform(0.5, 4, 6) * present
    z = 30 + sizes @ terms + 2 * blocks * X.day.to_numpy() + rng.normal(0, 0.2, len(X))
    return X if blocks else X[FACTORS], np.exp(z / 6) if log else z


def verdicts(selector, X, y):
    """Return the headline, the factors that some doubt names, and the free ones."""
    summary = selector.summary()
    doubts = " ".join([*summary.doubts, *anova(selector, X, y).doubts])
    doubted = {name for name in FACTORS if name in doubts + summary.answer[0]}
    return summary.answer[0], doubted, best_settings(selector, X, y).free


def expected_sizes(selector, X):
    """Give each active effect's sizes, as differences of `predict` over the design."""
    runs = X.assign(day=9) if "day" in X else X
    if any("^2" in effect for effect in selector.active_effects_):
        runs = runs[runs.heat != 0]

    def change(name, **given):
        low, high = (runs.assign(**given, **{name: level}) for level in (-1, 1))
        return selector.predict(high).mean() - selector.predict(low).mean()

    for effect in selector.active_effects_:
        if "^2" in effect:
            centre = selector.predict(runs.assign(**dict.fromkeys(FACTORS, 0)))
            gap = centre.mean() - selector.predict(runs).mean()
            yield {r"t the centre, y is (\S+) (higher|lower)": [gap]}
        elif ":" not in effect:
            yield {rf"{effect} (raises|lowers) y by {NUMBER}": [change(effect)]}
        else:
            size = rf"(raises|lowers) y by {NUMBER}[^()]*? where"
            pair = effect.split(":")
            yield {
                rf"{a} \(from -1 to 1\) {size} {b} is 1, and {size} {b} is -1": [
                    change(a, **{b: level}) for level in (1, -1)
                ]
                for a, b in (pair, pair[::-1])
            }


def stated_sizes(pattern, text):
    words = match.groups() if (match := re.search(pattern, text)) else ()
    signs = [1 if w in ("raises", "higher") else -1 for w in words if w.isalpha()]
    return np.multiply(signs, [float(w) for w in words if not w.isalpha()])


@pytest.mark.slow
@settings(max_examples=settings().max_examples // 2)
@given(
    seed=st.integers(0, 10**6),
    replicates=st.integers(1, 3),
    blocks=st.booleans(),
    centre=st.sampled_from([0, 3]),
    log=st.booleans(),
    triple=st.booleans(),
    units=st.lists(st.sampled_from([1e-7, 0.3, 1e4, 1e9]), min_size=5, max_size=5),
)
@may_not_fit
def test_a_report_never_contradicts_itself(
    seed, replicates, blocks, centre, log, triple, units
):
    blocks = blocks and replicates > 1
    X, y = factorial_experiment(seed, replicates, blocks, centre, log, triple)
    options = {"block": "day" if blocks else None, "width": 60}
    selector = ModelAveragingSelector(**options).fit(X, y)

    headline, doubted, free = verdicts(selector, X, y)
    assert not doubted & set(free)
    if triple and replicates > 1:
        assert not {"salt", "stir", "feed"} & set(free)

    rescaled = X.assign(**((X[FACTORS] + 3) * units[:4]))
    again = clone(selector).fit(rescaled, y * units[4])
    assert verdicts(again, rescaled, y * units[4]) == (headline, doubted, free)

    # `predict` is on the scale of the sentences only if that is stated.
    selector.set_params(response_scale="log" if log else "linear").fit(X, y)
    text = " ".join(selector.summary().answer[1:])
    for wordings in list(expected_sizes(selector, X)):
        [(said, sizes)] = [
            (said, sizes)
            for pattern, sizes in wordings.items()
            if len(said := stated_sizes(pattern, text))
        ]
        assert_allclose(said, sizes, rtol=0.05)
