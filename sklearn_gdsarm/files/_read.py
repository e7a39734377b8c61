"""Read an experiment from the file that a lab or its software saved."""

import os
from collections.abc import Collection
from pathlib import Path
from typing import Any

from .._limits import MAX_FILE_BYTES, check_limit
from .._messages import Argument, Message
from .._validation import check_list, check_option, import_extra, refuse, warn
from ._delimited import read_delimited
from ._grid import Grid
from ._sheet import make_sheet
from ._workbook import is_workbook, read_workbook

_VENDORS = {
    **dict.fromkeys([".mpx", ".mwx", ".mtw", ".mpj"], "Minitab"),
    ".jmp": "JMP",
    ".dxpx": "Design-Expert",
}


def read_experiment(
    path: str | os.PathLike[str],
    response: str | None = None,
    *,
    factors: Collection[str] | None = None,
    ignore: Collection[str] = (),
    keep: Collection[str] = (),
    replicates: Collection[str] | None = None,
    as_frame: bool = False,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> tuple[Any, Any]:
    r"""Read the factors and the response from a CSV file or a workbook.

    Rows that are no runs, and columns that are no factors (run numbers, notes, other
    measurements, coded copies and the like), are left out, each with a warning.
    Whatever is ambiguous is an error that names the row of the file. The limit is
    20 MB, before and after unzipping.

    Parameters
    ----------
    path : str or path
        Delimited text; or .xlsx, .xls or .ods, which need the ``excel`` extra.
    response : str, default=None
        The name of its column. None takes the last measurement, or the mean of its
        replicates.
    factors : list of str, default=None
        The factors. That ends all guessing: X holds these, `keep`, and any column
        that is named as a block or a whole plot. None guesses.
    ignore : list of str, default=()
        Columns to leave out.
    keep : list of str, default=()
        Columns to keep as they are, whatever they look like.
    replicates : list of str, default=None
        Columns whose mean is the response, in place of `response`. A blank one does
        not lose the run.
    as_frame : bool, default=False
        Return a pandas frame and Series, which cross-validation can split.
    sheet : str or int, default=None
        The workbook's sheet. None takes the only one that holds a table.
    encoding : str, default=None
        None recognises UTF-8 and UTF-16, and otherwise guesses Windows-1252.
    decimal : {".", ","}, default=None
        The decimal mark. None works it out from the numbers.

    Returns
    -------
    X : dict of str to ndarray, or DataFrame
        A column of numbers or of text for each factor, covariate and block.
    y : ndarray or Series of shape (n_runs,)
        The response.

    See Also
    --------
    ModelAveragingSelector : Analyse what was read.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from sklearn_gdsarm import read_experiment
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "runs.csv")
    ...     _ = path.write_text("heat;gain\n150;41,2\n180;47,9\n150;40,8\n180;48,3")
    ...     X, y = read_experiment(path, "gain")
    >>> y
    array([41.2, 47.9, 40.8, 48.3])
    """
    if not isinstance(response, str | None):
        raise refuse("response", response, "the name of a column", False)
    if response is not None and replicates is not None:
        raise ValueError("Give response or replicates, not both.")
    check_option("as_frame", as_frame, (False, True))
    pandas = import_extra("pandas", "pandas", "as_frame=True") if as_frame else None
    replicates = _none_or_names("replicates", replicates)
    factors = _none_or_names("factors", factors)
    found = make_sheet(
        read_grid(path, sheet, encoding),
        [] if response is None else [response],
        factors=factors,
        replicates=replicates,
        ignore=check_list("ignore", ignore, "column names"),
        labels=check_list("keep", keep, "column names"),
        decimal=decimal,
    )
    for remark in found.remarks():
        warn(remark)
    [outcome] = found.outcomes
    if pandas:
        return pandas.DataFrame(outcome.X), pandas.Series(outcome.y, name=outcome.name)
    return outcome.X, outcome.y


def _none_or_names(argument: str, value: Collection[str] | None) -> list[str]:
    if value is None:
        return []
    if not (names := check_list(argument, value, "column names")):
        raise refuse(argument, names, "None or column names", True)
    return names


def read_grid(path: Any, sheet: str | int | None, encoding: str | None) -> Grid:
    if not isinstance(path, str | os.PathLike):
        raise refuse("path", path, "the path of a file", False)
    if program := _VENDORS.get(Path(path).suffix.lower()):
        raise ValueError(
            f"{Path(path).name} is a file of {program}, which only that program reads. "
            "Open it there, and save the sheet as CSV or .xlsx."
        )
    size, remedy = Path(path).stat().st_size, "Read it with pandas."
    check_limit(size, MAX_FILE_BYTES, "Bytes in the file", remedy)
    with open(path, "rb") as file:
        data = file.read(MAX_FILE_BYTES + 1)  # a pipe has no size
    check_limit(len(data), MAX_FILE_BYTES, "Bytes in the file", remedy)
    if is_workbook(data):
        return read_workbook(data, sheet)
    if sheet is not None:
        warn(
            Message(
                "The file is no workbook, so ", Argument("sheet"), " has no effect."
            )
        )
    return read_delimited(data, encoding)
