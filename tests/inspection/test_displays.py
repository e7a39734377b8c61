import sys
import tracemalloc

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.exceptions import NotFittedError

from benchmarks.arrays import central_composite
from sklearn_gdsarm import (
    GDSARMSelector,
    GDSSelector,
    InteractionExpander,
    ModelAveragingSelector,
    best_settings,
    forecast,
)
from sklearn_gdsarm.inspection import (
    ContourDisplay,
    CorrelationMapDisplay,
    DantzigPathDisplay,
    EvidenceDisplay,
    HalfNormalDisplay,
    InteractionDisplay,
    MainEffectsDisplay,
    ModelRasterDisplay,
    PowerErrorDisplay,
    ResidualDisplay,
)
from sklearn_gdsarm.simulation import make_screening, screening_study

from ..helpers import (
    all_effects,
    clear_experiment,
    factorial,
    fraction,
    load_design,
    may_not_fit,
    noisy,
)


@pytest.fixture(autouse=True)
def render_and_close():
    yield
    try:
        for number in plt.get_fignums():
            plt.figure(number).canvas.draw()
    finally:
        plt.close("all")


def texts(labels):
    return [label.get_text() for label in labels]


def test_dantzig_path():
    selector = GDSSelector(interactions=True).fit(*clear_experiment())
    ax = DantzigPathDisplay.from_estimator(selector).ax_
    assert_array_equal(ax.lines[0].get_ydata(), selector.coef_path_[:, 0])
    assert ax.lines[-1].get_xdata()[0] == selector.delta_
    assert {"A", "C", "A:D", "chosen delta"} <= set(texts(ax.get_legend().texts))


@may_not_fit
def test_evidence_bars():
    X, y = clear_experiment()
    arm, averaging = (
        GDSARMSelector(random_state=0).fit(X, y),
        ModelAveragingSelector().fit(X, y),
    )
    for selector, values, cutoff in [
        (arm, arm.effect_frequency_, 0.25),
        (averaging, dict(zip(X, averaging.factor_probability_, strict=True)), 0.3),
    ]:
        ax = EvidenceDisplay.from_estimator(selector).ax_
        names = texts(ax.get_yticklabels())
        drawn = {
            names[round(bar.get_center()[1])]: bar.get_width() for bar in ax.patches
        }
        assert drawn == pytest.approx(values)
        assert ax.lines[0].get_xdata()[0] == cutoff
    few = EvidenceDisplay.from_estimator(averaging, kind="effects", max_bars=1)
    assert set(few.names) == set(averaging.active_effects_)
    with pytest.raises(ValueError, match="nrounds above 1"):
        EvidenceDisplay.from_estimator(arm, kind="factors")


def test_raster(make_selector):
    selector = make_selector().fit(*clear_experiment())
    display = ModelRasterDisplay.from_estimator(selector)
    best = np.array(display.effects)[display.inclusion[0]]
    assert set(best) == set(selector.top_models_[0]["effects"])
    assert len(display.ax_.patches) == display.inclusion.sum()


def test_interaction_shows_cell_means_in_own_units(make_selector):
    X, y = clear_experiment()
    X = X.assign(A=165 + 15 * X.A, D=X.D.map({-1: "no", 1: "yes"}))
    display = InteractionDisplay.from_estimator(make_selector().fit(X, y), X, y)
    assert_allclose(display.means, y.groupby([X.A, X.D]).mean().unstack())
    assert texts(display.ax_.get_xticklabels()) == ["150", "180"]
    assert texts(display.ax_.get_legend().texts) == ["no", "yes"]


def test_interaction_of_continuous_factors():
    X = np.random.default_rng(0).normal(5, 2, (40, 3))
    y = X[:, 0] * X[:, 2]
    display = InteractionDisplay.from_estimator(
        GDSSelector().fit(X, y), X, y, [0, "x2"]
    )
    assert_allclose(display.means, np.outer(*display.levels))


@pytest.mark.slow
@may_not_fit
def test_correlation_map():
    X, y = clear_experiment()
    display = CorrelationMapDisplay.from_estimator(GDSSelector().fit(X, y), X)
    expected = np.abs(np.corrcoef(all_effects(X).T))
    assert_allclose(display.ax_.images[0].get_array(), expected, atol=1e-12)

    X, y, _ = make_screening(design=load_design("n20_m24"), random_state=0)
    selector = ModelAveragingSelector(width=50).fit(X, y)
    shown = CorrelationMapDisplay.from_estimator(selector, X).effects
    assert set(selector.active_effects_) <= set(shown)
    assert len(shown) <= 45
    assert (
        len(CorrelationMapDisplay.from_estimator(selector, X, effects="all").effects)
        == 300
    )


def test_power_and_error_on_given_axes():
    result = screening_study(
        GDSSelector(), load_design("n12_m8"), scenarios=["S1", "noise"], n_responses=3
    )
    _, (left, right) = plt.subplots(1, 2)
    display = PowerErrorDisplay.from_study(result, ax=left)
    assert display.ax_ is left
    assert display.plot(right) is display
    power, error = (c.lines[0].get_ydata().astype(float) for c in right.containers)
    assert_allclose([power, error], [result.power[0], result.error[0]])
    display.plot(line_kwargs={"ls": ":"})
    lines = [some[0].lines[0] for some in (display.power_, display.error_)]
    assert [line.get_linestyle() for line in lines] == [":", "--"]


@pytest.mark.slow
def test_empty_selection_and_awkward_names(make_selector):
    X = dict(zip(["$a_{$", "_b", "c", "d"], fraction(4).T, strict=True))
    for y in (fraction(4).prod(axis=1), X["$a_{$"] + X["_b"]):
        selector = make_selector().fit(X, y)
        displays = [
            EvidenceDisplay.from_estimator(selector),
            ModelRasterDisplay.from_estimator(selector),
            CorrelationMapDisplay.from_estimator(selector, X),
            InteractionDisplay.from_estimator(selector, X, y, [0, 1]),
        ]
        assert len({display.figure_ for display in displays}) == 4


@may_not_fit
def test_errors(monkeypatch):
    X, y = clear_experiment()
    with pytest.raises(NotFittedError):
        EvidenceDisplay.from_estimator(GDSSelector())
    with pytest.raises(TypeError, match="needs a fitted GDSSelector"):
        DantzigPathDisplay.from_estimator(ModelAveragingSelector().fit(X, y))
    selector = GDSSelector().fit(X, y)
    with pytest.raises(ValueError, match="No interaction is active"):
        InteractionDisplay.from_estimator(selector, X, y)
    with pytest.raises(ValueError, match="two different columns"):
        InteractionDisplay.from_estimator(selector, X, y, ["A", "A"])
    with pytest.raises(ValueError, match="columns seen in fit"):
        CorrelationMapDisplay.from_estimator(selector, X.iloc[:, ::-1])
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match=r"pip install matplotlib.*\[plot\]"):
        DantzigPathDisplay.from_estimator(selector)


@may_not_fit
def test_legends_keep_names_that_start_with_an_underscore():
    X, y = clear_experiment()
    display = DantzigPathDisplay.from_estimator(GDSSelector().fit(X.add_prefix("_"), y))
    assert "_A" in [text.get_text() for text in display.ax_.get_legend().get_texts()]


def test_correlation_map_takes_memory_for_the_shown_effects_only():
    X = np.random.default_rng(0).choice([-1, 1], (30, 300))
    expander = InteractionExpander(nint=300, random_state=0).fit(X)
    shown, ax = expander.get_feature_names_out(), plt.gca()
    tracemalloc.start()
    display = CorrelationMapDisplay.from_estimator(expander, X, effects=shown, ax=ax)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 60e6
    assert_allclose(
        display.correlation, np.corrcoef(expander.transform(X).T), atol=1e-12
    )


def beyond_two_levels():
    X = factorial(
        wood=["ash", "elm", "oak"], heat=[0, 15, 40], stir=["no", "yes"], day=[1, 2]
    )
    signal = (X.wood == "elm") * (2 + X.heat / 8) + (X.heat - 18) ** 2 / 90 + 9 * X.day
    return X.assign(y=noisy(signal))


def test_main_effects_are_level_means_in_the_factors_own_units():
    runs = beyond_two_levels()
    X = runs.drop(columns="y")
    selector = ModelAveragingSelector(block="day").fit(X, runs.y)
    display = MainEffectsDisplay.from_estimator(selector, X, runs.y)
    assert display.factors == selector.important_factors_
    assert display.levels[:2] == [["ash", "elm", "oak"], pytest.approx([0, 15, 40])]
    for name, means in zip(display.factors, display.means, strict=True):
        assert_allclose(means, runs.groupby(name).y.mean())
    assert display.y[X.day == 1].mean() == pytest.approx(runs.y.mean())
    assert not MainEffectsDisplay.from_estimator(selector, X, runs.y, factors=[]).means
    with pytest.raises(ValueError, match="'day' is no factor"):
        MainEffectsDisplay.from_estimator(selector, X, runs.y, factors="day")


def test_displays_beyond_two_levels():
    runs = beyond_two_levels()
    X = runs.drop(columns="y")
    selector = GDSSelector(interactions=True, block="day", threshold="0.2*max").fit(
        X, runs.y
    )
    display = InteractionDisplay.from_estimator(selector, X, runs.y)
    assert_allclose(display.means, runs.pivot_table("y", "wood", "heat"))
    assert "heat^2" in CorrelationMapDisplay.from_estimator(selector, X).effects
    for kind in (EvidenceDisplay, ModelRasterDisplay, DantzigPathDisplay):
        assert kind.from_estimator(selector).figure_


@pytest.mark.slow
def test_contours_are_the_forecast_in_own_units():
    coded = central_composite(3)
    X = pd.DataFrame(coded * [10, 2, 1] + [160, 5, 0], columns=["heat", "salt", "c"])
    y = noisy(50 + coded @ [3, 2, 4] - 4 * coded[:, 0] ** 2)
    selector = ModelAveragingSelector().fit(X, y)
    display = ContourDisplay.from_estimator(selector, X, y, ["salt", "heat"], goal=52)
    best = best_settings(selector, X, y, 52)
    assert display.held == {"c": best.settings["c"]}
    assert_allclose(display.advised_.get_offsets(), best.runs[["salt", "heat"]])
    assert_allclose(display.runs_.get_offsets(), X[["salt", "heat"]])
    point = {
        "salt": display.grid[0][[40]],
        "heat": display.grid[1][[60]],
        "c": best.runs.c,
    }
    assert_allclose(
        display.predicted[60, 40], forecast(selector, X, y, point).predicted
    )
    assert display.inside[50, 50]
    assert not display.inside[0, 0]
    assert display.outside_ is not None
    assert ContourDisplay.from_estimator(selector, X, y).factors == ["heat", "c"]


def test_contours_need_numbers():
    runs = beyond_two_levels()
    X, y = runs.drop(columns="y"), runs.y
    with pytest.raises(ValueError, match=r"must be numeric.*'wood'"):
        ContourDisplay.from_estimator(ModelAveragingSelector().fit(X, y), X, y, [0, 1])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("display", "arguments", "style", "artist"),
    [
        (DantzigPathDisplay, 0, "line_kwargs", lambda d: d.lines_[0]),
        (EvidenceDisplay, 0, "bar_kwargs", lambda d: d.bars_[0][0]),
        (ModelRasterDisplay, 0, "bar_kwargs", lambda d: d.bars_[0]),
        (CorrelationMapDisplay, 1, "image_kwargs", lambda d: d.image_),
        (InteractionDisplay, 2, "line_kwargs", lambda d: d.lines_[0]),
        (MainEffectsDisplay, 2, "scatter_kwargs", lambda d: d.scatters_[0]),
        (HalfNormalDisplay, 2, "scatter_kwargs", lambda d: d.scatters_[0]),
        (ResidualDisplay, 2, "scatter_kwargs", lambda d: d.scatters_[1]),
    ],
)
def test_displays_keep_their_artists_and_take_a_style(
    display, arguments, style, artist
):
    data = clear_experiment()
    selector = GDSSelector(interactions=True).fit(*data)
    given = {"alpha": 0.25, **({"c": "red"} if style[0] in "ls" else {})}
    drawn = display.from_estimator(selector, *data[:arguments], **{style: given})
    assert artist(drawn).get_alpha() == 0.25
    assert artist(drawn.plot()).get_alpha() != 0.25
