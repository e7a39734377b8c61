"""The command on small replicated experiments and response surfaces."""

import re

import numpy as np
import pytest

from ..helpers import SHEETS

COLUMNS = "--replicates y1 y2 y3"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "factors", "words"),
    [
        ("one_factor_replicated.csv strength", "glue", "1 of 1 factor matters"),
        ("half_fraction_replicated.csv", "heat, stir, salt", "heat = stir:salt"),
        ("blocks_forecast.csv crop", "seed", "1 of 1 factor matters"),
        ("two_by_two_replicated.csv", "heat, stir", "2 of 2 factors matter"),
        ("cube_replicated_free.csv --goal max", "heat, stir, salt", "3 of 3 factors"),
        ("force_is_no_remedy.csv", "heat, stir, salt", "heat:stir, heat:salt, stir:s"),
        (
            f"l9_replicate_columns.csv {COLUMNS}",
            "speed.*",
            r"\(--repeats replicates\) they are speed, feed and depth",
        ),
        (
            f"l9_replicate_columns.csv {COLUMNS} --repeats replicates",
            "speed, feed, depth",
            "3 of 3 factors",
        ),
        ("near_exact.csv size", "a, b, c, d, e, f", "6 of 6 factors"),
        ("dsd_runs_dropped.csv", "A, B", "in 13 runs"),
        ("ccd_run_dropped.csv", "salt, heat", "in 16 runs"),
        ("repeated_readings.csv y --repeats readings", "heat, salt", "share an error"),
    ],
)
def test_right_answers_without_alarm(report, command, factors, words):
    output = report(command)
    assert re.search(f"^Important factors: {factors}$", output, re.MULTILINE)
    assert re.search(words, output)
    assert "Caution" not in output


def test_both_outliers_are_named_and_neither_is_the_best_run(report):
    output = report("two_outliers.csv hard --goal max")
    assert re.search("Caution.*row 52 .* 190.*\n.*row 53 .* 150", output)
    assert re.search("best run so far, row 10 .* 110.1", output)


@pytest.mark.slow
def test_the_other_reading_of_rows_is_what_its_flag_gives(report):
    said = re.search(r"readings\) they are (.*)\.", report("repeated_readings.csv y"))
    assert said[1] == "heat and salt"


def test_a_central_composite_keeps_its_levels_and_its_region(report):
    output = report("ccd_levels.csv --goal max --follow-up 4")
    assert "salt raises gain by 9.6 (from 6 to 14)" in output
    assert re.search(r"salt +6 +14 ", output)
    new = re.search(r"Run 4\n +salt(.*)\n +heat(.*)\n +stir(.*)", output).groups()
    runs = np.array([line.split() for line in new], dtype=float).T
    assert np.linalg.norm((runs - [10, 60, 300]) / [4, 20, 100], axis=1).max() < 1.74


def test_a_dome_is_best_near_its_top(report):
    output = report("ccd_dome.csv --goal max")
    low, high = re.search(r"one run: ([\d.]+) to ([\d.]+)", output).groups()
    assert float(low) < 49.4 < float(high)
    settings = re.search(r"so far\n((?:  .*\n)+)", output)[1].split()[1::3]
    assert np.abs(np.array(settings, dtype=float)).max() < 0.5


@pytest.mark.parametrize("flags", ["", "--plain"])
def test_advice_is_for_an_average_block(report, flags):
    output = report(f"blocks_forecast.csv crop --goal max {flags}")
    assert "Forecast there: 22 " in output
    assert "for a new block (Block): the average" in output


def test_columns_side_by_side_get_a_short_name(report):
    names = [
        f"'{a} {b}'"
        for a, b in zip(
            ["cold dry", "cold wet", "warm dry", "warm wet"],
            ["morning"] * 2 + ["evening"] * 2,
            strict=True,
        )
    ]
    output = report(f"long_response_name.csv --replicates {' '.join(names)}")
    assert output.count("cold dry morning") == 1
    assert "for mean response:" in output


def test_a_goal_that_the_scale_cannot_reach(screen):
    flags = "--selector", "gdsarm", "--rounds", 1, "--scale", "log", "--goal", -1
    with pytest.raises(SystemExit, match="--goal -1 is below what the log scale"):
        screen(SHEETS / "skewed.csv", *flags)
