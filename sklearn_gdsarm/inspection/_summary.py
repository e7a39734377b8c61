"""The report of a fitted selector."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from .._report import (
    Part,
    Printable,
    Prose,
    ReportTable,
    Section,
    count,
    describe_model,
    format_level,
    format_levels,
    shortened,
)
from .._validation import import_extra
from ..design._aliases import LEAST_CORRELATION

_ALIASES_SHOWN = 6


@dataclass(frozen=True, repr=False)
class Summary(Printable):
    """A selection and its evidence, as returned by a selector's ``summary()``.

    It prints as text and shows as HTML in a notebook. The printed tables are those of
    the sentences: on the scale that the runs favour, and between the design's own
    levels. The attributes are on the scale and coding of ``effect_coef_``.

    Parameters
    ----------
    method : str
        The selector's class.
    n_runs : int
        The number of runs.
    factors : list of dict
        Each important factor: ``factor``, ``low``, ``high``, ``levels`` (of a
        many-level factor, else None), ``evidence`` (None if the method has none
        for factors), and ``in_question`` (whether it is important only as one of
        several exact aliases).
    effects : list of dict
        Each active effect: ``effect``, ``coef``, ``std_error``, ``t``, ``p_value``,
        ``evidence``, ``aliases``, ``rivals`` (the most correlated other effects, with
        their correlations), and ``more_rivals`` (how many further ones reach 0.3). In
        an exact fit, t and p are NaN.
    models : list of dict
        The best distinct models: ``effects``, ``score``, and ``joint`` (the factors of
        a joint model, else empty).
    intercept : float
        The prediction where every coded factor is 0.
    r2 : float
        The share of the response's variation that the active effects and any blocks
        explain.
    adjusted_r2 : float
        The same, adjusted for their number.
    df_resid : int
        The residual degrees of freedom.
    evidence_label : str
        What ``evidence`` measures.
    score_label : str
        What ``score`` measures.
    notes : list of str
        Cautions that apply to this fit.
    lack_of_fit : str or None
        The words of the fit's `LackOfFitWarning`, if any. They are among the notes too.
    answer : list of str
        The answer in sentences, with each effect in the units of the response. They
        follow the scale that the runs favour, and leave out an outlier.
    doubts : list of str
        Those of the notes that ask for a check.
    equation : str
        The reported fit in the factors' own units, in a spreadsheet's notation:
        ``(wood="elm")`` is 1 or 0, and a name that is no single word is in brackets.
        Without its block terms it is for the average block.

    See Also
    --------
    sklearn_gdsarm.anova : Tests of every term, selected or not.

    Examples
    --------
    >>> from sklearn_gdsarm import ModelAveragingSelector
    >>> X = {"heat": [150, 180] * 4, "stir": ["no", "no", "yes", "yes"] * 2}
    >>> y = [41.2, 47.9, 40.8, 48.3, 40.9, 48.4, 41.1, 47.8]
    >>> selector = ModelAveragingSelector().fit(X, y)
    >>> selector.summary().equation
    'y = 5.5 + 0.23666...*heat'
    """

    method: str
    n_runs: int
    factors: list[dict[str, Any]]
    effects: list[dict[str, Any]]
    models: list[dict[str, Any]]
    intercept: float
    r2: float
    adjusted_r2: float
    df_resid: int
    evidence_label: str
    score_label: str
    notes: list[str]
    lack_of_fit: str | None = None
    answer: Sequence[str] = ()
    doubts: Sequence[str] = ()
    equation: str = ""
    _printed: "Summary | None" = field(default=None, init=False, compare=False)

    def _printing(self, other: "Summary") -> "Summary":
        """Have this summary print the tables of another."""
        object.__setattr__(self, "_printed", other)
        return self

    def to_frame(self) -> Any:
        """Return `effects` as a pandas DataFrame.

        Returns
        -------
        DataFrame
            Indexed by effect.
        """
        pandas = import_extra("pandas", "pandas", "to_frame")
        columns = [
            "effect",
            "coef",
            "std_error",
            "t",
            "p_value",
            "evidence",
            "aliases",
            "rivals",
        ]
        return pandas.DataFrame(self.effects, columns=columns).set_index("effect")

    def _parts(self) -> list[Part]:
        answer = Prose(self.answer[:1]), Prose(self.answer[1:], bullets=True)
        return [
            Section("The answer", answer),
            Section("What to check", [Prose(self.doubts, bullets=True)]),
            Section("The evidence", list(self._evidence().values())),
        ]

    def _evidence(self) -> dict[str, Part]:
        if self._printed:
            return self._printed._evidence()
        fit = [
            f"{self.method} on {self.n_runs} runs: "
            f"{count(len(self.factors), 'important factor')}, "
            f"{count(len(self.effects), 'active effect')}",
            f"R² {self.r2:.3f}, adjusted R² {self.adjusted_r2:.3f}, "
            f"{self.df_resid} residual df, intercept {self.intercept:.6g}",
        ]
        notes = [note for note in self.notes if note not in self.doubts]
        return {
            "factors": self._factors(),
            "effects": self._effects(),
            "aliases": self._aliases(),
            "models": self._models(),
            "fit": Prose(fit, fixed=True),
            "equation": Prose(
                [f"Equation: {self.equation}"] if self.effects and self.equation else []
            ),
            "notes": Prose(notes, bullets=True),
        }

    def _factors(self) -> ReportTable:
        ends = [
            ["", ""] if row.get("levels") else format_levels([row["low"], row["high"]])
            for row in self.factors
        ]
        columns = {
            "Factor": [row["factor"] for row in self.factors],
            "Low (-1)": [low for low, _ in ends],
            "High (+1)": [high for _, high in ends],
            self.evidence_label: self._cells("evidence", "{:.2f}".format),
            "Levels": self._cells("levels", _list_levels),
            "Note": self._cells(
                "in_question", lambda doubt: "in question" if doubt else ""
            ),
        }
        header = [title for title, cells in columns.items() if any(cells)]
        rows = [
            list(row) for row in zip(*map(columns.__getitem__, header), strict=True)
        ]
        left = [
            j for j, title in enumerate(header) if title in ("Factor", "Levels", "Note")
        ]
        return ReportTable("Important factors", header, rows, left)

    def _cells(self, key: str, write: Callable[[Any], str]) -> list[str]:
        return ["" if row.get(key) is None else write(row[key]) for row in self.factors]

    def _effects(self) -> ReportTable:
        header = ["Effect", "Coefficient", "Std. error", "t", "p", self.evidence_label]
        formats = {
            "coef": "#.4g",
            "std_error": "#.4g",
            "t": ".2f",
            "p_value": "#.2g",
            "evidence": ".2f",
        }
        rows = [
            [row["effect"]]
            + [
                "-" if math.isnan(row[key]) else format(row[key], spec)
                for key, spec in formats.items()
            ]
            for row in self.effects
        ]
        return ReportTable("Active effects", header, rows)

    def _aliases(self) -> ReportTable:
        rows = []
        for row in self.effects:
            close = {
                e: r for e, r in row["rivals"].items() if abs(r) >= LEAST_CORRELATION
            }
            partial = [f"{r:+.2f} {name}" for name, r in close.items()]
            if more := row.get("more_rivals"):
                partial.append(f"and {more} more")
            if partial or row["aliases"]:
                cells = [row["effect"]], _shorten(row["aliases"]), partial or ["none"]
                rows += [list(line) for line in zip_longest(*cells, fillvalue="")]
        header = ["Effect", "Exact aliases", "Partial aliases (correlation)"]
        return ReportTable("Aliases", header, rows, left=(0, 1, 2))

    def _models(self) -> ReportTable:
        spec = ".3f" if self.score_label == "Probability" else ".2f"
        rows = [
            [format(row["score"], spec), describe_model(row)] for row in self.models
        ]
        return ReportTable(
            "Best models", [self.score_label, "Effects"], rows, left=(1,)
        )


def _list_levels(levels: list[Any]) -> str:
    return ", ".join(_shorten([format_level(level) for level in levels]))


def _shorten(names: list[str]) -> list[str]:
    return shortened(names, _ALIASES_SHOWN) or ["none"]
