"""The command's arguments."""

import argparse
import math
import sys
from contextlib import suppress
from pathlib import Path

from ..averaging._repeats import REPEATS
from ..design._error_model import SCALES

_DESCRIPTION = """Find the important factors of a screening experiment.

  gdsarm                    a simulated experiment
  gdsarm runs.xlsx yield    a workbook or CSV file, and its response
  gdsarm runs.xlsx yield --factors heat salt stir
  gdsarm runs.xlsx yield cost --goal max --goal min
  gdsarm runs.csv yield --block day --html report.html
  gdsarm runs.csv yield --follow-up 4 --out next.csv

`python -m sklearn_gdsarm` is the same command.

The file has a row of column names, then one row per run. Factors are numbers in any
units, or text."""


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "gdsarm",
        description=_DESCRIPTION,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("file", nargs="?", type=_path, help="without it, an experiment is simulated")
    add(
        "responses",
        nargs="*",
        type=_unshielded,
        metavar="response",
        help="one or more; by default, the last measurement",
    )
    add("--response", metavar="COLUMN", help="another way to name the response")
    for flag, purpose in {
        "--factors": "the factors; no other column is used but blocks and plots",
        "--replicates": "columns whose mean is the response",
        "--ignore": "columns to leave out",
        "--keep": "columns to keep, whatever they look like",
        "--block": "columns whose levels each get a mean; one named Block always does",
        "--categorical": "numeric columns whose values are only labels",
        "--force": "columns to keep in every model",
    }.items():
        add(
            flag, nargs="+", action="extend", default=[], metavar="COLUMN", help=purpose
        )
    add(
        "--whole-plot",
        metavar="COLUMN",
        help="numbers the whole plots of a split plot; one named WholePlot always does",
    )
    add(
        "--repeats",
        default="auto",
        choices=REPEATS,
        help="what repeated rows or --replicates columns are: separate runs "
        "(replicates) or measurements of one run (readings)",
    )
    add("--scale", default="auto", choices=["auto", *SCALES], help="of the response")
    add(
        "--plain",
        action="store_true",
        help="allow for no other scale, outlier or error common to repeated runs",
    )
    add(
        "--goal",
        type=_goal,
        action="append",
        default=[],
        help="max, min or a number; give it once, or once for each response",
    )
    add(
        "--selector",
        choices=["both", "averaging", "gdsarm", "gds", "gds-2fi"],
        help="by default model averaging, and GDS-ARM too if that takes under a minute",
    )
    add("--rounds", type=int, help="rounds of GDS-ARM; 1 is the published procedure")
    add("--solver", default="cvxpy", help="'simplex' is far faster, and needs numba")
    add("--seed", type=int, default=0)
    add(
        "--sheet",
        type=_unshielded,
        help="the workbook's sheet, by title or by position from 0",
    )
    add("--decimal", choices=[".", ","], metavar="MARK", help="'.' or ',', if in doubt")
    add("--encoding", help="if the file is not UTF-8, UTF-16 or Windows-1252")
    add(
        "--predict",
        type=_path,
        metavar="FILE",
        help="forecast the response for the rows of another sheet",
    )
    add("--html", type=_path, metavar="FILE", help="also write the report as one page")
    add("--follow-up", type=int, metavar="N", help="choose N runs to do next")
    add(
        "--out",
        type=_path,
        metavar="FILE",
        help="write old and new runs to a new CSV file",
    )
    args = parser.parse_intermixed_args(list(map(_shielded, sys.argv[1:])))
    args.responses = [args.response] if args.response else args.responses

    for flag, path in (("--html", args.html), ("--out", args.out)):
        if path and _is_same_file(path, args.file):
            parser.error(f"{flag} names the input file, which is never overwritten")
        if path and _is_same_file(path, args.predict):
            parser.error(
                f"{flag} names the file of --predict, which is never overwritten"
            )
        if path and not path.parent.is_dir():
            parser.error(f"{flag}: there is no folder {path.parent}")
    wanted = {
        "--follow-up": args.follow_up is not None,
        "--goal": args.goal,
        "--predict": args.predict,
    }
    for flag in (flag for flag in wanted if wanted[flag]):
        if args.selector in ("gds", "gds-2fi"):
            parser.error(f"{flag} needs --selector both, averaging or gdsarm")
    if args.repeats == "readings" and args.selector in ("gdsarm", "gds", "gds-2fi"):
        parser.error("--repeats readings needs --selector both or averaging")
    if len(args.goal) not in (0, 1, len(args.responses) + bool(args.replicates)):
        parser.error("give --goal once, or once for each response")
    if args.out and args.follow_up is None:
        parser.error("--out needs --follow-up N")
    if args.out and args.out.suffix.lower() in (".xlsx", ".xls", ".ods"):
        parser.error("--out writes CSV: give it a name that ends in .csv")
    if args.out and (args.out.exists() or _is_same_file(args.out, args.html)):
        parser.error(
            f"--out: {args.out} is taken, and may hold responses; name another"
        )
    return args


def _shielded(word: str) -> str:
    """Let a value start with a dash: argparse takes no word with a space for a flag."""
    return f" {word}" if word[:1] == "-" and word[:2] != "--" and word != "-h" else word


def _unshielded(word: str) -> str:
    return word[1:] if word.startswith(" -") else word


def _path(word: str) -> Path:
    return Path(_unshielded(word))


def _goal(text: str) -> str | float:
    if text in ("max", "min"):
        return text
    with suppress(ValueError):
        if math.isfinite(target := float(text)):
            return target
    raise argparse.ArgumentTypeError(f"must be max, min or a number; got {text!r}")


def _is_same_file(first: Path, second: Path | None) -> bool:
    if second is None:
        return False
    if first.exists() and second.exists():  # through links too
        return first.samefile(second)
    return first.resolve() == second.resolve()
