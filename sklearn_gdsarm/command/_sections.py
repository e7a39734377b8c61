"""The report on one response, in the order of its reader's questions."""

import argparse
from typing import Any

from .._messages import joined
from .._report import Part, Prose, ReportTable, Section
from ..checks._anova_table import tabulate
from ..inspection._summarize import printed_summary
from ..inspection._summary import evidence_parts
from ..results._result import FitResult
from ._advice import next_runs, predictions, where_to_set
from ._analysis import Analysis
from ._flags import in_flags, parts_in_flags
from ._guesses import Guessed
from ._opinion import listed
from ._pictures import Beside, can_draw, draw_pictures
from ._source import Source


class Report:
    def __init__(
        self, args: argparse.Namespace, source: Source, analysis: Analysis
    ) -> None:
        self.name = analysis.outcome.name
        self._analysis = analysis
        self._summary = printed_summary(analysis.result, analysis.verdicts)
        self._settings = where_to_set(analysis, source)
        self._predictions = predictions(args, source, analysis)
        self._next_runs = next_runs(analysis, source.in_doubt)
        drawn = args.html and can_draw()
        self._pictures = draw_pictures(source, analysis) if drawn else {}

    def sections(self) -> list[Section]:
        opinion = self._analysis.opinion
        selectors = [self._analysis.selector, opinion.selector]
        used = [
            f"Selector: {' '.join(repr(s).split())}" for s in selectors if s is not None
        ]
        return [
            Section(
                "The answer", [self._beside(self._answer(), "levels", "interaction")]
            ),
            Section("What to check", [self._beside(self._checks(), "residuals")]),
            Section(
                "Where to set the factors", [self._beside(self._settings, "contours")]
            ),
            Section("Forecasts", self._predictions),
            Section("What to run next", self._next_runs),
            Section("The evidence", self._evidence()),
            Section("A second opinion", [Prose(opinion.lines, fixed=True)]),
            Section("The settings used", [Prose(used)]),
        ]

    def _answer(self) -> list[Part]:
        result = self._analysis.result
        headline, *sizes = self._worded(self._summary.answer)
        sizes += [found.describe() for found in self._analysis.spread]
        guesses = (f for f in self._analysis.doubts if isinstance(f, Guessed))
        lines = [
            f"Important factors: {listed(result.important)}",
            f"Active effects: {listed(result.active_names)}",
            *(guess.beside_the_answer() for guess in guesses),
        ]
        if verdict := self._analysis.opinion.verdict:
            lines.append(f"Second opinion: {verdict}")
        return [Prose([headline]), Prose(sizes, bullets=True), Prose(lines, fixed=True)]

    def _checks(self) -> list[Part]:
        analysis = self._analysis
        summary = self._summary
        slips = [found.describe() for found in analysis.result.slips]
        grave = [*slips, *analysis.result.describe("misfit")]
        warnings = [words for words in analysis.cautions if words not in slips]
        cautions = [f"Caution: {words}" for words in self._worded(grave)]
        cautions += [f"Warning: {words}" for words in self._worded(warnings)]
        said = [*slips, summary.lack_of_fit]
        doubts = [doubt for doubt in summary.doubts if doubt not in said]
        doubts = self._worded([*doubts, *(f.describe() for f in analysis.doubts)])
        if not cautions and not doubts:
            return [Prose(["Nothing in these runs speaks against the answer."])]
        return [Prose(cautions), Prose(doubts, bullets=True)]

    def _evidence(self) -> list[Part]:
        parts = evidence_parts(self._summary, self._analysis.result.more_correlated)
        anova: list[Part] = []
        if table := self._analysis.anova:
            anova = [tabulate(table), Prose(self._worded([joined(" ", table.notes)]))]
        return [
            self._beside([parts["factors"]], "factors"),
            self._beside([parts["effects"], parts["aliases"]], "effects"),
            parts["fit"],
            parts["equation"],
            *parts_in_flags([parts["notes"]], self._analysis.rows),
            *anova,
            self._beside([parts["models"]], "models"),
        ]

    def _worded(self, lines: Any) -> list[str]:
        return [in_flags(line, self._analysis.rows) for line in lines]

    def _beside(self, parts: list[Part], *keys: str) -> Beside:
        return Beside(parts, "".join(self._pictures.get(key, "") for key in keys))


def compare_responses(analyses: list[Analysis]) -> ReportTable:
    """Mark each response's important factors, with any probability."""

    def mark(result: FitResult, name: str) -> str:
        if name not in result.important:
            return "-"
        return f"{result.probabilities[name]:.2f}" if result.probabilities else "yes"

    rows = [
        [name, *(mark(analysis.result, name) for analysis in analyses)]
        for name in analyses[0].result.factors
    ]
    header = ["Factor", *(analysis.outcome.name for analysis in analyses)]
    return ReportTable("Which factors matter for which response", header, rows)
