"""Feature selection for a response of several classes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.sparse import issparse
from sklearn.base import BaseEstimator, MetaEstimatorMixin, clone
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import Tags, get_tags
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.parallel import Parallel, delayed
from sklearn.utils.validation import check_is_fitted, validate_data

from .._typing import BoolArray
from .._validation import check_n_jobs, refuse
from ..tables._warnings import warn_of_shuffled_index


class OneVsRestSelector(SelectorMixin, MetaEstimatorMixin, BaseEstimator):
    """Keep the columns that a selector keeps for any class against the rest.

    The selection does not depend on how the classes are named.

    Parameters
    ----------
    selector : estimator
        A feature selector, of which a clone is fitted to each ``y == class``.
    n_jobs : int, default=None
        Workers for the classes, through joblib.

    Attributes
    ----------
    classes_ : ndarray of shape (n_classes,)
        The sorted labels.
    estimators_ : list of estimators
        The fitted clone for each class.
    n_features_in_ : int
        The number of input columns.
    feature_names_in_ : ndarray of str
        Their names, if X had any.

    See Also
    --------
    GDSARMSelector : Selects for one response, with interactions.

    Examples
    --------
    >>> from sklearn.datasets import load_wine
    >>> from sklearn_gdsarm import GDSSelector, OneVsRestSelector
    >>> X, y = load_wine(return_X_y=True)
    >>> selector = OneVsRestSelector(GDSSelector(threshold="0.1*max")).fit(X, y)
    >>> len(selector.estimators_)
    3
    """

    def __init__(self, selector: Any, n_jobs: int | None = None) -> None:
        self.selector = selector
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any) -> OneVsRestSelector:
        """Fit a clone of the selector to each class against the rest.

        Parameters
        ----------
        X : array-like or data frame of shape (n_samples, n_features)
            Passed to the clones as it is.
        y : array-like of shape (n_samples,)
            The class of each row.

        Returns
        -------
        object
            The fitted selector.
        """
        if not hasattr(self.selector, "get_support"):
            raise refuse("selector", self.selector, "a feature selector", False)
        check_n_jobs(self.n_jobs)
        if isinstance(X, Mapping) and not issparse(X):  # a DOK matrix is a dict
            raise TypeError(
                "X must be an array or a data frame; got a dict of columns. "
                "read_experiment gives a frame with as_frame=True."
            )
        warn_of_shuffled_index(X, y)
        labels = validate_data(self, y=y)
        check_classification_targets(labels)
        classes = np.unique(labels)
        if len(classes) < 2:
            raise ValueError("y has only one class. Give rows of at least two.")
        self.estimators_ = Parallel(self.n_jobs)(
            delayed(clone(self.selector).fit)(X, labels == label) for label in classes
        )
        self.classes_ = classes
        validate_data(self, X, skip_check_array=True, y=y)
        return self

    def _get_support_mask(self) -> BoolArray:
        check_is_fitted(self, "estimators_")
        return np.any([fitted.get_support() for fitted in self.estimators_], axis=0)

    def __sklearn_tags__(self) -> Tags:
        tags, inner = super().__sklearn_tags__(), get_tags(self.selector).input_tags
        tags.target_tags.required = True
        tags.input_tags.sparse = inner.sparse
        tags.input_tags.allow_nan = inner.allow_nan
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags
