"""The half-normal plot and the residuals."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

from sklearn_gdsarm import ModelAveragingSelector
from sklearn_gdsarm.inspection import HalfNormalDisplay, ResidualDisplay

from ..helpers import (
    PLAIN,
    SHEETS,
    clear_experiment,
    factorial,
    load_experiment,
    may_not_fit,
)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def draw(display, X, y, **options):
    return display.from_estimator(ModelAveragingSelector(**options).fit(X, y), X, y)


def labels(ax):
    return [text.get_text() for text in ax.texts]


def test_contrasts_and_margin_of_a_full_factorial():
    X, y = load_experiment("reactor_full32")
    display = draw(HalfNormalDisplay, X, y, **PLAIN)
    effects = 2 * smf.ols("y ~ A*B*C*D*E", X.assign(y=y)).fit().params[1:]
    assert_allclose(display.contrasts, effects[display.names], atol=1e-9)
    # The pseudo standard error is 1.3125, and t(31/3) is 2.218.
    assert display.margins == {"": pytest.approx(2.912, abs=1e-3)}
    assert set(labels(display.ax_)) == {"B", "D", "E", "B:D", "D:E"}
    assert not display.note


def test_aliases_are_named_and_adjustments_explained():
    display = draw(HalfNormalDisplay, *load_experiment("injection_ff16"))
    assert "A:E = B:F = C:H = D:G" in labels(display.ax_)
    display = draw(HalfNormalDisplay, *clear_experiment())
    assert "not all orthogonal" in " ".join(display.ax_.get_xlabel().split())
    total = 24 / 4 * (display.contrasts**2).sum()
    assert total == pytest.approx(24 * np.var(clear_experiment()[1]))
    with pytest.raises(ValueError, match="needs 5 to 512 runs"):
        draw(HalfNormalDisplay, factorial(a=[0, 1], b=[0, 1]), [1, 2, 4, 9])


def test_whole_plots_are_judged_apart():
    X, y = load_experiment("plasma_split32")
    display = draw(HalfNormalDisplay, X, y, whole_plot="whole_plot")
    within = [s == "within plots" for s in display.strata]
    assert within == ["E" in name for name in display.names]
    assert display.margins["between plots"] > 5 * display.margins["within plots"]


@may_not_fit
def test_residuals_and_the_suspect(make_selector):
    X, y = clear_experiment()
    selector = make_selector().fit(X, y)
    _, ax = plt.subplots()
    display = ResidualDisplay.from_estimator(selector, X, y, order=X.index[::-1], ax=ax)
    assert display.ax_ is ax
    assert_allclose(display.residuals, y - selector.predict(X), atol=1e-9)
    assert display.axes_[1].collections[0].get_offsets()[0, 0] == 23

    X = pd.read_csv(SHEETS / "slipped_decimal.csv")
    y = X.pop("y")
    display = ResidualDisplay.from_estimator(make_selector().fit(X, y), X, y)
    assert [labels(ax) for ax in display.axes_] == [["row 5"]] * 2


@pytest.mark.slow
@pytest.mark.parametrize("convert", [lambda dates: dates, list, pd.Series])
def test_dates_give_the_order_of_the_runs(convert):
    X, y = clear_experiment()
    selector, dates = (
        ModelAveragingSelector().fit(X, y),
        pd.date_range("2024-01-01", periods=24),
    )
    display = ResidualDisplay.from_estimator(selector, X, y, order=convert(dates[::-1]))
    assert (display.order == dates[::-1]).all()
    with pytest.raises(ValueError, match=r"^order must have a value for each"):
        ResidualDisplay.from_estimator(selector, X, y, order=[1, 2])
