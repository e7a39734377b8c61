"""The parts of a report read one verdict for each factor."""

import re

import numpy as np
import pandas as pd
import pytest

from sklearn_gdsarm.command import _analysis

from ..helpers import SHEETS, data_path, factorial

TWO = [-1, 1]


def free(text):
    return re.findall(r"Free to set for cost or convenience: (.*)\.", text)


def test_sizes_are_not_taken_at_a_raised_centre(report):
    text = report("log_centre_sizes.csv y")
    runs = pd.read_csv(SHEETS / "log_centre_sizes.csv")
    for name in "ABC":
        means = runs.groupby(name).y.mean()
        said = float(re.search(rf"{name} raises y by ([\d.]+)", text)[1])
        assert said == pytest.approx(means[1] - means[-1], rel=0.05)


def test_blocks_do_not_switch_the_check_off(report):
    text = report("three_way_blocks.csv Yield --goal max")
    # The mean of 154 for N, 669 for all three, and 0 for its two pairs.
    assert "N (F = 206)" in text
    assert re.search(r"lack of fit +1 .* 669\.", text)
    assert "but N, Water and Variety may" in text
    assert not re.search("Nothing in these|lower the noise|stands out|Free", text)


def test_the_factors_of_a_triple_are_named_and_not_free(report):
    text = report("three_way_free.csv y --goal max")
    assert re.search(r"Caution: .* leaves out C \(F = \d+.*\) and D \(F", text)
    assert "So may C and D" in text
    assert not free(text)


def test_what_is_clear_in_the_analysis_of_variance_is_not_free(report):
    text = report("clear_but_free.csv y --goal max")
    assert "but not selected: F (p" in text
    assert "So may F" in text
    assert free(text) == ["E"]
    assert "--follow-up" in text


def test_advice_at_the_edge_of_the_region_says_so(report):
    assert "stays in the region" in report("sphere_unsaid.csv y --goal max")
    assert "stays in the region" not in report("clear_but_free.csv y --goal max")


def test_the_papers_example_is_not_doubted_by_a_weak_table(screen):
    text = screen(data_path("cast_fatigue"), "--selector", "averaging")
    assert "not clear" not in text
    assert re.search(r"residual +9 ", text)
    assert re.search(r"A:D\n +and 12 more", text)


def test_the_second_opinion_stands_beside_the_answer_and_holds_a_factor(screen):
    path = SHEETS / "clear_but_free.csv"
    answer = screen(path, "--solver", "simplex").partition("What to check")[0]
    assert "Second opinion: The two disagree: only GDS-ARM selects F." in answer


@pytest.fixture
def readings(screen, tmp_path):
    def run(Y, *flags):
        columns = {f"y{i}": column for i, column in enumerate(Y.T, 1)}
        X = factorial(A=TWO, B=TWO, C=TWO, D=TWO)
        X.assign(**columns).to_csv(tmp_path / "runs.csv", index=False)
        flags = "--selector", "averaging", "--goal", "max", *flags
        return screen(tmp_path / "runs.csv", "--replicates", *columns, *flags)

    return run


def lognormal_readings():
    X = factorial(A=TWO, B=TWO, C=TWO, D=TWO).to_numpy()
    noise = np.random.default_rng(0).normal(size=(16, 5)) * np.where(
        X[:, [2]] > 0, 0.3, 0.03
    )
    return np.exp(3 + X @ [[1.2], [0.9], [0], [0]] + noise)


@pytest.mark.slow
@pytest.mark.parametrize("unit", [1e-7, 1, 1e9])
def test_the_spread_on_a_log_scale_is_relative_in_any_units(readings, unit):
    text = readings(lognormal_readings() * unit)
    assert "C changes the relative scatter of y" in text
    assert "C" not in "".join(free(text))


def test_the_spread_takes_a_reading_of_zero_and_any_argument(readings):
    Y = lognormal_readings()
    Y[0, 0] = 0
    text = readings(Y, "--repeats", "readings", "--block", "D", "--categorical", "D")
    assert "Important factors: A, B" in text
    assert "could not be made" not in text


@pytest.mark.parametrize("extra", ["find_spread", "telling_anova"])
def test_a_check_that_fails_is_named_and_does_not_stop_the_answer(
    report, monkeypatch, extra
):
    def fail(*_):
        raise np.linalg.LinAlgError("No convergence.")

    monkeypatch.setattr(_analysis, extra, fail)
    text = report("sphere_unsaid.csv y")
    assert "Important factors: heat, salt, stir" in text
    assert "could not be made. No convergence." in text
    assert "Nothing in these runs" not in text
