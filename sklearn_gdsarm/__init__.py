"""Factor selection in screening experiments, for scikit-learn."""

from . import inspection, simulation
from .dantzig._path import dantzig_path
from .estimators._averaging import ModelAveragingSelector
from .estimators._expander import InteractionExpander
from .estimators._gds import GDSSelector
from .estimators._gdsarm import GDSARMSelector
from .files._read import read_experiment
from .planning._follow_up import follow_up
from .planning._plan import Plan
from .regression._lack_of_fit import LackOfFitWarning

__version__ = "0.2.0"

__all__ = [
    "GDSARMSelector",
    "GDSSelector",
    "InteractionExpander",
    "LackOfFitWarning",
    "ModelAveragingSelector",
    "Plan",
    "dantzig_path",
    "follow_up",
    "inspection",
    "read_experiment",
    "simulation",
]
