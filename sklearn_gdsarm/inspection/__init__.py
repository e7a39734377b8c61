"""The summary of a fitted selector, and pictures of its evidence.

The Displays need matplotlib (the ``plot`` extra). Each holds arrays, is filled by
``from_estimator`` (or ``from_study``), and can be drawn again with ``plot(ax=...)``.
"""

from ._contour import ContourDisplay
from ._correlation_map import CorrelationMapDisplay
from ._dantzig_path import DantzigPathDisplay
from ._evidence_bars import EvidenceDisplay
from ._half_normal import HalfNormalDisplay
from ._interaction import InteractionDisplay
from ._main_effects import MainEffectsDisplay
from ._model_raster import ModelRasterDisplay
from ._power_error import PowerErrorDisplay
from ._residuals import ResidualDisplay
from ._summary import Summary

__all__ = [
    "ContourDisplay",
    "CorrelationMapDisplay",
    "DantzigPathDisplay",
    "EvidenceDisplay",
    "HalfNormalDisplay",
    "InteractionDisplay",
    "MainEffectsDisplay",
    "ModelRasterDisplay",
    "PowerErrorDisplay",
    "ResidualDisplay",
    "Summary",
]
