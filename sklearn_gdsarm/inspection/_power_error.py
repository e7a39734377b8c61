"""Power and error from a simulation study."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._typing import FloatArray
from ._plotting import MARKERS, Display, label_ticks, legend_beside


class PowerErrorDisplay(Display):
    """Each selector's power (solid) and error (dashed) in each scenario.

    The bars reach two standard errors to either side.

    Parameters
    ----------
    selectors : list of str
    scenarios : list of str
    power : ndarray of shape (n_selectors, n_scenarios)
    power_se : ndarray of shape (n_selectors, n_scenarios)
    error : ndarray of shape (n_selectors, n_scenarios)
    error_se : ndarray of shape (n_selectors, n_scenarios)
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
    def from_study(cls, result: Any, *, ax: Any = None) -> PowerErrorDisplay:
        """Draw the result of `screening_study`, on `ax` or on a new figure."""
        return cls(
            selectors=result.selectors,
            scenarios=result.scenarios,
            power=result.power,
            power_se=result.power_se,
            error=result.error,
            error_se=result.error_se,
        ).plot(ax=ax)

    def plot(self, ax: Any = None) -> PowerErrorDisplay:
        """Draw on `ax`, or on a new figure, and return the Display."""
        ax = self._axes(ax, 8, 4.5)
        handles = []
        for i in range(len(self.selectors)):
            x = np.arange(len(self.scenarios)) + 0.05 * (
                i - (len(self.selectors) - 1) / 2
            )
            style = {"color": f"C{i}", "marker": MARKERS[i % len(MARKERS)]}
            power = ax.errorbar(
                x, self.power[i], 2 * np.nan_to_num(self.power_se[i]), **style
            )
            ax.errorbar(
                x,
                self.error[i],
                2 * np.nan_to_num(self.error_se[i]),
                linestyle="--",
                markerfacecolor="white",
                **style,
            )
            handles.append(power.lines[0])
        for linestyle in ("-", "--"):
            handles += ax.plot([], [], color="black", linestyle=linestyle)
        legend_beside(ax, handles, [*self.selectors, "power", "error"])
        slanted = (
            {"rotation": 30, "ha": "right"} if max(map(len, self.scenarios)) > 8 else {}
        )
        label_ticks(ax.xaxis, self.scenarios, (), **slanted)
        ax.set(
            xlabel="Scenario", ylabel="Share of factors selected", ylim=(-0.03, 1.03)
        )
        ax.grid(axis="y", color="0.92")
        return self
