"""The plan that `follow_up` returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from .._merging import merge_models
from .._report import (
    Part,
    Printable,
    Prose,
    ReportTable,
    count,
    describe_model,
    format_levels,
)
from ..tables._table import read_table


@dataclass(frozen=True, repr=False, eq=False)
class Plan(Printable):
    """The runs to do next, and the question that they settle.

    It prints as text and shows as HTML in a notebook.

    Parameters
    ----------
    runs : array, data frame or dict
        The new runs, in the container, columns, units and words of X. If the selector
        has blocks and the runs form a new one, it has a new label. In a polars Enum
        that is an unused category; without one, the column becomes text.
    factors_in_doubt : dict of str to float
        The factors whose probability is between 0.25 and 0.7, or that aliases leave
        open. GDS-ARM gives their share of the candidate models instead.
    effects_in_doubt : dict of str to float
        Likewise for effects.
    rivals : list of dict
        The leading models: ``effects``, ``joint`` (the factors of a joint model, else
        empty), ``weight`` (its share of all models), and ``predictions`` for `runs`.
    overlap : float
        How far the models' predictions for these runs overlap, on average: 1 if the
        runs cannot tell them apart, and 0 if they surely will.
    new_block : bool
        Whether the plan allows for a shift between the old runs and the new.
    hard_to_change : list of str
        In a split plot, the factors that never varied within a whole plot.
    n_whole_plots : int
        How many settings of those the new runs need; 0 if there are none.

    See Also
    --------
    follow_up : Make the plan.

    Examples
    --------
    >>> from sklearn_gdsarm import ModelAveragingSelector, follow_up
    >>> X = {"heat": [150, 180] * 4, "stir": ["no", "no", "yes", "yes"] * 2}
    >>> y = [41.2, 47.9, 40.8, 48.3, 40.9, 48.4, 41.1, 47.8]
    >>> selector = ModelAveragingSelector().fit(X, y)
    >>> follow_up(selector, X, y, 2).new_block
    True
    """

    runs: Any
    factors_in_doubt: dict[str, float]
    effects_in_doubt: dict[str, float]
    rivals: list[dict[str, Any]]
    overlap: float
    new_block: bool
    hard_to_change: Sequence[str] = ()
    n_whole_plots: int = 0
    # What the plan does not allow for.
    _notes: Sequence[str] = field(default=(), init=False)

    def _parts(self) -> list[Part]:
        return [Prose(self._question()), *self._tables(), Prose(self._advice())]

    def _question(self) -> list[str]:
        doubts = {"Factors": self.factors_in_doubt, "Effects": self.effects_in_doubt}
        lines = [
            f"{kind} in doubt: "
            + ", ".join(f"{name} ({p:.2f})" for name, p in some.items())
            for kind, some in doubts.items()
            if some
        ]
        if self.factors_in_doubt:
            return lines
        return [
            "Little is in doubt: new runs are unlikely to change the factors.",
            *lines,
        ]

    def _tables(self) -> list[ReportTable]:
        table = read_table(self.runs)
        numbers = [f"Run {i + 1}" for i in range(table.n_runs)]
        settings = [
            [name, *format_levels(table.column(j).tolist())]
            for j, name in enumerate(table.names)
        ]
        predictions = [
            [
                f"{row['weight']:.2f}",
                *(f"{y:.5g}" for y in row["predictions"]),
                describe_model(row),
            ]
            # Joint models that differ only in their curvature would look like one.
            for row in merge_models(self.rivals, describe_model)
        ]
        header = ["Weight", *numbers, "Model"]
        return [
            ReportTable("New runs", ["Factor", *numbers], settings),
            ReportTable(
                "What the leading models predict",
                header,
                predictions,
                (len(header) - 1,),
            ),
        ]

    def _advice(self) -> list[str]:
        order = "runs"
        lines = [
            f"Overlap of the models on these runs: {self.overlap:.2f} "
            "(0 is none, 1 is total)."
        ]
        if self.n_whole_plots:
            order = "whole plots, and the runs within each,"
            lines.append(
                f"The plan needs {count(self.n_whole_plots, 'setting')} of the "
                f"hard-to-change factors ({', '.join(self.hard_to_change)}): one for "
                "each new whole plot."
            )
        block = ", with a block column that tells them apart" if self.new_block else ""
        return [
            *lines,
            f"Do the {order} in random order, and refit on old and new runs "
            f"together{block}.",
            *self._notes,
        ]
