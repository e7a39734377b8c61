"""Simulated screening experiments, and the power and error of selectors on them."""

from ._make import make_screening
from ._result import StudyResult
from ._study import screening_study

__all__ = ["StudyResult", "make_screening", "screening_study"]
