"""What stands beside the runs, or is attached to their cells, changes nothing."""

import csv
import io
from itertools import zip_longest

import numpy as np
import pytest

from ..helpers import SHEETS, fraction
from .helpers import read

NAMES = ["heat", "time", "soap", "rinse", "spin", "dry"]
DESIGN = fraction(3, [(0, 1), (0, 2), (1, 2)])[::-1].astype(int)
DESIGN[-1] = -1  # so that the last run could pass for the lowest of each column
RESIDUE = [71.2, 64.1, 63.5, 72.3, 64.4, 70.6, 71.8, 63.5]
RUNS = [
    ["trial", *NAMES, "residue"],
    *([i + 1, *DESIGN[i], RESIDUE[i]] for i in range(8)),
]


def chart(n_rows):
    return [[round(x, 2), round(60 + 3 * x, 2)] for x in np.linspace(-3, 3, n_rows)]


def levels(n_rows):
    rows = ([name, 10 + i, 20 + i] for i, name in enumerate([*NAMES, "air", "gas"]))
    return [["setting", "low", "high"], *rows][: n_rows + 1]


BESIDE = {
    **{f"levels of {n}": levels(n) for n in (2, 5, 6, 8)},
    **{f"chart of {n}": chart(n) for n in (4, 6, 14, 300)},
    **{f"named chart of {n}": [["z", "density"], *chart(n)] for n in (5, 14, 300)},
    "chart that starts lower": [["", ""]] * 3 + [["z", "density"], *chart(40)],
}


def side_by_side(*tables):
    text = io.StringIO()
    for parts in zip_longest(*tables):
        cells = []
        for part, table in zip(parts, tables, strict=True):
            cells += [*(part or [""] * len(table[0])), ""]
        csv.writer(text).writerow(cells[:-1])
    return text.getvalue()


@pytest.mark.parametrize("other", BESIDE)
@pytest.mark.parametrize("side", [1, -1], ids=["right", "left"])
def test_a_table_beside_the_runs(saved, other, side):
    alone, _ = read(saved(side_by_side(RUNS)), "residue")
    found, said = read(saved(side_by_side(*[RUNS, BESIDE[other]][::side])), "residue")
    assert found == alone
    assert "beside the table of runs" in said


def test_unfinished_responses_beyond_an_empty_column_are_no_other_table(saved):
    settings = [row[:4] for row in RUNS] + [[9 + i, 1, -1, 1] for i in range(4)]
    results = [["mass", "gloss", "residue"], *([y + 1, 2 * y, y] for y in RESIDUE)]
    found, _ = read(saved(side_by_side(settings, results)), "residue")
    assert list(found) == [*NAMES[:3], "yield"]
    assert found["yield"] == RESIDUE


@pytest.mark.parametrize(
    ("name", "response", "n_runs"),
    [
        ("last_run_dropped.csv", "residue", 8),
        ("last_run_dropped.csv", None, 8),
        ("header_beside_chart_data.csv", "residue", 8),
        ("header_beside_chart_data.csv", None, 8),
        ("far_border.xls", "Yield", 16),
        ("commented_formula.ods", "Yield", 16),
    ],
)
def test_every_run_is_read(name, response, n_runs):
    found, _ = read(SHEETS / name, response)
    assert len(found["yield"]) == n_runs
    assert name != "commented_formula.ods" or 48 in found["yield"]


@pytest.mark.parametrize(
    ("name", "response", "words"),
    [
        ("german_error.ods", "Yield", r"row \d+ .*'Fehler:502'.*Mend the formula"),
        ("minutes_seconds.csv", "boil_time", "'5:37.94'.*number of seconds"),
        ("stacked_studies.csv", "growth", "8 of the 16 runs.*ignore=.*file of its own"),
    ],
)
def test_a_refusal_gives_the_true_cause_and_remedy(name, response, words):
    with pytest.raises(ValueError, match=words):
        read(SHEETS / name, response)


def test_the_remedy_for_stacked_studies_works():
    path = SHEETS / "stacked_studies.csv"
    found, _ = read(path, "growth", ignore=["well_shape", "flask_cap"])
    assert list(found) == ["study", "heat", "salt", "yield"]
