"""The report on one response, in the order of its reader's questions."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._report import Part, Prose, ReportTable, Section
from ..inspection._summarize import summarize
from ..planning._best import Adviser
from ..results._result import FitResult, is_in_doubt
from ._analysis import Analysis
from ._flags import in_flags, parts_in_flags
from ._opinion import Opinion, listed
from ._pictures import Beside
from ._source import Source


@dataclass
class Report:
    name: str
    answer: list[Part]
    cautions: list[str]
    doubts: list[str]
    settings: list[Part]
    next_runs: list[Part]
    evidence: dict[str, Part]
    pictures: dict[str, str]
    used: str
    opinion: Opinion = field(default_factory=Opinion)

    def first_sections(self) -> list[Section]:
        """List what needs no second opinion."""
        doubts = self.doubts + self.opinion.doubts
        checks = [Prose(self.cautions), Prose(doubts, bullets=True)]
        if not self.cautions and not doubts:
            checks = [Prose(["Nothing in these runs speaks against the answer."])]
        evidence = self.evidence
        return [
            Section("The answer", [self._beside(self.answer, "levels", "interaction")]),
            Section("What to check", [self._beside(checks, "residuals")]),
            Section("Where to set the factors", self.settings),
            Section("What to run next", self.next_runs),
            Section(
                "The evidence",
                [
                    self._beside([evidence["factors"]], "factors"),
                    self._beside([evidence["effects"], evidence["aliases"]], "effects"),
                    self._beside([evidence["models"]], "models"),
                    evidence["fit"],
                    evidence["equation"],
                    evidence["notes"],
                ],
            ),
        ]

    def last_sections(self) -> list[Section]:
        opinion, selectors = self.opinion, [self.used]
        if opinion.selector is not None:
            selectors.append(_describe(opinion.selector))
        return [
            Section("A second opinion", [Prose(opinion.lines, fixed=True)]),
            Section("The settings used", [Prose(selectors)]),
        ]

    def _beside(self, parts: list[Any], *keys: str) -> Beside:
        return Beside(parts, "".join(self.pictures.get(key, "") for key in keys))


def make_report(
    source: Source, analysis: Analysis, goal: Any, pictures: dict[str, str]
) -> Report:
    result, rows = analysis.result, analysis.rows
    summary = summarize(result)
    answer = [in_flags(line, rows) for line in summary.answer]
    lines = [
        f"Important factors: {listed(result.important)}",
        f"Active effects: {listed(result.active_names)}",
    ]
    cautions = [f"Caution: {in_flags(w, rows)}" for w in result.describe("misfit")]
    cautions += [f"Warning: {in_flags(words, rows)}" for words in analysis.cautions]
    doubts = [doubt for doubt in summary.doubts if doubt != summary.lack_of_fit]
    evidence = summary._evidence()
    [evidence["notes"]] = parts_in_flags([evidence["notes"]], rows)
    return Report(
        name=analysis.outcome.name,
        answer=[
            Prose(answer[:1]),
            Prose(answer[1:], bullets=True),
            Prose(lines, fixed=True),
        ],
        cautions=cautions,
        doubts=[in_flags(doubt, rows) for doubt in doubts],
        settings=parts_in_flags(_settings(source, analysis, goal), rows),
        next_runs=_next_runs(analysis),
        evidence=evidence,
        pictures=pictures,
        used=_describe(analysis.selector),
    )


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


def _has_rivals(analysis: Analysis) -> bool:
    varies = len(set(np.asarray(analysis.y).tolist())) > 1
    return varies and bool(analysis.result.models)


def _settings(source: Source, analysis: Analysis, goal: Any) -> list[Part]:
    selector = analysis.selector
    if not _has_rivals(analysis) or (goal is None and not analysis.result.important):
        return []
    adviser = Adviser(selector, analysis.X, analysis.y, source.sheet.named("covariate"))
    if goal is not None:
        return list(adviser.advise(analysis.scaled(goal))._parts())
    both = [adviser.advise(end) for end in ("max", "min")]
    lines = [best._in_brief() for best in both if best.settings]
    hint = (
        "For what this rests on, and the best run so far beside it, add --goal max, "
        "--goal min or a target such as --goal 50. Confirm any setting with a run."
    )
    if "block" in {rule["kind"] for rule in analysis.result.coding.values()}:
        hint = f"The forecasts are for a new block, taken as the average one. {hint}"
    return [Prose(lines, bullets=True), Prose([hint])] if lines else []


def _next_runs(analysis: Analysis) -> list[Part]:
    if analysis.plan:
        return analysis.plan._parts()
    result = analysis.result
    unsure = any(map(is_in_doubt, result.probabilities.values()))
    if not result.important:
        advice = "Move the levels further apart, or lower the noise, and try again."
    elif _has_rivals(analysis) and (unsure or any(result.aliases.values())):
        advice = (
            "A few more runs could settle what is in doubt: add --follow-up 4, and "
            "--out next.csv for a run sheet."
        )
    else:
        advice = "Confirm the settings that you choose with a run."
    return [Prose([advice])]


def _describe(selector: Any) -> str:
    return f"Selector: {' '.join(repr(selector).split())}"
