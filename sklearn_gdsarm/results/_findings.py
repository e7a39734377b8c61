"""What a fit noticed beside its answer. Each finding is data, worded when shown."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

from .._messages import RUNS, Argument, ByMode, Message, Piece, Remedy, RunNumber
from .._report import format_apart, format_size, in_words, with_aliases

# A misfit is warned of, a doubt asks for a check, and a note only informs.
Rank = Literal["misfit", "doubt", "note"]
Method = Literal["averaging", "gds", "gdsarm"]

_AVERAGING = Remedy("ModelAveragingSelector", "--selector averaging")
_CONTRADICT = Message("The ", RUNS, " contradict")
_SCALE_WORDS = {"sqrt": "square-root", "log": "log"}


class Finding(ABC):
    leaves_all_open: ClassVar[bool] = False

    @property
    def is_warned(self) -> bool:
        """Tell whether `fit` gives it as a `DataWarning`."""
        return False

    @property
    def rank(self) -> Rank:
        return "doubt"

    @property
    def indicated(self) -> Sequence[str]:
        """The factors that it gives evidence for."""
        return ()

    def leaves_open(self, factor: str) -> bool:
        """Tell whether it keeps a factor from being shown idle."""
        return self.leaves_all_open or factor in self.indicated

    @abstractmethod
    def describe(self) -> str: ...


class Misfit(Finding):
    @property
    def rank(self) -> Rank:
        return "misfit"


class Note(Finding):
    @property
    def rank(self) -> Rank:
        return "note"


@dataclass(frozen=True)
class Outlier(Misfit):
    """`handling` says how far the fit goes without the run."""

    run: int
    value: float
    expected: float
    handling: Literal["left out", "in coefficients", "kept", "not allowed for"]

    def leaves_open(self, factor: str) -> bool:
        return self.handling in ("kept", "not allowed for")

    def describe(self) -> str:
        consequences: dict[str, list[Piece]] = {
            "left out": [
                "It is left out of every estimate and prediction; ",
                Remedy("outlier_probability=0", "--plain"),
                " keeps it.",
            ],
            "in coefficients": [
                "The probabilities allow for it; the coefficients and predict do not."
            ],
            "kept": ["It may have decided this answer."],
            "not allowed for": [
                "It may have decided this answer; ",
                _AVERAGING,
                " allows for an outlier.",
            ],
        }
        value, expected = format_apart(self.value, self.expected)
        return Message(
            _CONTRADICT,
            " one value: ",
            RunNumber(self.run),
            f" disagrees with the others. It is {value}, where they suggest "
            f"{expected}. Check it, and correct it or ",
            ByMode("repeat that run. ", "drop that row. "),
            *consequences[self.handling],
        )


@dataclass(frozen=True)
class LeftOutEffects(Misfit):
    """`arguments` are those that would let the selector consider the effects."""

    effects: list[str]
    factors: list[str]
    are_main: bool
    ratio: float
    statistic: float
    method: Method
    arguments: list[str]

    @property
    def indicated(self) -> Sequence[str]:
        return self.factors

    def describe(self) -> str:
        return Message(
            _CONTRADICT,
            " this model: it leaves out "
            f"{', '.join(self.effects)}, which would make the residual standard "
            f"deviation {_times(self.ratio)} smaller (F = {self.statistic:.3g}, beyond "
            "chance even after the search). ",
            *self._remedy(),
        )

    def _remedy(self) -> list[Piece]:
        if self.arguments:
            ours = f"Set {' and '.join(self.arguments)}."
            return [Remedy(ours, "Use --selector averaging.")]
        if self.method == "averaging" and self.are_main:
            return ["Name these factors in ", Argument("force"), "."]
        if self.method == "averaging":
            return ["Treat their factors as important too."]
        if self.are_main:
            return [
                "Use ",
                _AVERAGING,
                ", or name these factors in ",
                Argument("force"),
                ".",
            ]
        if self.method == "gdsarm":
            return ["Use ", _AVERAGING, Remedy(", or raise nrep and nint"), "."]
        return ["Use ", _AVERAGING, "."]


@dataclass(frozen=True)
class AbovePureError(Misfit):
    """`uncleared` are the factors that may have a part in it; by default all."""

    ratio: float
    statistic: float
    p_value: float
    uncleared: list[str] | None = None

    def leaves_open(self, factor: str) -> bool:
        return self.uncleared is None or factor in self.uncleared

    def describe(self) -> str:
        return Message(
            _CONTRADICT,
            f" this model: its residual standard deviation is {_times(self.ratio)} "
            "that of repeated ",
            RUNS,
            f" (F = {self.statistic:.4g}, p = {self.p_value:.2g}). Look for a block, "
            "an outlier, an interaction of three factors, or a transformation of y. If "
            "the repeats are readings of one ",
            ByMode("run", "case"),
            ", use ",
            Remedy("ModelAveragingSelector(repeats='readings')", "--repeats readings"),
            ".",
        )


@dataclass(frozen=True)
class HiddenFactors(Finding):
    """Factors that are not selected, with their F against pure error.

    `if_replicates` says that the fit took the repeats for readings, which give none.
    """

    factors: list[str]
    statistics: list[float]
    if_replicates: bool

    @property
    def rank(self) -> Rank:
        return "doubt" if self.if_replicates else "misfit"

    @property
    def indicated(self) -> Sequence[str]:
        return () if self.if_replicates else self.factors

    def leaves_open(self, factor: str) -> bool:
        return factor in self.factors

    def describe(self) -> str:
        pairs = zip(self.factors, self.statistics, strict=True)
        listed = in_words([f"{name} (F = {format_size(F, 3)})" for name, F in pairs])
        opening: str = Message(_CONTRADICT, " this answer: it leaves out")
        if self.if_replicates:
            opening = "If the repeats are separate runs, the answer leaves out"
        return Message(
            opening,
            f" {listed}. With its interactions of any order, such a factor changes the "
            "response far more than repeated ",
            RUNS,
            " differ.",
        )


@dataclass(frozen=True)
class DominantContrast(Finding):
    """`contrasts` lists the factors of one contrast, under each of its aliases."""

    contrasts: list[list[str]]
    share: float

    def leaves_open(self, factor: str) -> bool:
        return any(factor in factors for factors in self.contrasts)

    def describe(self) -> str:
        first, *aliases = map(":".join, self.contrasts)
        return (
            f"One contrast, {with_aliases(first, aliases)}, holds {self.share:.0%} of "
            "what the effects leave unexplained. So its factors may matter together, "
            "and none of them is free to set."
        )


@dataclass(frozen=True)
class LessThanTheMean(Finding):
    log_evidence: float
    leaves_all_open = True

    def describe(self) -> str:
        return (
            "This model has less evidence than the mean alone (log evidence "
            f"{self.log_evidence:.1f}), once the search for it is allowed for. Some or "
            "all of its effects may be noise."
        )


@dataclass(frozen=True)
class LikelySlip(Finding):
    """In one run a factor has this `value`, where all others are `low` to `high`."""

    run: int
    factor: str
    value: float
    low: float
    high: float
    is_warned = True
    leaves_all_open = True

    def describe(self) -> str:
        return Message(
            "In ",
            RunNumber(self.run),
            f", {self.factor} is {self.value:.6g}, where all other runs have "
            f"{self.low:.6g} to {self.high:.6g}. That is likely a slip: correct it, "
            "and analyse the runs again. The effects rest on it, but forecasts and "
            "advice leave that run out.",
        )


@dataclass(frozen=True)
class SuspectRun(Finding):
    run: int
    probability: float

    def describe(self) -> str:
        return Message(
            "The response in ",
            RunNumber(self.run),
            f" may disagree with the others (probability {self.probability:.2f}). "
            "Check it.",
        )


@dataclass(frozen=True)
class OtherScale(Finding):
    scale: str
    probabilities: dict[str, float]

    def describe(self) -> str:
        chances = ", ".join(f"{name} {p:.2f}" for name, p in self.probabilities.items())
        return Message(
            f"The runs favour the {_SCALE_WORDS[self.scale]} scale (probability: "
            f"{chances}).",
            Remedy(
                " The sentences and tables are on it; for effect_coef_ and predict "
                f"too, set response_scale={self.scale!r}."
            ),
        )


@dataclass(frozen=True)
class SharedError(Finding):
    def describe(self) -> str:
        return (
            "Repeated runs share an error, as readings of one run do. They count for "
            "less than new runs in the probabilities and the standard errors."
        )


@dataclass(frozen=True)
class OtherReading(Finding):
    """The important factors, and those if the repeats are what `repeats` says."""

    repeats: str
    ours: list[str]
    theirs: list[str]

    def leaves_open(self, factor: str) -> bool:
        return factor in self.theirs

    def describe(self) -> str:
        return Message(
            f"The important factors are {in_words(self.ours) or 'none'}, but if the "
            f"repeats are {self.repeats} (",
            Argument("repeats", self.repeats),
            f") they are {in_words(self.theirs) or 'none'}.",
        )


@dataclass(frozen=True)
class Mixture(Finding):
    components: list[str]
    total: float

    def leaves_open(self, factor: str) -> bool:
        return factor in self.components

    def describe(self) -> str:
        return (
            f"This is a mixture: {in_words(self.components)} sum to {self.total:g}. It "
            "is analysed as an ordinary design, so a component's effect includes that "
            "of those it displaces, and one that is not selected may matter too."
        )


@dataclass(frozen=True)
class Families(Note):
    joint: float

    def describe(self) -> str:
        if abs(self.joint - 0.5) < 0.1:
            favoured = "neither family of models"
        elif self.joint > 0.5:
            favoured = "joint models, whose factors all interact a little"
        else:
            favoured = "sparse models, of a few sharp effects"
        return (
            f"The runs favour {favoured} (probability: sparse {1 - self.joint:.2f}, "
            f"joint {self.joint:.2f})."
        )


@dataclass(frozen=True)
class SeldomDrawn(Note):
    chance: float

    def describe(self) -> str:
        return Message(
            "However strong an interaction is, the chance that a round draws it often "
            f"enough to keep it is only {self.chance:.0%}.",
            Remedy(" Raise nint or nrep."),
        )


@dataclass(frozen=True)
class Capped(Note):
    """`dropped` are the factors that were selected, but had no room."""

    most: int
    dropped: list[str]
    leaves_all_open = True

    def describe(self) -> str:
        return (
            f"Selected too, but left out for max_factors={self.most}: "
            f"{in_words(self.dropped)}."
        )


@dataclass(frozen=True)
class StoredText(Finding):
    """A finding from a pickle that holds only its words."""

    words: str
    stored_rank: Rank

    @property
    def rank(self) -> Rank:
        return self.stored_rank

    def leaves_open(self, factor: str) -> bool:
        return self.stored_rank == "misfit"

    def describe(self) -> str:
        return self.words


def _times(ratio: float) -> str:
    return f"{ratio:.1f} times" if ratio < 1000 else "over 1,000 times"
