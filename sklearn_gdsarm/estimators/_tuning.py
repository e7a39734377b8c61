"""A score and a splitter with which GridSearchCV tunes on few runs."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from sklearn.compose import ColumnTransformer, TransformedTargetRegressor
from sklearn.frozen import FrozenEstimator
from sklearn.model_selection import BaseCrossValidator
from sklearn.pipeline import FeatureUnion, Pipeline

from .._typing import IntArray
from .._validation import warn
from ..results._access import result_of, training_data
from ..tables._response import read_labels, read_response
from ._dantzig_base import DantzigSelector
from ._one_vs_rest import OneVsRestSelector

# A selector, and the response that reaches it.
Fitted = tuple[DantzigSelector, Any]


def evidence_score(estimator: Any, X: Any, y: Any) -> float:
    """Score a fitted selector by the evidence of its model. Higher is better.

    This is for ``scoring`` in a search with ``cv=AllRuns()``. The evidence is that of
    the runs that the selector was fitted to, so it compares only fits to the same runs
    and columns. It cannot score held-out rows, and warns if it is given any.

    Parameters
    ----------
    estimator : estimator
        A fitted GDSARMSelector or GDSSelector. It may be inside a Pipeline, a
        ColumnTransformer, a FeatureUnion, a TransformedTargetRegressor, a search, or
        another wrapper that keeps it as ``estimator_``. Of several, the first is taken.
        In a OneVsRestSelector, the evidence of the classes is added up.
    X : array-like or data frame of shape (n_runs, n_factors)
        The runs of the fit. They are only checked.
    y : array-like of shape (n_runs,)
        Their responses.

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
    found = list(_find_selectors(estimator, y))
    if not found:
        raise TypeError(
            "evidence_score needs a GDSARMSelector or a GDSSelector, or a Pipeline or "
            f"another wrapper with one; got {type(estimator).__name__}."
        )
    if len(found) > 1:
        warn(
            f"evidence_score takes only the first of these {len(found)} selectors, so "
            "it cannot tune the others.",
            UserWarning,
        )
    selector, response = found[0][0]
    if y is not None and not _was_fitted_to(
        selector, X if selector is estimator else None, response
    ):
        warn(
            "evidence_score ignores these rows, which are not those of the fit: it "
            "gives the evidence of the training rows. Use it with cv=AllRuns(). To "
            "score held-out rows, use a score of predictions, such as "
            "search.best_estimator_.score."
        )
    return sum(selector.log_evidence_ for selector, _ in found[0])


def _find_selectors(estimator: Any, y: Any) -> Iterator[list[Fitted]]:
    """Yield each selector: as a list of one, or of its clones for several classes."""
    if isinstance(estimator, DantzigSelector):
        yield [(estimator, y)]
    elif isinstance(estimator, OneVsRestSelector):
        labels = y if y is None else read_labels(y, len(y))
        clones = zip(estimator.estimators_, estimator.classes_, strict=True)
        if isinstance(estimator.estimators_[0], DantzigSelector):
            yield [(own, labels == label) for own, label in clones]
    elif isinstance(estimator, TransformedTargetRegressor):
        if y is not None:
            y = np.ravel(estimator.transformer_.transform(np.reshape(y, (-1, 1))))
        yield from _find_selectors(estimator.regressor_, y)
    else:
        for inner in _wrapped(estimator):
            yield from _find_selectors(inner, y)


def _wrapped(estimator: Any) -> list[Any]:
    if isinstance(estimator, Pipeline):
        return [step for _, step in estimator.steps]
    if isinstance(estimator, FeatureUnion):
        return [part for _, part in estimator.transformer_list]
    if isinstance(estimator, ColumnTransformer):
        return [part for _, part, _ in estimator.transformers_]
    if isinstance(estimator, FrozenEstimator):
        return [estimator.estimator]
    names = "best_estimator_", "estimator_"
    return [getattr(estimator, name) for name in names if hasattr(estimator, name)]


def _was_fitted_to(selector: DantzigSelector, X: Any, y: Any) -> bool:
    """Inside a wrapper X may have been changed, so there only y is compared."""
    result = result_of(selector)
    try:
        if X is not None:
            training_data(selector, X, y)
            return True
        values = read_response(y, result.n_runs, result.classes).values
    except ValueError:
        return False
    return result.fingerprint is None or np.allclose(
        values, result.fingerprint.y, atol=0
    )


class AllRuns(BaseCrossValidator):
    """A splitter with one split, which trains and scores on every run.

    Use it with `evidence_score` only. Any other score, such as the default R² of a
    search, is then taken on the training rows. That favours the largest model, noise
    included, and says nothing of new rows. The splitter cannot see the score, so it
    cannot warn of this.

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
