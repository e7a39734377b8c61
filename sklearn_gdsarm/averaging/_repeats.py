"""Whether rows with the same settings are replicates, or readings of one run."""

import numpy as np

from ..design._runs import Runs
from ..tables._response import Response
from ._error_models import INDEPENDENT, READING_RATIOS, REPEAT_RATIOS, WHOLE_PLOT_RATIOS

REPEATS = ("auto", "replicates", "readings")
# An error between runs shows only in contrasts that no effect needs. Smaller designs
# have too few of those, and the error would be taken for their real effects.
_FEWEST_FACTORS, _FEWEST_SETTINGS = 5, 12


def ratio_prior(runs: Runs, n_factors: int, repeats: str) -> dict[float, float]:
    """Return the variance ratios to average over, with their prior odds."""
    plots = runs.plots
    if runs.whole_plots:
        is_split = len(plots.sizes) > 1 and plots.sizes.max() > 1
        return WHOLE_PLOT_RATIOS if is_split else INDEPENDENT
    if repeats == "readings" and runs.repeats.sizes.max() > 1:
        return READING_RATIOS
    can_tell = n_factors >= _FEWEST_FACTORS and len(plots.sizes) >= _FEWEST_SETTINGS
    if repeats == "auto" and plots.are_mostly_repeats and can_tell:
        return REPEAT_RATIOS
    return INDEPENDENT


def are_copies(runs: Runs, response: Response, ratios: dict[float, float]) -> bool:
    """Tell whether repeats agree more closely than any of the ratios allows for.

    Where no shared error is weighed, that takes identical values.
    """
    repeats = runs.repeats
    if not repeats.are_mostly_repeats or response.is_binary:
        return False
    within = float(np.sum(repeats.within(response.unit[:, None]) ** 2))
    return within <= (1 / max(ratios) if max(ratios) else response.rss_floor)
