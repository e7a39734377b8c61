"""Feature selection with interactions, for screening experiments and wide tables."""

from . import inspection, simulation
from ._version import __version__ as __version__
from ._warnings import DataWarning, SlowFitWarning
from .checks._anova import anova
from .checks._anova_table import AnovaTable
from .dantzig._path import dantzig_path
from .estimators._averaging import ModelAveragingSelector
from .estimators._expander import InteractionExpander
from .estimators._gds import GDSSelector
from .estimators._gdsarm import GDSARMSelector
from .estimators._one_vs_rest import OneVsRestSelector
from .estimators._tuning import AllRuns, evidence_score
from .files._read import read_experiment
from .planning._advice import BestSettings
from .planning._best import best_settings
from .planning._follow_up import follow_up
from .planning._forecast import Forecast, forecast
from .planning._plan import Plan
from .regression._lack_of_fit import LackOfFitWarning
from .roles._suspects import RoleWarning

__all__ = [
    "AllRuns",
    "AnovaTable",
    "BestSettings",
    "DataWarning",
    "Forecast",
    "GDSARMSelector",
    "GDSSelector",
    "InteractionExpander",
    "LackOfFitWarning",
    "ModelAveragingSelector",
    "OneVsRestSelector",
    "Plan",
    "RoleWarning",
    "SlowFitWarning",
    "anova",
    "best_settings",
    "dantzig_path",
    "evidence_score",
    "follow_up",
    "forecast",
    "inspection",
    "read_experiment",
    "simulation",
]
