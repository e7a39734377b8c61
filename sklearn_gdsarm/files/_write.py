"""Write a run sheet that `read_experiment` and a spreadsheet both read."""

import csv
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any


class Verbatim(str):
    """A number as its file wrote it. It is no formula, whatever its sign."""


def write_sheet(
    path: Path,
    columns: Mapping[str, Sequence[Any]],
    delimiter: str | None,
    decimal: str,
) -> None:
    """Write a new CSV file. None is a blank cell."""
    delimiter = delimiter if delimiter in (",", ";", "\t") else ","
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    # The mark tells Excel that the text is UTF-8.
    with open(path, "x", encoding="utf-8-sig", newline="") as file:
        # With all text in quotes, no other delimiter can split a formula off a cell.
        writer = csv.writer(file, delimiter=delimiter, quoting=csv.QUOTE_ALL)
        writer.writerows([_write_cell(cell, decimal) for cell in row] for row in rows)


def _write_cell(cell: Any, decimal: str) -> str:
    if cell is None:
        return ""
    if isinstance(cell, Verbatim):
        return cell
    if isinstance(cell, str):
        # A leading apostrophe keeps text from being run; a lone sign is no formula.
        risky = cell.startswith(tuple("=+-@'")) and cell not in ("+", "-")
        return f"'{cell}" if risky else cell
    text = repr(float(cell)).removesuffix(".0")
    # Three decimals could be read back as a group of thousands.
    if len(text.partition(".")[2]) == 3 and "e" not in text:
        text += "0"
    return text.replace(".", decimal)
