"""Sentences, tables, pictures and advice agree, in whatever order the rows come."""

import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from sklearn_gdsarm import ModelAveragingSelector, best_settings, follow_up, forecast
from sklearn_gdsarm.inspection import MainEffectsDisplay, ResidualDisplay

from .helpers import factorial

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


@settings(max_examples=settings().max_examples // 3)
@given(
    seed=st.integers(0, 10**6),
    heats=st.sampled_from([[150, 180], [150, 165, 180], [150, 160, 170, 180]]),
    log=st.booleans(),
    outlier=st.booleans(),
)
def test_every_number_comes_from_one_fit(seed, heats, log, outlier):
    X, y = make_experiment(seed, heats, log, outlier)
    selector = fit(X, y, "log" if log else "linear")
    summary, text = selector.summary(), " ".join(str(selector.summary()).split())
    forth = np.log if log else np.asarray

    # The sentences are differences of `predict`, in a new block.
    curved = "heat^2" in selector.active_effects_
    usual = [165] if curved or len(heats) > 3 else [150, 180]

    def mean(**fixed):
        levels = {"heat": usual, "wood": ["ash", "elm", "oak"], "fan": ["no", "yes"]}
        grid = factorial(**{**levels, **fixed}, day=[9])
        return selector.predict(grid).mean(), forth(selector.predict(grid)).mean()

    for name, low, high in [("heat", 150, 180), ("fan", "no", "yes")]:
        change = np.subtract(mean(**{name: [high]}), mean(**{name: [low]}))
        said = re.search(rf"- {name} (raises|lowers) gloss by {NUMBER}", text)
        tabulated = re.search(rf"Active effects .*? {name} {NUMBER}", text)
        if said:
            assert signed(*said.groups()) == pytest.approx(change[0], rel=0.05)
        if name in selector.active_effects_:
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
