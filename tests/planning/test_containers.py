"""Planned runs can be appended to the table that they came from."""

import datetime

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

from sklearn_gdsarm import GDSSelector, ModelAveragingSelector, best_settings, follow_up

from ..helpers import factorial, noisy

FRAME = factorial(
    day=["Mon", "Tue"], heat=[0.1, 0.3], turns=[1, 2], size=["tiny", "huge"]
)
Y = noisy(9 * FRAME.heat + (FRAME["size"] == "huge"))
SIZES = pa.DictionaryArray.from_arrays(
    pa.array([0, 1] * 8, pa.int8()), ["tiny", "huge"], ordered=True
)
ARROW = pa.table(
    {
        "day": pa.array(FRAME.day.tolist()).dictionary_encode(),
        "heat": pa.array(FRAME.heat, pa.float32(), safe=False),
        "turns": pa.array(FRAME.turns, pa.int8()),
        "size": SIZES,
    }
)
POLARS = pl.from_pandas(FRAME).cast({"heat": pl.Float32, "turns": pl.Int8})
DAYS = pl.Series("day", [datetime.datetime(2026, 3, 1 + i // 8) for i in range(16)])
TABLES = {
    "arrow": (ARROW, pa.concat_tables),
    "batch": (ARROW.to_batches()[0], pa.Table.from_batches),
    "arrow in pandas": (ARROW.to_pandas(types_mapper=pd.ArrowDtype), pd.concat),
    "enum": (POLARS.cast({"day": pl.Enum(["Mon", "Tue", "Wed"])}), pl.concat),
    "full enum": (
        POLARS.cast({"day": pl.Enum(["Mon", "Tue"])}),
        lambda parts: pl.concat(parts, how="vertical_relaxed"),
    ),
    "time zone": (
        POLARS.with_columns(DAYS.dt.replace_time_zone("Asia/Tokyo")),
        pl.concat,
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("new_block", [False, True])
@pytest.mark.parametrize(("X", "concatenate"), TABLES.values(), ids=TABLES)
def test_runs_can_be_appended(X, concatenate, new_block):
    selector = ModelAveragingSelector(block="day", width=30).fit(X, Y)
    plan = follow_up(selector, X, Y, new_block=new_block)
    both = concatenate([X, plan.runs, best_settings(selector, X, Y).runs])
    refit = GDSSelector(block="day").fit(both, np.resize(Y, 21))
    assert len(refit.block_effects_["day"]) == 2 + new_block
    assert list(refit.coding_.items())[1:] == list(selector.coding_.items())[1:]


def test_an_ordered_arrow_dictionary_keeps_its_order_in_pandas():
    X = TABLES["arrow in pandas"][0]
    assert GDSSelector().fit(X, Y).coding_["size"]["low"] == "tiny"
