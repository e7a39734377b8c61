"""Products and labels in any code are no factors of their own."""

import numpy as np
import pandas as pd
import pytest

from sklearn_gdsarm import InteractionExpander

from ..helpers import factorial, fraction, noisy
from .helpers import read


def sheet(saved, table):
    y = noisy(np.arange(len(table))).round(2)
    return read(saved(table.assign(**{"yield": y}).to_csv(index=False)), "yield")


@pytest.mark.parametrize(
    "code", [(1, 2), (2, 1), (0, 1), (1, 0), (150, 180), ("L", "H"), ("-", "+")]
)
@pytest.mark.parametrize(("name", "is_product"), [("AB", True), ("D", False)])
def test_a_product_in_any_code_is_told_from_a_generated_factor(
    saved, code, name, is_product
):
    design = np.where(fraction(3, [(0, 1)]) < 0, *code)
    columns, told = sheet(saved, pd.DataFrame(design, columns=[*"ABC", name]))
    assert (name not in columns) == is_product == ("products of other" in told)


@pytest.mark.parametrize("amounts", [[0, 10, 15], [15, 0, 10, 3], ["p", "q", "r"]])
def test_a_label_that_names_the_levels_of_another_column(saved, amounts):
    table = factorial(sugar=amounts, speed=[100, 200], time=[2, 4])
    names = dict(zip(amounts, ["plain", "light", "sweet", "mild"], strict=False))
    columns, told = sheet(saved, table.assign(recipe=table.sugar.map(names)))
    assert list(columns) == ["sugar", "speed", "time", "yield"]
    assert "names for the levels of another factor: 'recipe'" in told


def test_two_hours_come_before_ten():
    coding = InteractionExpander().fit({"cure": ["10:00", "2:00"] * 2}).coding_
    assert coding["cure"]["low"] == "2:00"
