"""The command's arguments."""

import argparse
from pathlib import Path

_DESCRIPTION = """Find the important factors of a screening experiment.

  python -m sklearn_gdsarm                    a simulated experiment
  python -m sklearn_gdsarm runs.xlsx yield    a workbook or CSV file, and its response
  python -m sklearn_gdsarm runs.csv yield --block day --html report.html

The file has a row of column names, then one row per run. Factors are numbers in any
units, or text."""


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "python -m sklearn_gdsarm",
        description=_DESCRIPTION,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("file", nargs="?", type=Path, help="without it, an experiment is simulated")
    add(
        "column", nargs="?", metavar="response", help="by default, the last measurement"
    )
    add("--response", metavar="COLUMN", help="another way to name the response")
    for flag, purpose in {
        "--ignore": "columns to leave out",
        "--keep": "columns to keep, though they look like bookkeeping or notes",
        "--block": "columns whose levels each get a mean; one named Block always does",
        "--categorical": "numeric columns whose values are only labels",
        "--force": "columns to keep in every model",
    }.items():
        add(
            flag, nargs="+", action="extend", default=[], metavar="COLUMN", help=purpose
        )
    add(
        "--selector",
        default="both",
        choices=["both", "averaging", "gdsarm", "gds", "gds-2fi"],
        help="by default, both model averaging and GDS-ARM",
    )
    add("--rounds", type=int, help="rounds of GDS-ARM; 1 is the published procedure")
    add("--solver", default="cvxpy", help="'simplex' is far faster, and needs numba")
    add("--seed", type=int, default=0)
    add("--sheet", help="the workbook's sheet, if several hold a table")
    add("--decimal", choices=[".", ","], metavar="MARK", help="'.' or ',', if in doubt")
    add("--encoding", help="if the file is not UTF-8, UTF-16 or Windows-1252")
    add("--html", type=Path, metavar="FILE", help="also write the report as one page")
    args = parser.parse_args()

    if args.html and _is_same_file(args.html, args.file):
        parser.error("--html names the input file, which is never overwritten")
    return args


def _is_same_file(first: Path, second: Path | None) -> bool:
    if second is None:
        return False
    if first.exists() and second.exists():  # through links too
        return first.samefile(second)
    return first.resolve() == second.resolve()
