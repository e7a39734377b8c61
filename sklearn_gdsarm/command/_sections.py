"""The report on one response, in the order of its reader's questions."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._fitted import favoured_fit
from .._record import record_of
from .._report import Part, Prose, ReportTable, Section
from ..estimators._gds import GDSSelector
from ..inspection._sentences import LIKELY, UNLIKELY
from ..inspection._summarize import summarize
from ..planning._best import Adviser
from ..tables._coding import is_used
from ._analysis import Analysis
from ._opinion import Opinion, listed
from ._pictures import Beside
from ._source import Source


@dataclass
class Report:
    """Everything is worded when it is made, while runs go by their file's rows."""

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
    selector = analysis.selector
    summary, record = summarize(selector, favoured=True), record_of(selector)
    lines = [
        f"Important factors: {listed(selector.important_factors_)}",
        f"Active effects: {listed(selector.active_effects_)}",
    ]
    # Where repeats share an error, a note says so in plainer words.
    shared = favoured_fit(selector)[0].ratio and not record["wild"]
    misfit = [summary.lack_of_fit] if summary.lack_of_fit and not shared else []
    return Report(
        name=analysis.outcome.name,
        answer=[
            Prose(summary.answer[:1]),
            Prose(summary.answer[1:], bullets=True),
            Prose(lines, fixed=True),
        ],
        cautions=[f"Caution: {words}" for words in misfit]
        + [f"Warning: {words}" for words in analysis.cautions],
        doubts=[doubt for doubt in summary.doubts if doubt != summary.lack_of_fit],
        settings=_settings(source, analysis, goal),
        next_runs=_next_runs(analysis),
        evidence=summary._evidence(),
        pictures=pictures,
        used=_describe(selector),
    )


def compare_responses(analyses: list[Analysis]) -> ReportTable:
    """Mark each response's important factors, with any probability."""
    columns = []
    for selector in (analysis.selector for analysis in analyses):
        chances = getattr(selector, "factor_probability_", None)
        columns.append(
            {
                name: "yes" if chances is None else f"{chances[j]:.2f}"
                for j, name in enumerate(selector.coding_)
                if name in selector.important_factors_
            }
        )
    coding = analyses[0].selector.coding_
    rows = [
        [name, *(column.get(name, "-") for column in columns)]
        for name in coding
        if is_used(coding[name])
    ]
    header = ["Factor", *(analysis.outcome.name for analysis in analyses)]
    return ReportTable("Which factors matter for which response", header, rows)


def _has_rivals(analysis: Analysis) -> bool:
    varies = len(set(np.asarray(analysis.y).tolist())) > 1
    return varies and not isinstance(analysis.selector, GDSSelector)


def _settings(source: Source, analysis: Analysis, goal: Any) -> list[Part]:
    selector = analysis.selector
    if not _has_rivals(analysis) or (goal is None and not selector.important_factors_):
        return []
    adviser = Adviser(selector, analysis.X, analysis.y, source.sheet.named("covariate"))
    if goal is not None:
        goal = goal if isinstance(goal, str) else float(analysis.view.transform(goal))
        return list(adviser.advise(goal)._parts())
    both = [adviser.advise(end) for end in ("max", "min")]
    lines = [best._in_brief() for best in both if best.settings]
    hint = (
        "For what this rests on, and the best run so far beside it, add --goal max, "
        "--goal min or a target such as --goal 50. Confirm any setting with a run."
    )
    return [Prose(lines, bullets=True), Prose([hint])] if lines else []


def _next_runs(analysis: Analysis) -> list[Part]:
    if analysis.plan:
        return analysis.plan._parts()
    selector = analysis.selector
    chances = np.array(getattr(selector, "factor_probability_", []))
    unsure = ((chances >= UNLIKELY) & (chances < LIKELY)).any()
    if not selector.important_factors_:
        advice = "Move the levels further apart, or lower the noise, and try again."
    elif _has_rivals(analysis) and (unsure or any(selector.aliases_.values())):
        advice = (
            "A few more runs could settle what is in doubt: add --follow-up 4, and "
            "--out next.csv for a run sheet."
        )
    else:
        advice = "Confirm the settings that you choose with a run."
    return [Prose([advice])]


def _describe(selector: Any) -> str:
    return f"Selector: {' '.join(repr(selector).split())}"
