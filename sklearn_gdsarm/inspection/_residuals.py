"""Residuals against the fit and against the order of the runs."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._typing import FloatArray
from ..results._access import TrainingData, training_data
from ..results._findings import Outlier, SuspectRun
from ..tables._cells import read_numbers
from ..tables._frames import to_array
from ._plotting import RULE, SELECTED, Display, literal, spread_labels, styled


class ResidualDisplay(Display):
    """What the active effects leave of the response, in two panels (``axes_``).

    A funnel against the fit asks for another scale, and a drift along the runs for a
    block.

    Parameters
    ----------
    fitted, residuals : ndarray of shape (n_runs,)
        On the scale of the fit.
    order : ndarray of shape (n_runs,)
        When each run was done.
    suspects : dict of int to str, default=None
        The runs that disagree with the others, and their labels.
    response : str, default="y"
        The name of the response.
    order_label : str, default="Order of the runs"
        What `order` is.

    Attributes
    ----------
    scatters_ : list of matplotlib PathCollection
        The runs in each panel.
    axes_ : list of matplotlib Axes
        The two panels.
    ax_ : matplotlib Axes
        The axes that were drawn on.
    figure_ : matplotlib Figure
        Their figure.

    See Also
    --------
    HalfNormalDisplay : The effects beside the noise.

    Examples
    --------
    >>> from sklearn_gdsarm import ModelAveragingSelector
    >>> from sklearn_gdsarm.inspection import ResidualDisplay
    >>> from sklearn_gdsarm.simulation import make_screening
    >>> X, y, _ = make_screening(16, 8, random_state=0)
    >>> selector = ModelAveragingSelector().fit(X, y)
    >>> display = ResidualDisplay.from_estimator(selector, X, y)
    >>> display.residuals.shape
    (16,)
    """

    axes_: list[Any]

    def __init__(
        self,
        *,
        fitted: FloatArray,
        residuals: FloatArray,
        order: FloatArray,
        suspects: dict[int, str] | None = None,
        response: str = "y",
        order_label: str = "Order of the runs",
    ) -> None:
        self.fitted = fitted
        self.residuals = residuals
        self.order = order
        self.suspects = suspects
        self.response = response
        self.order_label = order_label

    @classmethod
    def from_estimator(
        cls,
        estimator: Any,
        X: Any,
        y: Any,
        *,
        order: Any = None,
        ax: Any = None,
        scatter_kwargs: dict[str, Any] | None = None,
    ) -> ResidualDisplay:
        """Draw the residuals on the scale that the runs favour.

        An outlier that model averaging found takes no part in the fit.

        Parameters
        ----------
        estimator : selector
            A fitted one.
        X : array-like or data frame of shape (n_runs, n_factors)
            The runs that it was fitted to.
        y : array-like of shape (n_runs,)
            The response of each run.
        order : array-like of shape (n_runs,), default=None
            When each run was done: numbers or dates. None takes the order of the rows.
        ax : matplotlib Axes or two of them, default=None
            One gives half of its place to the second panel.
        scatter_kwargs : dict, default=None
            Passed to ``scatter``.

        Returns
        -------
        ResidualDisplay
            The Display, drawn.
        """
        display = residual_display(training_data(estimator, X, y), order, cls=cls)
        return display.plot(ax=ax, scatter_kwargs=scatter_kwargs)

    def plot(
        self, ax: Any = None, *, scatter_kwargs: dict[str, Any] | None = None
    ) -> ResidualDisplay:
        """Draw the Display.

        Parameters
        ----------
        ax : matplotlib Axes or two of them, default=None
            One gives half of its place to the second panel.
        scatter_kwargs : dict, default=None
            Passed to ``scatter``.

        Returns
        -------
        ResidualDisplay
            The Display, drawn.
        """
        first, *rest = np.ravel(np.array(ax, dtype=object))
        first = self._axes(first, 6.4, 3.2)
        self.axes_ = [first, rest[0] if rest else _split(first)]
        suspects = self.suspects or {}
        self.scatters_ = []
        labels = (f"Fitted {self.response}", self.order_label)
        colors = [RULE if i in suspects else SELECTED for i in range(len(self.fitted))]
        for panel, x, label in zip(
            self.axes_, (self.fitted, self.order), labels, strict=True
        ):
            panel.axhline(0, color="black", linewidth=0.6)
            style = styled(scatter_kwargs, color=colors, s=22)
            self.scatters_.append(panel.scatter(x, self.residuals, **style))
            panel.set_xlabel(literal(label))
            at = panel.convert_xunits(x)
            spread_labels(
                panel, [(s, at[i], self.residuals[i]) for i, s in suspects.items()]
            )
        if np.asarray(self.order).dtype.kind == "M":
            self.axes_[1].tick_params("x", labelrotation=30)
        else:
            self.axes_[1].locator_params("x", integer=True)
        first.set_ylabel("Residual")
        return self


def residual_display(
    data: TrainingData,
    order: Any,
    rows: Sequence[int] = (),
    cls: type[ResidualDisplay] = ResidualDisplay,
) -> ResidualDisplay:
    """`rows` number the runs, if not from 0."""
    result = data.result
    runs = data.runs
    error_model = data.result.fit.error_model
    fitted = result.fit.regression.fitted(result.columns(runs.coded), runs.blocks)
    rows = rows or range(len(fitted))
    return cls(
        fitted=fitted,
        residuals=error_model.transform(data.response.values) - fitted,
        order=_read_order(rows if order is None else order, len(rows)),
        suspects={
            found.run: f"row {rows[found.run]}"
            for found in result.findings
            if isinstance(found, Outlier | SuspectRun)
        },
        response=error_model.name(data.response.name),
        order_label="Row" if order is None else "Order of the runs",
    )._about(result)


def _read_order(order: Any, n_runs: int) -> Any:
    values = to_array(order)
    if values.shape != (n_runs,):
        raise ValueError(
            f"order must have a value for each of the {n_runs} runs; got shape "
            f"{values.shape}."
        )
    if values.dtype.kind == "M":
        return values
    if all(isinstance(value, datetime.date) for value in values):
        return np.array([value.isoformat()[:19] for value in values], "datetime64[s]")
    return read_numbers(values, "order", "Give numbers or dates.")


def _split(ax: Any) -> Any:
    """Shrink an Axes to its left half, and return a new one in the right."""
    if (place := ax.get_subplotspec()) is not None:
        left, right = place.subgridspec(1, 2)
        ax.set_subplotspec(left)
        return ax.figure.add_subplot(right, sharey=ax)
    x, y, width, height = ax.get_position().bounds
    ax.set_position([x, y, 0.45 * width, height])
    return ax.figure.add_axes([x + 0.55 * width, y, 0.45 * width, height], sharey=ax)
