"""The report of a fitted selector."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from .._report import Part, Printable, Prose, Section, count
from .._validation import import_extra
from ..results._result import LOG_EVIDENCE
from ._evidence_tables import alias_table, effect_table, factor_table, model_table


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
        ``evidence``, ``aliases``, and ``rivals`` (the most correlated other effects,
        with their correlations). In an exact fit, t and p are NaN.
    models : list of dict
        The best distinct models: ``effects``, ``score``, and ``joint`` (the factors of
        a joint model, else empty). On a table, or after a shortlist, those of GDS and
        GDS-ARM only proposed effects.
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
    # The scale of the attributes, and the tables to print.
    _scale: str = field(default="", init=False, compare=False)
    _tables: Sequence[Part] = field(default=(), init=False, compare=False)

    def to_frame(self) -> Any:
        """Return `effects` as a pandas DataFrame.

        Returns
        -------
        DataFrame
            Indexed by effect. It is on the scale of ``effect_coef_``, which heads its
            columns and is in ``attrs["scale"]``. The printed tables may be on another.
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
        frame = pandas.DataFrame(self.effects, columns=columns).set_index("effect")
        if self._scale:
            frame.attrs["scale"] = self._scale
            frame.columns.name = f"{self._scale} scale"
        return frame

    def _parts(self) -> list[Part]:
        answer = Prose(self.answer[:1]), Prose(self.answer[1:], bullets=True)
        return [
            Section("The answer", answer),
            Section("What to check", [Prose(self.doubts, bullets=True)]),
            Section(
                "The evidence", self._tables or [*evidence_parts(self, {}).values()]
            ),
        ]


def evidence_parts(summary: Summary, unlisted: Mapping[str, int]) -> dict[str, Part]:
    """`unlisted` counts each effect's close partial aliases beyond its rivals."""
    fit = [
        f"{summary.method} on {summary.n_runs} runs: "
        f"{count(len(summary.factors), 'important factor')}, "
        f"{count(len(summary.effects), 'active effect')}",
        f"R² {summary.r2:.3f}, adjusted R² {summary.adjusted_r2:.3f}, "
        f"{summary.df_resid} residual df, intercept {summary.intercept:.6g}",
    ]
    is_confirmed = summary.evidence_label == LOG_EVIDENCE
    notes = [note for note in summary.notes if note not in summary.doubts]
    return {
        "factors": factor_table(summary.factors, summary.evidence_label),
        "effects": effect_table(summary.effects, summary.evidence_label),
        "aliases": alias_table(summary.effects, unlisted),
        "models": model_table(summary.models, summary.score_label, is_confirmed),
        "fit": Prose(fit, fixed=True),
        "equation": Prose(
            [f"Equation: {summary.equation}"]
            if summary.effects and summary.equation
            else []
        ),
        "notes": Prose(notes, bullets=True),
    }
