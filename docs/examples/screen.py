"""Find the important factors of a screening experiment.

    python screen.py                          a simulated experiment
    python screen.py runs.csv yield           a CSV file and its response column
    python screen.py runs.csv yield --selector averaging --ignore run --force block

The file has a row of column names, then one row per run. Factors are numbers in any
units, or two-level text.
"""

import argparse
import codecs
import csv
import io
import re
import sys
import warnings
from pathlib import Path
from typing import Any

from sklearn_gdsarm import GDSARMSelector, GDSSelector, ModelAveragingSelector
from sklearn_gdsarm.simulation import make_screening

# GDS-ARM's answer depends on its seed, so rounds vote, as many as fit in this many
# repetitions.
REPETITIONS = 1500


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("csv", nargs="?", type=Path, help="without it, an experiment is simulated")
    add("column", nargs="?", metavar="response", help="by default, the last column")
    add("--response", metavar="COLUMN", help="another way to name the response")
    add(
        "--selector",
        default="gdsarm",
        choices=["gdsarm", "gds", "gds-2fi", "averaging"],
    )
    add(
        "--ignore", nargs="+", default=[], metavar="COLUMN", help="columns to leave out"
    )
    add("--force", nargs="+", metavar="COLUMN", help="columns to keep in every model")
    add("--rounds", type=int, help="rounds of GDS-ARM; 1 is the published procedure")
    add("--solver", default="cvxpy", help="'simplex' is far faster, and needs numba")
    add("--seed", type=int, default=0)
    add("--decimal", default=".", choices=".,", help="the decimal mark")
    add("--encoding", help="if the file is neither UTF-8 nor UTF-16, such as cp1252")
    return parser.parse_args()


def read_columns(path: Path, encoding: str | None) -> dict[str, list[str]]:
    """Read a CSV file as text; the selectors recognise numbers themselves."""
    data = path.read_bytes()
    utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode(encoding or ("utf-16" if utf16 else "utf-8-sig"))
    except UnicodeDecodeError as error:
        raise ValueError(
            f"{path}: {error}. Name its encoding with --encoding."
        ) from None
    delimiter = max(",;\t|", key=text.strip().partition("\n")[0].count)
    reader = csv.reader(
        io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True
    )
    rows = {i: row for i, row in enumerate(reader, start=1) if "".join(row).strip()}
    header = next(iter(rows.values()), [])
    for line, row in rows.items():
        if len(row) != len(header):
            raise ValueError(
                f"Row {line} of {path} has {len(row)} cells, but the header has "
                f"{len(header)}. The file must hold one table and nothing else."
            )
    filled = [
        cells for cells in zip(*rows.values(), strict=True) if "".join(cells).strip()
    ]
    columns = {name.strip(): values for name, *values in filled}
    if len(columns) < max(len(filled), 2):
        raise ValueError(f"{path} needs two or more columns, all named differently.")
    return columns


def load(args: argparse.Namespace) -> tuple[dict[str, Any], Any]:
    if args.csv is None:
        X, y, effects = make_screening(16, 12, random_state=args.seed)
        print("Simulated experiment. True effects:", ", ".join(effects))
        return {f"x{j}": column for j, column in enumerate(X.T)}, y
    columns = read_columns(args.csv, args.encoding)
    if args.decimal == ",":
        for cells in columns.values():
            cells[:] = [re.sub(r"(?<=\d),(?=\d)", ".", cell) for cell in cells]
    response = args.response or args.column or list(columns)[-1]
    for name in [response, *args.ignore]:
        if name not in columns:
            raise ValueError(
                f"No column {name!r}; {args.csv} has {', '.join(columns)}."
            )
    print("Response:", response)
    factors = [name for name in columns if name not in (response, *args.ignore)]
    return {name: columns[name] for name in factors}, columns[response]


def make_selector(args: argparse.Namespace, n_factors: int) -> Any:
    if args.selector == "averaging":
        return ModelAveragingSelector(force=args.force)
    shared = {"force": args.force, "solver": args.solver}
    if args.selector != "gdsarm":
        return GDSSelector(interactions=args.selector == "gds-2fi", **shared)
    affordable = REPETITIONS // max(n_factors * (n_factors - 1) // 2, 10)
    nrounds = (
        affordable | 1 if args.rounds is None else args.rounds
    )  # odd: no tied vote
    return GDSARMSelector(nrounds=nrounds, random_state=args.seed, **shared)


def main() -> None:
    args = parse_arguments()
    sys.stdout.reconfigure(errors="replace")  # for terminals without "²"
    warnings.showwarning = lambda text, *_: print(f"Warning: {text}", file=sys.stderr)
    try:
        X, y = load(args)
        selector = make_selector(args, len(X))
        print("Selector:", selector, flush=True)
        selector.fit(X, y)
    except (
        OSError,
        ImportError,
        LookupError,
        TypeError,
        ValueError,
        csv.Error,
    ) as error:
        sys.exit(f"Error: {error}")
    print("Important factors:", ", ".join(selector.important_factors_) or "none")
    print("Active effects:", ", ".join(selector.active_effects_) or "none")
    print()
    print(selector.summary())


if __name__ == "__main__":
    main()
