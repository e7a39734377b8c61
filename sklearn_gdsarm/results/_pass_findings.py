"""What the shortlist and the confirming pass have to say of their answer."""

from dataclasses import dataclass

from .._messages import Message, Remedy
from .._report import count
from ._findings import Finding, Note, Rank

_ENOUGH_GROUPS = 30


@dataclass(frozen=True)
class Shortlisted(Note):
    """`pairs` says which products were scanned: "none", "leading" or "all"."""

    count: int
    total: int
    pairs: str
    leaves_all_open = True

    def describe(self) -> str:
        words = (
            f"A shortlist of {self.count} of the {self.total:,} factors was used, and "
            "the best models are from it."
        )
        if self.pairs == "leading":
            words += (
                " The table is too large to scan all pairs, so an interaction of two "
                "factors without main effects would be missed."
            )
        return words


@dataclass(frozen=True)
class Confirmed(Note):
    leaves_all_open = True

    def describe(self) -> str:
        return (
            "The best models only proposed effects. The answer holds those that raise "
            "the log evidence, which allows for the search of the whole table. A "
            "factor that is not selected may still matter, above all if it is much "
            "like one that is."
        )


@dataclass(frozen=True)
class InteractionScale(Note):
    """`y` is "classes", "positive" or "any"."""

    y: str

    def describe(self) -> str:
        if self.y == "classes":
            return (
                "An interaction here is one on the scale of the log odds, on which the "
                "effects were judged. The coefficients are those of least squares."
            )
        words = "An interaction here is one on the scale of y as it was given."
        if self.y == "positive":
            words += (
                " Effects that multiply look like interactions there, and call for a "
                "fit to log y."
            )
        return words


@dataclass(frozen=True)
class Copies(Note):
    count: int

    def describe(self) -> str:
        return (
            f"{count(self.count, 'row')} only repeated another in X and y, and counted "
            "for nothing in the selection. The coefficients and p-values use every row."
        )


@dataclass(frozen=True)
class Grouped(Finding):
    """`effective` is the number of equal groups that would say as much."""

    count: int
    effective: float

    @property
    def rank(self) -> Rank:
        return "doubt" if self.is_warned else "note"

    @property
    def is_warned(self) -> bool:
        return self.effective < _ENOUGH_GROUPS

    def describe(self) -> str:
        words = f"The evidence is that of {self.count} groups"
        if self.effective < self.count / 2:
            words += f", so unequal that they count as {self.effective:.0f}"
        if self.is_warned:
            words += (
                f". That is too few groups to confirm much: under {_ENOUGH_GROUPS}, "
                "columns that matter can be missed, above all if they are constant "
                "within each group"
            )
        return f"{words}. The standard errors and p-values do not allow for groups."


@dataclass(frozen=True)
class DependentRows(Finding):
    """`rows` is "neighbours" or "repeats"."""

    rows: str
    is_warned = True

    def describe(self) -> str:
        which = (
            "Rows with the same X" if self.rows == "repeats" else "Neighbouring rows"
        )
        return Message(
            f"{which} share their errors, so they hold less evidence than they seem "
            "to, and the selection is probably too long.",
            Remedy(
                " Give fit the groups: one label for the rows of each subject, or for "
                "each stretch of a time series."
            ),
        )
