"""What the report says, and in which order."""

import io
import re
import sys
import time

import pandas as pd
import pytest

from sklearn_gdsarm.command import _console
from sklearn_gdsarm.simulation import make_screening

from ..helpers import COATING, SHEETS, data_path

FAST = "--solver", "simplex"


@pytest.mark.slow
def test_the_order_is_that_of_the_readers_questions(screen):
    output = screen(COATING, "--goal", "max", "--follow-up", 2, *FAST)
    steps = [
        "primer raises adhesion by 7.8",
        "Important factors:",
        "What to check",
        "For the highest adhesion",
        "New runs",
        "Best models",
        "GDS-ARM's factors:",
        "Selector: ModelAveragingSelector",
    ]
    assert sorted(steps, key=output.index) == steps
    assert "Selector" not in output.partition("The evidence")[0]


def test_an_outlier_goes_by_its_row_in_the_file(screen):
    output = screen(SHEETS / "slipped_decimal.csv", *FAST)
    assert re.search("Caution: .* row 7 of the file .* 5.67, .* suggest 57", output)
    assert "heat raises y by 7.5" in output
    assert "fitted without row 7 of the file" in output
    assert "row 7 of the file" in screen(
        SHEETS / "slipped_decimal.csv", "--selector", "gds"
    )


@pytest.mark.slow
def test_effects_are_reported_on_the_favoured_scale(screen):
    output = screen(SHEETS / "skewed.csv", *FAST)
    assert "Important factors: heat, salt, dose\n" in output
    for words in ("favour the log scale", "those of log(y)", "was given log(y)"):
        assert words in output
    assert "Important factors: heat\n" in screen(
        SHEETS / "skewed.csv", "--plain", *FAST
    )
    fixed = screen(SHEETS / "skewed.csv", "--scale", "log", "--selector", "gds")
    assert "heat raises log(y)" in fixed


@pytest.mark.slow
def test_shared_errors_make_the_second_opinion_unsound(screen):
    output = screen(SHEETS / "repeated_readings.csv", "--repeats", "readings", *FAST)
    assert "Important factors: heat, salt\n" in output
    assert "Repeated runs share an error" in output
    assert "unsound" in output
    assert "agree" not in output


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "flags"), [("Whole Plots", []), ("oven", ["--whole-plot", "OVEN"])]
)
def test_whole_plots(screen, tmp_path, name, flags):
    runs, out = tmp_path / "runs.csv", tmp_path / "next.csv"
    table = pd.read_csv(data_path("plasma_split32"))
    table.rename(columns={"whole_plot": name}).to_csv(runs, index=False)
    output = screen(runs, *flags, *FAST, "--follow-up", 4, "--out", out)
    assert f"Whole plots: {name}\n" in output
    assert "Important factors: A, D, E\n" in output
    assert "settings of the hard-to-change factors" in output
    assert pd.read_csv(out)[name][32:].min() == 17


def test_a_slow_second_opinion_is_left_out(screen, tmp_path, monkeypatch):
    monkeypatch.setattr("sklearn_gdsarm.command._opinion._LONGEST_WAIT", 1)
    X, y, _ = make_screening(24, 30, random_state=0)
    pd.DataFrame(X).add_prefix("f").assign(y=y).to_csv(
        tmp_path / "runs.csv", index=False
    )
    output = screen(tmp_path / "runs.csv", "--plain")
    assert re.search("GDS-ARM was left out.* add --selector both", output)


def test_bad_goals(screen, capsys):
    for flags in (["best"], ["max", "--selector", "gds"], ["max", "--goal", "min"]):
        with pytest.raises(SystemExit):
            screen(COATING, "--goal", *flags)
        assert "--goal" in capsys.readouterr().err.splitlines()[-1]


@pytest.mark.parametrize("terminal", [False, True])
def test_progress_shows_on_a_terminal_alone(monkeypatch, terminal):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(_console, "_PATIENCE", 0)
    with _console.progress("Fitting", 30):
        for _ in range(500 if terminal else 5):
            time.sleep(0 if stream.getvalue() else 0.01)
    assert ("s of roughly 30.0 s" in stream.getvalue()) == terminal
