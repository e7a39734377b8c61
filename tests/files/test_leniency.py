"""What the analysis does not need never stops the reading, and no run is lost."""

import numpy as np
import pandas as pd
import pytest

from ..helpers import factorial, noisy
from .helpers import read

TWO = [-1, 1]


def runs():
    X = factorial(2, A=TWO, B=TWO, C=TWO)
    return X.assign(y=noisy(50 + 4 * X.A).round(2))


@pytest.mark.slow
@pytest.mark.parametrize("cell", ["", "NA", "#DIV/0!", "#N/A", "#NV", "Err:502"])
@pytest.mark.parametrize("name", ["Replicate", "AB", "Run", "Residual", "cost"])
def test_a_bad_cell_in_a_column_that_is_left_out(saved, name, cell):
    table = runs()
    values = {"Replicate": np.repeat([1, 2], 8), "AB": table.A * table.B}
    values |= {"Run": np.arange(1, 17)}
    table[name] = values.get(name, noisy(np.zeros(16), 1).round(2)).astype(object)
    table.loc[5, name] = cell
    columns, told = read(saved(table.to_csv(index=False)), "y")
    assert list(columns) == ["A", "B", "C", "yield"]
    assert len(columns["A"]) == 16
    assert repr(name) in told


@pytest.mark.parametrize("cell", ["", "#DIV/0!", "#N/A"])
def test_a_bad_cell_in_a_factor_still_stops_it(saved, cell):
    table = runs().astype(object)
    table.loc[5, "B"] = cell
    with pytest.raises(ValueError, match="row 7 of the file, 'B'"):
        read(saved(table.to_csv(index=False)), "y")


@pytest.mark.parametrize("header", ["A,B,C,y\n", "a,b,c,Yield\n", "heat,salt,stir,z\n"])
def test_further_runs_are_never_taken_for_a_table_of_something_else(saved, header):
    lines = runs().to_csv(index=False).splitlines(keepends=True)
    text = "".join([*lines[:9], "\n", header, *lines[9:]])
    if header == "A,B,C,y\n":
        assert len(read(saved(text), "y")[0]["A"]) == 16
    else:
        with pytest.raises(ValueError, match="A second table starts in row 11"):
            read(saved(text), "y")


@pytest.mark.slow
@pytest.mark.parametrize("written", ["{:.1f}", "{:.0f}", "{:.2f}E-06", "{:.2f}e+05"])
@pytest.mark.parametrize("n_centre", [1, 3])
def test_final_centre_runs_stay(saved, n_centre, written):
    corners = factorial(A=TWO, B=TWO, C=TWO)
    X = pd.concat([corners, 0 * corners[:n_centre]])
    for seed in range(20):
        y = noisy(5 + 2 * X.A + X.B - seed % 3 * X.A**2, seed)
        text = X.assign(y=list(map(written.format, y))).to_csv(index=False)
        assert len(read(saved(text), "y")[0]["A"]) == len(X)


@pytest.mark.parametrize(
    ("suffix", "program"),
    [
        (".mpx", "Minitab"),
        (".MTW", "Minitab"),
        (".jmp", "JMP"),
        (".dxpx", "Design-Exp"),
    ],
)
def test_a_vendors_file_is_refused_by_name(tmp_path, suffix, program):
    (path := tmp_path / f"runs{suffix}").write_bytes(bytes(range(256)))
    with pytest.raises(ValueError, match=rf"{program}.* CSV or \.xlsx"):
        read(path)
