"""A wrong guess about a column does no harm, and is said where the answer is read."""

import re
import shlex
import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.stats import qmc

from sklearn_gdsarm.command import _analysis

from ..helpers import factorial, noisy

TWO = [-1, 1]


@pytest.fixture
def analyse(screen, tmp_path):
    def run(table, *flags):
        table.to_csv(tmp_path / "runs.csv", index=False)
        return screen(tmp_path / "runs.csv", "y", *flags, "--selector", "averaging")

    return run


def important(text):
    return re.search("^Important factors: (.*)$", text, re.MULTILINE)[1].split(", ")


def is_set_or_free(name, text):
    advice = text.partition("Where to set")[2].partition("The evidence")[0]
    return bool(re.search(rf"^ +{name} |Free to set.*\b{name}\b", advice, re.MULTILINE))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "factors", "words"),
    [
        ("weighed_settings.csv yield_pct", "acid_ml, water_ml", "Left out.*product_g"),
        ("order_within_blocks.csv y", "heat, salt, stir", "order within blocks: 'pos'"),
        ("timestamp.csv y", ".*", "bookkeeping: 'timestamp'"),
        ("small_mixture.csv gloss", ".*", "add: --factors oil wax resin\n"),
        ("numbered_dummies.csv y", ".*", "add: --factors heat salt stir time acid air"),
        ("latin_square.csv Yield", ".*", "are Treatment.*add: --block Row Column"),
        ("unused_error_column.csv y", "heat", "errors of formulas: 'ratio'"),
        ("replicate_na.csv y", "heat, salt", "Left out.*'Replicate'"),
        ("product_with_blank.csv y", "A", "products .*'AB'"),
        ("levels_below.csv y", "heat, salt", "a table of something else"),
    ],
)
def test_sheets_that_were_misread_or_refused(report, command, factors, words):
    text = report(f"{command} --goal max")
    assert re.fullmatch(factors, ", ".join(important(text)))
    assert re.search(words, text)
    assert not re.search("not clear|do not explain", text)
    assert not any(is_set_or_free(n, text) for n in ("product_g", "grip", "9", "pos"))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("levels", [TWO, [-1, 0, 1]])
def test_weighed_settings_are_a_design_and_the_product_is_not_in_it(
    analyse, levels, seed
):
    X = factorial(2, acid=levels, water=levels, salt=TWO)
    y = noisy(60 + 8 * X.acid - 5 * X.water, seed, 1)
    weighed = pd.DataFrame(noisy(20 + 5 * X, seed + 9, 0.06), columns=X.columns)
    text = analyse(weighed.assign(product=y / 20, y=y).round(3), "--goal", "max")
    assert " runs: acid, water, salt\n" in text
    assert important(text)[:2] == ["acid", "water"]
    assert is_set_or_free("acid", text)
    assert "add: --factors acid water salt product" in text


def with_humidity(slope):
    X = factorial(2, heat=TWO, salt=TWO, stir=TWO)
    X["humidity"] = noisy(np.full(16, 50), 3, 5).round(1)
    return X.assign(y=noisy(20 + 3 * X.heat + slope * X.humidity).round(2))


@pytest.mark.slow
def test_a_selected_column_in_doubt_gets_the_other_answer_and_no_advice(analyse):
    table = with_humidity(0.4)
    text = analyse(table, "--goal", "max")
    assert important(text) == ["heat", "humidity"]
    other = re.search(r"important factors are (.*)\. For that answer, add: (.*)", text)
    assert text.index(other[0]) < text.index("What to check")
    assert other[2] == "--factors heat salt stir"
    assert important(analyse(table, *other[2].split())) == re.split(
        ", | and ", other[1]
    )
    assert not is_set_or_free("humidity", text)
    assert not re.search("Nothing in these runs|--follow-up", text)

    named = re.search("For advice on every column, add: (.*)", text)[1]
    assert is_set_or_free("humidity", analyse(table, "--goal", "max", *named.split()))


@pytest.mark.slow
def test_a_plan_does_not_set_a_column_in_doubt(analyse, tmp_path):
    text = analyse(with_humidity(0.4), "--follow-up", 4, "--out", tmp_path / "next.csv")
    assert "humidity" not in text.partition("New runs")[2].partition("\n\n")[0]
    assert pd.read_csv(tmp_path / "next.csv").humidity[16:].isna().all()


def test_an_idle_column_in_doubt_leaves_the_analysis_of_variance_as_it_was(analyse):
    table = with_humidity(0)
    texts = analyse(table, "--goal", "max"), analyse(table.drop(columns="humidity"))
    tables = [re.search(r"Analysis of variance.*?\n\n", t, re.DOTALL)[0] for t in texts]
    assert tables[0] == tables[1]
    assert not is_set_or_free("humidity", texts[0])
    assert "For that answer" not in texts[0]


def test_a_space_filling_design_raises_no_doubt(analyse):
    X = pd.DataFrame(qmc.LatinHypercube(3, seed=0).random(24), columns=list("abc"))
    text = analyse(X.assign(y=noisy(10 + 8 * X.a)).round(3), "--goal", "max")
    assert ", add: " not in text
    assert is_set_or_free("a", text)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["-heat", "--heat", "-log p", "-1"])
def test_a_column_whose_name_starts_with_a_dash_can_be_named(analyse, name):
    table = with_humidity(0.4).rename(columns={"heat": name})
    flags = re.search("For that answer, add: (.*)", analyse(table))[1]
    assert name in important(analyse(table, *shlex.split(flags)))


@pytest.mark.filterwarnings("always:overflow")
def test_a_librarys_warning_is_not_shown_as_ours(analyse, monkeypatch):
    def warn(*_):
        warnings.warn("overflow encountered in exp", RuntimeWarning, stacklevel=1)
        return []

    monkeypatch.setattr(_analysis, "find_spread", warn)
    assert "overflow" not in analyse(with_humidity(0))


@pytest.fixture
def predict(screen, tmp_path):
    """Give the cells of each row of forecasts."""

    def run(table, new, **options):
        table.to_csv(tmp_path / "runs.csv", index=False, **options)
        (tmp_path / "new.csv").write_text(new)
        flags = "--predict", tmp_path / "new.csv", "--selector", "averaging"
        text = screen(tmp_path / "runs.csv", "y", *flags).partition("Forecasts")[2]
        return [
            row.split()
            for row in re.findall(
                r"^ +\d+ .*", text.partition("What to run")[0], re.MULTILINE
            )
        ]

    return run


def two_factors():
    X = factorial(3, heat=[150, 180], speed=[1750, 2250])
    return X.assign(y=noisy(X.heat / 3 + X.speed / 100).round(1))


def test_new_settings_have_the_decimal_mark_of_the_runs(predict):
    table = two_factors().replace({"speed": {1750: "1.750", 2250: "2.250"}})
    rows = predict(table, "heat;speed\n160;1.800\n170;2.200\n", sep=";", decimal=",")
    assert [row[2] for row in rows] == ["1800", "2200"]


def test_no_new_setting_is_taken_for_a_total(predict):
    cases = [f"{i},{150 + i % 2 * 10},{1750 + i % 3 * 50}" for i in range(1, 7)]
    new = "\n".join(["case,heat,speed", *cases, "proposed,180,2250"])
    assert len(predict(two_factors(), new)) == 7


def test_new_settings_match_words_in_any_case(predict):
    X = factorial(2, heat=["low", "mid", "high"], salt=[2, 6])
    table = X.assign(y=noisy(5 * X.heat.map({"low": 0, "mid": 1, "high": 2}) + X.salt))
    rows = predict(table.round(2), "heat,salt\nHigh,4\nLOW,6\n")
    assert [float(row[3]) for row in rows] == pytest.approx([14, 6], abs=0.5)


def test_runs_are_still_planned_where_every_column_is_in_doubt(analyse):
    X = pd.DataFrame(noisy(np.zeros((24, 3)), 1), columns=list("abc"))
    text = analyse(X.assign(y=noisy(10 + 8 * X.a)).round(3), "--follow-up", 4)
    assert "rests on a guess" in text
    assert re.search(r"Run 4\n +a .*\n +b .*\n +c ", text)
