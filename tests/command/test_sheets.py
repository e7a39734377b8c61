"""The command on sheets as labs keep them."""

import csv
import os
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from ..helpers import ROOT, SHEETS, factorial, noisy

QUICK = "--selector", "averaging"
# File, arguments, the important factors, and words that the report must have.
# Factors in brackets are chance: the tidy table selects them too.
ANSWERS = [
    ("replicates_mean_sd.csv", "mean", "heat, salt", "'y3'.* Left out .*: 'sd'"),
    ("replicates_mean_sd.csv", "", "heat, salt", "Response: mean"),
    (
        "replicates.csv",
        "y1",
        "heat, salt(, dose)?",
        "'y2', 'y3'. For their mean, use --replicates",
    ),
    ("replicates.csv", "--replicates y1 y2 y3", "heat, salt", "mean of y1, y2, y3"),
    ("replicates.csv", "", "heat, salt", "Response: mean of y1, y2, y3"),
    (
        "several_responses.csv",
        "gloss",
        "heat(, time)?, salt",
        "'haze', 'mass', 'ph', 'cost'",
    ),
    ("stored_residuals.csv", "y", "heat, salt(, stir, dose)?", "residuals: 'RESI1'"),
    ("stored_residuals.csv", "", "heat, salt(, stir, dose)?", "Response: y"),
    ("coded_and_natural.csv", "y", "heat_C, salt_g", "'heat', 'time', 'salt'"),
    ("product_columns.csv", "y", "A, B", "Active effects: A, A:B"),
    ("dummies.csv", "y", "heat, salt", "'Dummy5'"),
    ("treatment_number.csv", "y", "fill, speed", "combinations .*: 'Treatment'"),
    ("minitab_spanish.csv", "y", "heat, salt", "Blocks: Bloques"),
    ("empty_column.csv", "y", "heat, salt", "empty.*'Replicate'"),
    ("covariate.csv", "y", "heat, salt, humidity", "'humidity' as a covariate"),
    ("generator.csv", "y", "salt, stir", "heat, time, salt, stir"),
    ("sum_row.csv", "y", "heat, salt", "in 12 runs"),
    ("sum_row_unlabelled.csv", "y", "heat, salt", "in 12 runs"),
    ("effect_row.csv", "y", "heat, salt", "in 12 runs"),
    ("excluded_run.csv", "y", "heat, salt", "row 3 .* excluded"),
    ("hidden_run.xlsx", "y", ".*", "row 18 .* hidden"),
    ("side_calculation.xlsx", "y", "heat, salt", "beside the table"),
    ("merged_header.xlsx", "Yield", "heat, salt", "'Run'"),
    ("signs.csv", "y", "heat, salt, dose", "Active effects: heat, salt, dose"),
    ("pass_fail.csv", "y", "heat.*", "little information.* 0 for fail and 1 for pass"),
    ("plus_minus.csv", "y", "heat, salt", "errors are unused"),
    ("bracketed_error.csv", "y", "heat, salt", "errors are unused"),
    (
        "whole_numbers_false_outlier.csv",
        "hardness --goal max",
        "heat, salt",
        r"Nothing in these runs speaks against.* run: 23\.\d to 26\.\d",
    ),
    ("blank_note_drops_run.csv", "score", "heat, salt", "in 8 runs"),
    ("taguchi_12_products.csv", "gloss", "A, B", "products .*'AB', 'AC', 'BC'.* A:B"),
    (
        "label_and_amount.csv",
        "firmness",
        "speed, time, sugar_pct",
        "names for the levels .*'recipe'.* 3 of 3 factors matter",
    ),
    ("four_active_in_eight.csv", "rise", "heat, salt, rest, oil", "far from sure"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "arguments", "factors", "words"), ANSWERS)
def test_right_answers(screen, name, arguments, factors, words):
    output = screen(SHEETS / name, *arguments.split(), *QUICK)
    assert re.search(f"^Important factors: {factors}$", output, re.MULTILINE)
    assert re.search(words, " ".join(output.split()))


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("below_limit.csv", "y", "row 5 .* '<LOD', a detection limit .* half"),
        ("percent_as_text.xlsx", "y", "row 4 .* '42.4%'"),
        ("short_row.csv", "y --ignore mass", "Row 7 .* 5 cells"),
        ("signs.csv", "--force heat --block heat", "--force and --block both"),
        ("signs.csv", "--follow-up 0", "--follow-up must be"),
        ("hidden_run.xlsx", "--sheet 3", "--sheet must be"),
        ("error_level.csv", "y", "row 2 .* '#REF!'"),
        ("error_level.csv", "y --categorical stir", "row 2 .* '#REF!'"),
    ],
)
def test_refusals(screen, name, arguments, message):
    with pytest.raises(SystemExit, match=message):
        screen(SHEETS / name, *arguments.split())


@pytest.mark.slow
def test_several_responses_get_a_table_and_a_report_each(screen):
    output = screen(SHEETS / "several_responses.csv", "gloss", "haze", "ph", *QUICK)
    table, *reports = output.split("Important factors: ")
    assert re.search(r"Factor +gloss +haze +ph\n +heat", table)
    assert all(re.match("heat(, time)?, salt\n", report) for report in reports[:2])
    assert len(reports) == 3


def test_flags_match_names_as_the_reader_does(screen):
    flags = "--force", "STIR", "--block", "bloques", "--sheet", 0
    output = screen(SHEETS / "minitab_spanish.csv", "Y", *flags, *QUICK)
    assert "Blocks: Bloques\n" in output
    assert "Important factors: heat, salt, stir\n" in output
    assert "Response: y" in screen(SHEETS / "hidden_run.xlsx", "--sheet", 0, *QUICK)


def test_remedies_are_flags(screen):
    output = screen(SHEETS / "product_columns.csv", "y", "--selector", "gds")
    assert "--keep" in output
    assert not re.search(r"\w=[^ ]|keep=", output.partition("The settings used")[0])


def planned(screen, tmp_path, source, *flags):
    out = tmp_path / "next.csv"
    screen(source, *flags, *QUICK, "--follow-up", 4, "--out", out)
    return pd.read_csv(out)


def test_new_rows_have_twins_and_products_right_and_measurements_blank(
    screen, tmp_path
):
    X = factorial(A=[-1, 1], B=[-1, 1], C=[-1, 1]).eval("D = A * B * C")
    X = X.assign(AB=X.A * X.B, ABD=X.A * X.B * X.D, heat=160 + 10 * X.A)
    X = X.assign(stir=["-", "+"] * 4).drop(columns="C")
    table = X.assign(
        y=noisy(3 * X.A), mass=noisy(-5 + X.B, 1), Notes=["odd", *[""] * 7]
    )
    table.insert(0, "Run", range(1, 9))
    table.to_csv(tmp_path / "runs.csv", index=False)
    sheet = planned(screen, tmp_path, tmp_path / "runs.csv", "y")
    assert list(sheet) == ["Block", *table]
    assert sheet.Run.tolist() == list(range(1, 13))
    assert sheet.eval("heat == 160 + 10 * A and AB == A * B and ABD == AB * D").all()
    assert sheet[8:][["y", "mass", "Notes"]].isna().all(axis=None)
    np.testing.assert_allclose(sheet.mass[:8], table.mass)
    assert sheet.Notes[0] == "odd"


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["treatment_number.csv", "signs.csv", "dummies.csv", "replicates.csv"]
)
def test_a_filled_sheet_has_the_same_factors(screen, tmp_path, name):
    sheet = planned(screen, tmp_path, SHEETS / name)
    responses = [column for column in sheet if column.startswith("y")]
    sheet.fillna(dict.fromkeys(responses, 50)).to_csv(
        tmp_path / "done.csv", index=False
    )
    before, after = (
        re.search("runs: (.*)", screen(path, *QUICK))[1]
        for path in (SHEETS / name, tmp_path / "done.csv")
    )
    assert before == after
    assert name != "signs.csv" or set(sheet.heat) == {"-", "0", "+"}


def test_ignored_numbers_stay_numbers_and_the_new_block_is_filled(screen, tmp_path):
    X = factorial(Block=[1, 2], a=[-1, 1], b=[-1, 1], c=[-1, 1])
    X.assign(drift=-0.6, y=noisy(X.a)).to_excel(tmp_path / "runs.xlsx", index=False)
    sheet = planned(
        screen, tmp_path, tmp_path / "runs.xlsx", "--ignore", "drift", "Block"
    )
    with open(tmp_path / "next.csv", encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["drift"] == "-0.6"
    assert sheet.Block[16:].tolist() == [3] * 4
    assert sheet.Blocks.tolist() == [1] * 16 + [2] * 4


@pytest.mark.slow
def test_a_closed_pipe_and_a_poor_encoding(tmp_path):
    runs, out = tmp_path / "runs.csv", tmp_path / "next.csv"
    runs.write_text((SHEETS / "signs.csv").read_text().replace("heat", "温度"), "utf-8")
    command = [sys.executable, "-m", "sklearn_gdsarm", runs, *QUICK]
    options = {"cwd": ROOT, "env": {**os.environ, "PYTHONIOENCODING": "cp1252"}}
    output = subprocess.check_output(command, **options).decode("cp1252")
    assert r"Important factors: \u6e29\u5ea6" in output

    reading, writing = os.pipe()
    os.close(reading)
    command += ["--follow-up", "4", "--out", out]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, **options)
    os.close(writing)
    assert (done.returncode, done.stderr, out.exists()) == (0, b"", True)
