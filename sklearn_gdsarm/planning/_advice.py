"""The advice that `best_settings` returns."""

from dataclasses import dataclass
from typing import Any

from .._messages import Message, RunNumber
from .._report import (
    Part,
    Printable,
    Prose,
    ReportTable,
    format_interval,
    format_level,
    format_levels,
    in_words,
)


@dataclass(frozen=True, repr=False, eq=False)
class BestSettings(Printable):
    """Where to set the factors, beside the best run so far.

    It prints as text and shows as HTML in a notebook.

    Parameters
    ----------
    runs : array, data frame or dict
        One run, in the container, columns, units and words of X. Its block is the best
        run's. Without `candidates` so are its other factors, unless that would leave
        the region of the runs.
    settings : dict of str to value
        Its settings of the factors that matter.
    free : list of str
        The other factors, as far as the runs show that they do not matter.
    predicted, low, high : float
        The forecast for one run there, in a new block.
    level : float
        The probability of that interval.
    goal : {"max", "min"} or float
        What the advice is for.
    best_run : dict
        The best run so far, an outlier aside: its ``row``, its ``response``, its
        ``settings`` of the factors that matter, and what is ``predicted`` for a repeat.
    notes : list of str
        What the advice rests on.
    response : str
        The name of y; for two classes, the one whose chance it is.

    See Also
    --------
    best_settings : Give the advice.

    Examples
    --------
    >>> from sklearn_gdsarm import ModelAveragingSelector, best_settings
    >>> X = {"heat": [150, 180] * 4, "stir": ["no", "no", "yes", "yes"] * 2}
    >>> y = [41.2, 47.9, 40.8, 48.3, 40.9, 48.4, 41.1, 47.8]
    >>> selector = ModelAveragingSelector().fit(X, y)
    >>> best_settings(selector, X, y).free
    ['stir']
    """

    runs: Any
    settings: dict[str, Any]
    free: list[str]
    predicted: float
    low: float
    high: float
    level: float
    goal: str | float
    best_run: dict[str, Any]
    notes: list[str]
    response: str

    def _parts(self) -> list[Part]:
        best = self.best_run
        rows = [
            [name, *format_levels([value, best["settings"][name]])]
            for name, value in self.settings.items()
        ]
        table = ReportTable(self._aim(), ["Factor", "Set to", "Best run so far"], rows)
        lines = [
            f"Forecast there: {self._forecast()}.",
            Message(
                "The best run so far, ",
                RunNumber(best["row"]),
                f", gave {format_level(best['response'])}.",
            ),
        ]
        if self.settings != best["settings"]:
            half = (self.high - self.low) / 2
            again = best["predicted"]
            repeat = format_interval(again, again - half, again + half)
            lines[1] = Message(
                lines[1], f" A repeat of it is forecast to give {repeat[0]}."
            )
        if self.free and self.settings:
            lines.append(f"Free to set for cost or convenience: {in_words(self.free)}.")
        return [table, Prose(lines), Prose(self.notes, bullets=True)]

    def _aim(self) -> str:
        if isinstance(self.goal, str):
            end = "highest" if self.goal == "max" else "lowest"
            return f"For the {end} {self.response.removeprefix('the ')}"
        return f"For {self.response} near {format_level(self.goal)}"

    def _forecast(self) -> str:
        middle, low, high = format_interval(self.predicted, self.low, self.high)
        return f"{middle} ({100 * self.level:g}% interval for one run: {low} to {high})"


def in_brief(advice: BestSettings) -> str:
    settings = (f"{name} = {format_level(v)}" for name, v in advice.settings.items())
    return f"{advice._aim()}: {', '.join(settings)}. Forecast: {advice._forecast()}."
