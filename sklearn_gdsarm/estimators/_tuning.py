"""A score and a splitter with which GridSearchCV tunes on few runs."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from sklearn.model_selection import BaseCrossValidator
from sklearn.pipeline import Pipeline

from .._typing import IntArray
from ._dantzig_base import DantzigSelector


def evidence_score(estimator: Any, X: Any, y: Any) -> float:
    """Score a fitted selector by the evidence of its model. Higher is better.

    This is for ``scoring`` in a search with ``cv=AllRuns()``. The evidence is that of
    the runs that the selector was fitted to, so it compares only fits to the same runs
    and columns.

    Parameters
    ----------
    estimator : GDSARMSelector, GDSSelector or Pipeline
        A fitted selector. Of a Pipeline, the first such step is taken.
    X : ignored
        Accepted, as by every scorer.
    y : ignored
        Likewise.

    Returns
    -------
    float
        The selector's ``log_evidence_``.

    See Also
    --------
    AllRuns : The splitter to use with it.

    Examples
    --------
    >>> from sklearn_gdsarm import GDSSelector, evidence_score
    >>> from sklearn_gdsarm.simulation import make_screening
    >>> X, y, _ = make_screening(20, 10, n_interactions=0, random_state=0)
    >>> evidence_score(GDSSelector().fit(X, y), X, y) > 0
    True
    """
    for step in _steps(estimator):
        if isinstance(step, DantzigSelector):
            return step.log_evidence_
    raise TypeError(
        "evidence_score needs a GDSARMSelector or a GDSSelector, or a Pipeline with "
        f"one; got {type(estimator).__name__}."
    )


def _steps(estimator: Any) -> Iterator[Any]:
    if isinstance(estimator, Pipeline):
        for _, step in estimator.steps:
            yield from _steps(step)
    else:
        yield estimator


class AllRuns(BaseCrossValidator):
    """A splitter with one split, which trains and scores on every run.

    Use it with `evidence_score` only. A score of predictions would favour the largest
    model.

    See Also
    --------
    evidence_score : The score that needs no held-out runs.

    Examples
    --------
    >>> from sklearn_gdsarm import AllRuns
    >>> list(AllRuns().split([[1], [2], [3]]))
    [(array([0, 1, 2]), array([0, 1, 2]))]
    """

    def split(
        self, X: Any, y: Any = None, groups: Any = None
    ) -> Iterator[tuple[IntArray, IntArray]]:
        """Give the one split.

        Parameters
        ----------
        X : array-like or data frame of shape (n_runs, n_factors)
            The runs.
        y : ignored
            Accepted, as by every splitter.
        groups : ignored
            Likewise.

        Yields
        ------
        tuple of ndarray
            All the rows, twice.
        """
        n_runs = X.shape[0] if hasattr(X, "shape") else len(X)
        yield np.arange(n_runs), np.arange(n_runs)

    def get_n_splits(self, X: Any = None, y: Any = None, groups: Any = None) -> int:
        """Count the splits.

        Parameters
        ----------
        X : ignored
            Accepted, as by every splitter.
        y : ignored
            Likewise.
        groups : ignored
            Likewise.

        Returns
        -------
        int
            Always 1.
        """
        return 1
