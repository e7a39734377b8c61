"""The table that `anova` returns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .._report import Part, Printable, Prose, ReportTable, with_aliases
from .._validation import import_extra

_COLUMNS = ["source", "df", "sum_sq", "F", "p_value"]


@dataclass(frozen=True, repr=False, eq=False)
class AnovaTable(Printable):
    """An analysis of variance, as returned by `anova`.

    It prints as text and shows as HTML in a notebook.

    Parameters
    ----------
    rows : list of dict
        Each has ``source``, ``df``, ``sum_sq``, ``F`` and ``p_value``; the last two are
        NaN where there is no test. Aliased terms share a row, as ``"a:b = c:d"``. After
        the terms come ``"blocks"``, ``"whole-plot error"``, ``"residual"``,
        ``"lack of fit"`` and ``"pure error"``, as far as they apply.
    response : str
        The response, on the scale of the table.
    notes : list of str
        Which model and which runs it is of.
    doubts : list of str
        Where it disagrees with the selector.

    See Also
    --------
    anova : Make the table.

    Examples
    --------
    >>> from sklearn_gdsarm import ModelAveragingSelector, anova
    >>> X, y = {"heat": [150, 180] * 3}, [41.2, 47.9, 40.8, 48.3, 40.9, 48.4]
    >>> anova(ModelAveragingSelector().fit(X, y), X, y).rows[0]["source"]
    'heat'
    """

    rows: list[dict[str, Any]]
    response: str
    notes: Sequence[str] = ()
    doubts: Sequence[str] = ()

    def to_frame(self) -> Any:
        """Return the rows as a pandas DataFrame.

        Returns
        -------
        DataFrame
            Indexed by source.
        """
        pandas = import_extra("pandas", "pandas", "to_frame")
        return pandas.DataFrame(self.rows, columns=_COLUMNS).set_index("source")

    def _parts(self) -> list[Part]:
        return [tabulate(self), Prose([*self.notes, *self.doubts], bullets=True)]


def tabulate(anova: AnovaTable) -> ReportTable:
    header = ["Source", "df", "Sum of squares", "Mean square", "F", "p"]
    cells = []
    for row in anova.rows:
        source, *aliases = row["source"].split(" = ")
        cells.append(
            [
                with_aliases(source, aliases),
                str(row["df"]),
                _format(row["sum_sq"], "#.5g"),
                _format(row["sum_sq"] / (row["df"] or math.nan), "#.5g"),
                _format(row["F"], ".2f"),
                _format(row["p_value"], "#.2g"),
            ]
        )
    return ReportTable(f"Analysis of variance of {anova.response}", header, cells)


def _format(value: float, spec: str) -> str:
    return "" if math.isnan(value) else format(value, spec).removesuffix(".")
