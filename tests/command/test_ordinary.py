"""The command on small replicated experiments and response surfaces."""

import re

import pytest

from ..helpers import SHEETS

COLUMNS = "--replicates y1 y2 y3"


@pytest.fixture
def report(screen):
    def run(command):
        name, *flags = command.split()
        return screen(SHEETS / name, *flags, "--selector", "averaging")

    return run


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
    assert re.search("Caution.*row 52 .* 190.*row 53 .* 150", output)
    assert re.search("best run so far, row 10 .* 110.1", output)


def test_the_other_reading_of_rows_is_what_its_flag_gives(report):
    said = re.search(r"readings\) they are (.*)\.", report("repeated_readings.csv y"))
    assert said[1] == "heat and salt"
