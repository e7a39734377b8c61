"""Sheets whose columns are easy to mistake, and the flags that mend a guess."""

import re

import pytest

THREE = "salt, heat, stir"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "factors", "left_out"),
    [
        ("second_outcome.csv leaves", "row, col, feed", "'height'"),
        ("outcomes_before.csv", THREE, "'assay', 'release', 'size', 'haze', 'gloss'"),
        ("mean_beside_ratio.csv SN", f"{THREE}, dose, time", "'Mean'"),
        ("space_filling_outputs.csv t1", "gap, width", "'t2', 't3', 't4'"),
        ("replicate_turkish.csv verim", "tuz, isi, hiz", "replicates: 'Tekrar'"),
        ("sample_no.csv rough", "speed, layer, heat", "'Sample No'"),
        ("replicate_blank.csv", THREE, "blanks: 'Replicate'"),
        ("two_predicted.xlsx gain", THREE, "'Predicted', 'Predicted (2)'"),
        ("unnamed_total.xlsx --replicates 'Rep I' 'Rep II'", THREE, "'column 6'"),
        ("effects_beside.xlsx gain", THREE, "'Contrast', 'Effect'"),
        ("pasted_summary.xlsx gain", THREE, "'Pasted summary'"),
        ("two_row_header.xlsx gain", THREE, "'s', 'h', 't'"),
    ],
)
def test_the_factors_are_read_and_the_rest_is_named(report, command, factors, left_out):
    output = report(command)
    assert f" runs: {factors}\n" in output
    assert re.search(f"^Left out.*{re.escape(left_out)}", output, re.MULTILINE)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("grid.csv", "two-way grid.* Give each run its own row"),
        ("grid_stacked.csv", "two-way grid.* Give each run its own row"),
    ],
)
def test_other_layouts_are_refused_by_name(report, name, message):
    with pytest.raises(SystemExit, match=message):
        report(name)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "then"),
    [
        ("mean_beside_ratio.csv SN", "dose, time, Mean\n"),
        ("replicate_turkish.csv verim", "hiz, Tekrar\n"),
        ("covariate.csv y", "Left out as not among the factors: 'humidity'"),
        ("operator_numbers.csv hard", "operator["),
    ],
)
def test_the_opening_lines_end_with_flags_that_give_the_other_reading(
    report, command, then
):
    last = report(command).partition("\n\n")[0].splitlines()[-1]
    output = report(f"{command} {last.partition(', add: ')[2]}")
    assert then in output
    assert ", add: " not in output


def test_a_column_in_doubt_is_set_only_to_its_own_levels(report):
    output = report("operator_numbers.csv hard --goal min")
    assert re.search(r"so far\n.*\n +operator +2 ", output)
