"""A clean table, and a way to read it back."""

import csv
import io
import warnings
from pathlib import Path

from sklearn_gdsarm import read_experiment

LAYOUTS = Path(__file__).with_name("layouts")
CLEAN = (LAYOUTS / "clean.csv").read_text()
HEADER, *RUNS = csv.reader(io.StringIO(CLEAN))
EXPECTED = {
    name: [float(cell) if cell[0].isdigit() else cell for cell in cells]
    for name, *cells in zip(HEADER, *RUNS, strict=True)
}


def read(path, *arguments, **options):
    """Return the columns, with y as "yield", and all warnings as one text."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        X, y = read_experiment(path, *arguments, **options)
    columns = {name: values.tolist() for name, values in {**X, "yield": y}.items()}
    return columns, " ".join(str(warning.message) for warning in caught)
