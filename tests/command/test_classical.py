"""The analysis of variance, forecasts, the spread and several goals in the command."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from sklearn_gdsarm import ModelAveragingSelector, forecast

from ..helpers import SHEETS, factorial, may_not_fit, noisy
from .test_command import Page

QUICK = "--selector", "averaging"


def test_the_evidence_has_the_table_and_the_equation(report):
    answer, evidence = report("cube_replicated_free.csv").split("The evidence")
    assert re.search(r"Analysis of variance of gain\n(.*\n){8} +lack of fit", evidence)
    assert "Equation: gain = " in evidence
    assert "scatter" not in answer


def test_a_clear_term_that_is_not_selected_is_to_be_checked(screen):
    output = screen(SHEETS / "force_is_no_remedy.csv", "--selector", "gds")
    checks = output.partition("What to check")[2].partition("The evidence")[0]
    assert "Clear in the analysis of variance, but not selected" in checks


def test_a_factor_that_changes_the_spread_is_not_free(report):
    output = report("spread.csv --replicates y1 y2 y3 y4 y5 --goal 55")
    ratio = re.search(r"heat changes the scatter of y: it is (\d+) times", output)[1]
    assert int(ratio) == pytest.approx(20, rel=0.2)
    assert "convenience: stir." in output
    assert "For less scatter, set heat to -1." in output


def test_the_spread_is_found_in_rows_too(screen, tmp_path):
    rows = pd.read_csv(SHEETS / "spread.csv").melt(["salt", "heat", "stir"])
    rows.drop(columns="variable").to_csv(tmp_path / "runs.csv", index=False)
    assert "heat changes the scatter" in screen(tmp_path / "runs.csv", *QUICK)


@pytest.mark.slow
def test_a_mixture_gets_no_impossible_setting(report):
    output = report("mixture.csv firmness --goal min --follow-up 4")
    assert "This is a mixture: wax, oil and resin sum to 1" in output
    assert "where wax is 1" not in output
    tables = re.findall(r"(?:so far|Run 4)\n +wax(.*)\n +oil(.*)\n +resin(.*)", output)
    assert len(tables) == 2
    for lines in tables:
        amounts = np.array([line.split() for line in lines], dtype=float)
        assert_allclose(amounts.sum(axis=0), 1)


@pytest.mark.parametrize("flags", ["", "--goal max"])
def test_a_share_past_one_gets_a_note(report, flags):
    assert "cannot leave 0 to 1" in report(f"proportion.csv share {flags}")


@pytest.mark.slow
def test_the_compromise_has_the_highest_desirability(screen, tmp_path):
    table = pd.read_csv(SHEETS / "two_goals.csv")
    X, goals = table.iloc[:, :3], ("--goal", "min", "--goal", "max")
    output = screen(SHEETS / "two_goals.csv", "rough", "rate", *goals, *QUICK)
    assert "Conflict over salt: rough is best at -1, and rate at 1." in output
    grid = factorial(**dict.fromkeys(X, np.linspace(-1, 1, 11)))
    shares = []
    for _, y in table[["rough", "rate"]].items():
        predicted = forecast(ModelAveragingSelector().fit(X, y), X, y, grid).predicted
        shares.append(np.clip((predicted - y.min()) / np.ptp(y), 0, 1))
    best = np.sqrt((1 - shares[0]) * shares[1]).max()
    assert f"geometric mean here is {best:.2f}" in output

    table.loc[0, "rate"] = np.nan
    table.to_csv(tmp_path / "runs.csv", index=False)
    output = screen(
        tmp_path / "runs.csv", "rough", "rate", "--goal", 3, "--goal", "max", *QUICK
    )
    assert 2.9 < float(re.search(r"rough +3 +([\d.]+)", output)[1]) < 3.4


@pytest.mark.slow
@may_not_fit
def test_forecasts_for_another_sheet(screen, tmp_path):
    X = factorial(
        Block=[1, 2], heat=[150, 165, 180], wood=["ash", "elm"], fan=["-", "0", "+"]
    )
    steps = X.fan.map({"-": -1, "0": 0, "+": 1})
    y = noisy(X.heat / 5 + 3 * (X.wood == "elm") + 2 * steps + X.Block).round(2)
    runs, new = tmp_path / "runs.csv", tmp_path / "new.csv"
    X.assign(y=y).to_csv(runs, index=False)
    new.write_text("To try\nFAN;note;wood;heat\n+;a;elm;152,5\n+;b;ash;400\n")
    output = screen(runs, "--predict", new, *QUICK)
    shown = re.search(r"\n +3 +152.5 +elm +1 +(.*)", output)[1].split()
    X = X.assign(fan=steps)
    selector = ModelAveragingSelector(block="Block").fit(X, y)
    guess = forecast(selector, X, y, {"heat": [152.5], "wood": ["elm"], "fan": [1]})
    assert_allclose(
        np.array(shown, float), np.r_[guess.predicted, guess.low, guess.high], atol=0.05
    )
    assert "Settings of 'heat' are far outside" in output
    assert "for a new block" in output

    for text, message in [
        ("heat,wood\n150,ash\n", "In new.csv: .* lacks 'fan'"),
        (
            "heat,wood,fan\n150,ash,+\n160,yew,-\n",
            "In new.csv: .*'yew'.* row 3 of the file",
        ),
        ("heat,wood,fan\n150,ash,+\n,elm,-\n", "In new.csv: In row 3 .* missing"),
    ]:
        new.write_text(text)
        with pytest.raises(SystemExit, match=message):
            screen(runs, "--predict", new, *QUICK)


def test_forecasts_for_one_factor(screen, tmp_path):
    (tmp_path / "new.csv").write_text("glue\ndune\n")
    output = screen(
        SHEETS / "one_factor_replicated.csv", "--predict", tmp_path / "new.csv", *QUICK
    )
    assert re.search(r"2 +dune +35.0 ", output)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("ccd_levels.csv", True),
        ("two_by_two_replicated.csv", False),
        ("mixture.csv", False),
    ],
)
def test_the_page_has_contours_where_settings_lie_between_levels(
    screen, tmp_path, name, shown
):
    screen(SHEETS / name, "--html", tmp_path / "page.html", *QUICK)
    assert ("forecast over two factors" in Page(tmp_path / "page.html").text) == shown
