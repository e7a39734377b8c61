"""The guesses about columns, the flags that reverse them, and what then changes."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from sklearn import clone

from .._report import in_words
from .._validation import quoted
from ..files._sheet import Sheet
from ..results._access import result_of
from ..results._findings import AbovePureError, Finding, HiddenFactors
from ..results._verdicts import judge_factors
from ._flags import quote

_CLAIMS = {
    "factor": ("is a factor", "are factors"),
    "no factor": ("is no factor", "are no factors"),
    "labels": ("only labels its levels", "only label their levels"),
    "block": ("only marks groups of runs", "only mark groups of runs"),
}


@dataclass(frozen=True)
class Reading:
    """What some columns could be instead, and the flags that say so, if any can."""

    other: str
    columns: list[str]
    flags: str

    @property
    def is_tried(self) -> bool:
        """Tell whether it takes factors away, so that its answer is worked out too."""
        return self.other in ("no factor", "block")

    @property
    def condition(self) -> str:
        claim = _CLAIMS[self.other][len(self.columns) > 1]
        return f"If {quoted(self.columns, 40)} {claim}"


def other_readings(sheet: Sheet, factors: list[str]) -> list[Reading]:
    """`factors` are the columns that are analysed, but for blocks and plots."""
    names, guesses = sheet.layout.header.cells, defaultdict(list)
    for j, role in sheet.roles.items():
        if role.other:
            other = "no factor" if role.may_be_no_factor else role.other
            guesses[other].append(names[j])
    scores = {names[j] for j in sheet.roles if sheet.roles[j].other == "measurement"}
    readings = []
    for other, some in guesses.items():
        flag, columns = "--factors", [name for name in factors if name not in some]
        if other == "factor":
            wanted = {*factors, *some} - scores
            columns = [name for name in names if name in wanted]
        elif other in ("labels", "block"):
            flag, columns = ("--block" if other == "block" else "--categorical"), some
        readings.append(Reading(other, some, with_names(flag, columns)))
    return readings


def with_names(flag: str, columns: list[str]) -> str:
    return " ".join([flag, *map(quote, columns)]) if columns else ""


@dataclass(frozen=True)
class Guessed(Finding):
    """The answer under another reading: its important factors, and its idle ones."""

    reading: Reading
    important: list[str]
    idle: list[str]
    matters: bool

    @property
    def indicated(self) -> Sequence[str]:
        return self.important if self.matters else ()

    def leaves_open(self, factor: str) -> bool:
        return factor not in self.idle

    def describe(self) -> str:
        columns = quoted(self.reading.columns, 40)
        return f"The answer rests on a guess about {columns}: see the opening lines."

    def beside_the_answer(self) -> str:
        if not self.reading.flags:
            return f"{self.reading.condition}, no factor is left."
        return (
            f"{self.reading.condition}, the important factors are "
            f"{in_words(self.important) or 'none'}. For that answer, add: "
            f"{self.reading.flags}"
        )


def try_reading(
    reading: Reading, selector: Any, X: dict[str, Any], y: Any
) -> Iterator[Finding]:
    """Fit a copy of a fitted selector without the columns, or with them as blocks."""
    ours, other = result_of(selector).important, clone(selector)
    matters = bool(set(reading.columns) & set(ours))
    if not reading.flags:
        yield Guessed(reading, [], [], matters)
        return
    if reading.other == "block":
        other.set_params(block=[*(selector.block or ()), *reading.columns])
    else:
        X = {name: X[name] for name in X if name not in reading.columns}
    result = result_of(other.fit(X, y))
    matters |= reading.other == "block" and result.important != ours
    yield Guessed(reading, result.important, judge_factors(result).idle, matters)
    if not matters and not result_of(selector).lack_of_fit:
        # A column of many values hides that the settings repeat.
        kinds = AbovePureError | HiddenFactors
        yield from (found for found in result.findings if isinstance(found, kinds))
