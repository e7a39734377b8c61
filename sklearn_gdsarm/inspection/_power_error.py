"""Power and error from a simulation study."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._typing import FloatArray
from ._plotting import MARKERS, Display, label_ticks, legend_beside, styled


class PowerErrorDisplay(Display):
    """Each selector's power (solid) and false-positive rate (dashed), by scenario.

    The bars reach two standard errors to either side.

    Parameters
    ----------
    selectors : list of str
        The names of the selectors.
    scenarios : list of str
        The names of the scenarios.
    power : ndarray of shape (n_selectors, n_scenarios)
        The share of the important factors that are found.
    power_se : ndarray of shape (n_selectors, n_scenarios)
        The standard error of the power.
    error : ndarray of shape (n_selectors, n_scenarios)
        The false-positive rate: the share of the other factors that are selected.
    error_se : ndarray of shape (n_selectors, n_scenarios)
        The standard error of that rate.

    Attributes
    ----------
    power_, error_ : list of matplotlib ErrorbarContainer
        Each selector's two lines.
    ax_ : matplotlib Axes
        The axes that were drawn on.
    figure_ : matplotlib Figure
        Their figure.

    See Also
    --------
    sklearn_gdsarm.simulation.screening_study : Run the study.

    Examples
    --------
    >>> from sklearn_gdsarm import GDSSelector
    >>> from sklearn_gdsarm.inspection import PowerErrorDisplay
    >>> from sklearn_gdsarm.simulation import make_screening, screening_study
    >>> X = make_screening(12, 8, random_state=0)[0]
    >>> study = screening_study(GDSSelector(), X, scenarios=["S1"], n_responses=3)
    >>> display = PowerErrorDisplay.from_study(study)
    >>> display.power.shape
    (1, 1)
    """

    def __init__(
        self,
        *,
        selectors: list[str],
        scenarios: list[str],
        power: FloatArray,
        power_se: FloatArray,
        error: FloatArray,
        error_se: FloatArray,
    ) -> None:
        self.selectors = selectors
        self.scenarios = scenarios
        self.power = power
        self.power_se = power_se
        self.error = error
        self.error_se = error_se

    @classmethod
    def from_study(
        cls, result: Any, *, ax: Any = None, line_kwargs: dict[str, Any] | None = None
    ) -> PowerErrorDisplay:
        """Draw the result of `screening_study`.

        Parameters
        ----------
        result : StudyResult
            The study.
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        line_kwargs : dict, default=None
            Passed to ``errorbar``.

        Returns
        -------
        PowerErrorDisplay
            The Display, drawn.
        """
        return cls(
            selectors=result.selectors,
            scenarios=result.scenarios,
            power=result.power,
            power_se=result.power_se,
            error=result.error,
            error_se=result.error_se,
        ).plot(ax=ax, line_kwargs=line_kwargs)

    def plot(
        self, ax: Any = None, *, line_kwargs: dict[str, Any] | None = None
    ) -> PowerErrorDisplay:
        """Draw the Display.

        Parameters
        ----------
        ax : matplotlib Axes, default=None
            Where to draw. None makes a new figure.
        line_kwargs : dict, default=None
            Passed to ``errorbar``.

        Returns
        -------
        PowerErrorDisplay
            The Display, drawn.
        """
        ax = self._axes(ax, 8, 4.5)
        self.power_, self.error_ = [], []
        for i in range(len(self.selectors)):
            x = np.arange(len(self.scenarios)) + 0.05 * (
                i - (len(self.selectors) - 1) / 2
            )
            style: dict[str, Any] = {
                "color": f"C{i}",
                "marker": MARKERS[i % len(MARKERS)],
            }
            style = styled(line_kwargs, **style)
            power_bars = 2 * np.nan_to_num(self.power_se[i])
            self.power_.append(ax.errorbar(x, self.power[i], power_bars, **style))
            style = styled({"linestyle": "--", "markerfacecolor": "white"}, **style)
            error_bars = 2 * np.nan_to_num(self.error_se[i])
            self.error_.append(ax.errorbar(x, self.error[i], error_bars, **style))
        handles = [power.lines[0] for power in self.power_]
        for linestyle in ("-", "--"):
            handles += ax.plot([], [], color="black", linestyle=linestyle)
        legend_beside(ax, handles, [*self.selectors, "power", "false-positive rate"])
        slanted = (
            {"rotation": 30, "ha": "right"} if max(map(len, self.scenarios)) > 8 else {}
        )
        label_ticks(ax.xaxis, self.scenarios, (), **slanted)
        ax.set(
            xlabel="Scenario", ylabel="Share of factors selected", ylim=(-0.03, 1.03)
        )
        ax.grid(axis="y", color="0.92")
        return self
