"""Ways of recording an experiment that give the result of the clean table."""

import copy
from decimal import Decimal
from functools import cache

import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from sklearn import clone, config_context

from sklearn_gdsarm import InteractionExpander

from ..helpers import assert_same_fit, clear_experiment, load_design, may_not_fit


@cache
def clean_fit(make_estimator):
    return make_estimator().fit(*clear_experiment())


def relabel(low, high, dtype=None):
    def record(X):
        table = X.map(lambda value: low if value < 0 else high)
        return table if dtype is None else table.astype(dtype)

    return record


def untidy(X):
    table = relabel("low", "high")(X)
    table.iloc[::2] = table.iloc[::2].map(lambda text: f" {text.upper()}\t")
    return table


def noisy(X):
    table = relabel(0.3, 0.7)(X)
    table.iloc[::2] = relabel(0.1 + 0.2, 0.1 * 7)(X).iloc[::2]
    return table


def mixed(X):
    return X.assign(
        A=relabel("off", "on")(X).A, B=X.B > 0, C=165 + 15.0 * X.C, D=X.D.astype(str)
    )


RECORDINGS = {
    "0/1": relabel(0, 1),
    "1/2": relabel(1, 2, "uint8"),
    "150/180": relabel(150, 180),
    "0.001/0.002": relabel(0.001, 0.002),
    "tiny": relabel(1e-200, 3e-200),
    "huge": relabel(-1e250, 1e250),
    "close": relabel(1e9, 1e9 + 1),
    "bool": relabel(False, True),
    "float32": relabel(0.1, 0.7, "float32"),
    "Int64": relabel(1, 2, "Int64"),
    "Float64": relabel(0.1, 0.2, "Float64"),
    "boolean": relabel(False, True, "boolean"),
    "string": relabel("low", "high", "string"),
    "arrow": relabel(1, 2, "int64[pyarrow]"),
    "Decimal": relabel(Decimal("0.1"), Decimal("0.2")),
    "numeric category": relabel(150, 180, "category"),
    "text category": relabel("low", "high", "category"),
    "ordered": relabel("z", "a", pd.CategoricalDtype(["z", "unused", "a"], True)),
    "ordered numbers": relabel(9, 3, pd.CategoricalDtype([9, 3], True)),
    "-/+": relabel("-", "+"),
    "typeset minus": relabel("\N{MINUS SIGN}1", "+1"),
    "No/Yes": relabel("No", "Yes"),
    "None/Some": relabel("None", "Some"),
    "suppliers": relabel("acme", "Zenith"),
    "accents": relabel("Élan", "Fabre"),
    "numbers as text": relabel("80", " 150.0"),
    "quantities": relabel("5 mg", "10 mg"),
    "decimal commas": relabel("2,5", "10,5"),
    "untidy text": untidy,
    "floating-point noise": noisy,
    "mixed": mixed,
    "array": lambda X: X.to_numpy(),
    "text array": lambda X: relabel("lo", "hi")(X).to_numpy().astype(str),
    "lists": lambda X: mixed(X).to_numpy().tolist(),
    "dict": lambda X: mixed(X).to_dict("list"),
    "sparse": lambda X: sparse.csr_matrix(X > 0),
    "polars": lambda X: pl.from_pandas(mixed(X)),
    "polars enum": lambda X: pl.from_pandas(relabel("z", "a")(X)).cast(
        pl.Enum(["z", "a"])
    ),
    "polars category": lambda X: pl.from_pandas(relabel("low", "high")(X)).cast(
        pl.Categorical
    ),
    "odd names": lambda X: X.set_axis(["a b", "a", "b", "a:b", "é <µ>", "$"], axis=1),
    "integer names": lambda X: X.set_axis([10, 20, 30, 40, 50, 60], axis=1),
    "mixed names": lambda X: X.set_axis([1, "B", 2.5, "D", 7, "F"], axis=1),
    "no names": lambda X: pd.DataFrame(X.to_numpy()),
}


@pytest.mark.slow
@pytest.mark.parametrize("recording", RECORDINGS)
def test_recordings_of_x(make_estimator, recording):
    X, y = clear_experiment()
    recorded = RECORDINGS[recording](X)
    untouched = copy.deepcopy(recorded)
    clean = clean_fit(make_estimator)
    other = make_estimator().fit(recorded, y)
    if isinstance(clean, InteractionExpander):
        assert_array_equal(other.transform(recorded), clean.transform(X))
    else:
        assert clean.important_factors_ == ["A", "C", "D"]
        assert_same_fit(clean, other)
        assert_allclose(other.predict(recorded), clean.predict(X))
    assert repr(recorded) == repr(untouched)


@pytest.mark.slow
@pytest.mark.parametrize(
    "record",
    [
        list,
        pd.DataFrame,
        pl.Series,
        lambda y: pl.DataFrame({"y": y}),
        lambda y: y.astype("float32"),
        lambda y: y.astype("Float64"),
        lambda y: y.astype(str),
    ],
)
def test_recordings_of_y(make_selector, record):
    X, y = clear_experiment()
    assert_same_fit(make_selector().fit(X, y), make_selector().fit(X, record(y)))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("scale", "shift"),
    [(1e-8, 0), (1e8, 0), (1, 1e6), (-1, 0), (1e-250, 0), (1e250, 0)],
)
@may_not_fit
def test_units_offset_and_sign_of_y(make_selector, scale, shift):
    X = load_design("n12_m8")
    for seed in range(3):  # whole numbers and noise, where ties are likeliest
        y = np.random.default_rng(seed).normal(2 * X.x1 + X.x2 * X.x3).round()
        other = make_selector().fit(X, y * scale + shift)
        assert_same_fit(make_selector().fit(X, y), other, scale)


def test_coding_can_be_read(make_estimator):
    X, y = clear_experiment()
    X = mixed(X).assign(E=untidy(X).E, F=np.linspace(0, 1, 24))
    coding = make_estimator().fit(X, y).coding_
    assert coding["A"] == {"kind": "text", "low": "off", "high": "on"}
    assert coding["B"]["low"] is False
    assert coding["C"] == {"kind": "levels", "low": 150, "high": 180}
    assert (coding["E"]["low"].lower(), coding["E"]["high"].lower()) == ("low", "high")
    assert coding["F"]["kind"] == "continuous"
    assert coding["F"]["high"] == pytest.approx(0.5 + X.F.std(ddof=0))


def test_three_levels_are_coded_linearly_and_more_are_standardized():
    X = np.array([[45, 1.0], [62, 2.5], [80, 4.0], [80, 9.0]])
    coded = InteractionExpander(nint=0).fit_transform(X)
    assert_allclose(coded[:, 0], [-1, -1 / 35, 1, 1])
    assert_allclose(coded[:, 1], (X[:, 1] - X[:, 1].mean()) / X[:, 1].std())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("recording", "effect"),
    [("odd names", "a b:a:b"), ("integer names", "10:40"), ("no names", "x0:x3")],
)
def test_effects_are_named_after_any_columns(make_selector, recording, effect):
    X, y = clear_experiment()
    X = RECORDINGS[recording](X)
    selector = make_selector(output="effects").fit(X, y)
    assert effect in selector.active_effects_
    expander = InteractionExpander(terms=selector.active_effects_)
    assert_array_equal(expander.fit_transform(X), selector.transform(X))


@pytest.mark.slow
def test_transform_returns_columns_as_given(make_selector):
    X, y = clear_experiment()
    X = mixed(X).astype({"A": "category", "C": "Int64"}).set_axis(range(100, 124))
    selector, chosen = make_selector().fit(X, y), X[["A", "C", "D"]]
    assert selector.transform(X).tolist() == chosen.to_numpy().tolist()
    with config_context(transform_output="pandas"):
        pd.testing.assert_frame_equal(selector.transform(X), chosen)
    twin = clone(selector.set_output(transform="pandas"))
    pd.testing.assert_frame_equal(twin.fit_transform(X, y), chosen)
    frame = pl.from_pandas(X)
    selected = twin.set_output(transform="polars").fit_transform(frame, y)
    assert selected.equals(frame["A", "C", "D"])


def test_predict_takes_one_row_and_values_between_levels(make_selector):
    X, y = clear_experiment()
    X = mixed(X)
    selector = make_selector().fit(X, y)
    first = selector.predict(X)[:1]
    for row in (X.iloc[[0]], X.iloc[0], X.iloc[0].to_dict()):
        assert_allclose(selector.predict(row), first)
    low, between, high = (selector.predict(X.assign(C=c)) for c in (150, 157.5, 180))
    assert_allclose(between, 0.75 * low + 0.25 * high)
    assert (low > high).all()


@pytest.mark.parametrize(
    ("low", "high"),
    [
        ("10³", "10⁵"),
        ("10⁻⁵ M", "10⁻³ M"),
        ("10⁹", "10¹⁰"),
        ("5x10³ cfu", "2x10⁴ cfu"),
        ("500 rpm", "1,000 rpm"),
        ("500 rpm", "1 000 rpm"),
        ("999.5 g", "1,000.5 g"),
        ("1,250 mm", "1,5 mm"),
        ("0,750 l", "2 l"),
    ],
)
def test_quantities_keep_their_spelling_and_their_order(low, high):
    coding = InteractionExpander().fit({"a": [high, low] * 2}).coding_
    assert coding["a"] == {"kind": "text", "low": low, "high": high}
