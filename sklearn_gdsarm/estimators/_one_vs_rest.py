"""Feature selection for a response of several classes."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from sklearn.base import MetaEstimatorMixin, clone
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import Tags, get_tags
from sklearn.utils.metadata_routing import MetadataRouter, MethodMapping
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.parallel import Parallel, delayed
from sklearn.utils.validation import check_is_fitted, has_fit_parameter

from .._messages import Message
from .._typing import BoolArray, FloatArray
from .._validation import check_n_jobs, held_warnings, quoted, refuse, warn
from .._warnings import SlowFitWarning
from ..tables._response import read_labels
from ..tables._warnings import warn_of_shuffled_index
from ._base import BaseSelector, warn_ahead
from ._tabular import NO_VALIDATION, TabularEstimator

Held = list[tuple[Message, type[Warning]]]

# A class of fewer rows is more often a slip than a class, and can support no column.
_FEWEST_ROWS = 5


class OneVsRestSelector(SelectorMixin, MetaEstimatorMixin, TabularEstimator):
    """Keep the columns that a selector keeps for any class against the rest.

    The selection does not depend on how the classes are named. A warning that several
    classes give is given once.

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
    feature_importances_ : ndarray of shape (n_features,)
        The mean of those of the clones, if they have any.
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

    __metadata_request__fit: ClassVar = {"groups": False}

    def __init__(self, selector: Any, n_jobs: int | None = None) -> None:
        self.selector = selector
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any, groups: Any = None) -> OneVsRestSelector:
        """Fit a clone of the selector to each class against the rest.

        Parameters
        ----------
        X : array-like or data frame of shape (n_samples, n_features)
            Passed to the clones as it is.
        y : array-like of shape (n_samples,)
            The class of each row.
        groups : array-like of shape (n_samples,), default=None
            Passed to the clones: the rows that may share their errors.

        Returns
        -------
        object
            The fitted selector. If `fit` fails, the selector is left unfitted.
        """
        with self._all_or_nothing():
            if not hasattr(self.selector, "get_support"):
                raise refuse("selector", self.selector, "a feature selector", False)
            check_n_jobs(self.n_jobs)
            table = self._read_training_table(X, fewest_runs=2)
            labels = read_labels(y, table.n_runs)
            warn_of_shuffled_index(X, y)
            self.classes_ = _find_classes(labels)
            params = self._fit_params(groups)
            ys = [labels == label for label in self.classes_]
            is_slow = isinstance(self.selector, BaseSelector) and warn_ahead(
                self.selector, X, ys, groups
            )
            fits = Parallel(self.n_jobs)(
                delayed(_fit_one)(clone(self.selector), X, own, params) for own in ys
            )
            self.estimators_ = [fitted for fitted, _ in fits]
            held = [
                [w for w in own if not (is_slow and w[1] is SlowFitWarning)]
                for _, own in fits
            ]
            _warn_once(self.classes_.tolist(), held)
        return self

    def transform(self, X: Any) -> Any:
        """Reduce X to the columns that any class keeps.

        Parameters
        ----------
        X : array-like or data frame of shape (n_samples, n_features)
            A table with the columns seen in `fit`.

        Returns
        -------
        array or data frame of shape (n_samples, n_selected)
            Those columns with whatever they hold, missing values included.
        """
        return self._pick_columns(X, self.get_support())

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Name the columns that `transform` returns.

        Parameters
        ----------
        input_features : array-like of str, default=None
            The names of the input columns, if `fit` saw none.

        Returns
        -------
        ndarray of str
            The names of the columns that any class keeps.
        """
        names = np.array(self._input_names(input_features), dtype=object)
        return names[self.get_support()]

    @property
    def feature_importances_(self) -> FloatArray:
        """The mean importance of each column over the classes."""
        check_is_fitted(self, "estimators_")
        return np.mean([own.feature_importances_ for own in self.estimators_], axis=0)

    def get_metadata_routing(self) -> MetadataRouter:
        """Ask for `groups` if this selector does, or the one that it wraps.

        Returns
        -------
        MetadataRouter
            The requests of both.
        """
        router = MetadataRouter(owner=type(self).__name__)
        mapping = MethodMapping()
        for caller in "fit", "fit_transform":
            mapping.add(caller=caller, callee="fit")
        return router.add_self_request(self).add(
            selector=self.selector, method_mapping=mapping
        )

    def _fit_params(self, groups: Any) -> dict[str, Any]:
        if groups is None:
            return {}
        if not has_fit_parameter(self.selector, "groups"):
            raise TypeError(
                f"{type(self.selector).__name__} takes no groups. Wrap a GDSSelector "
                "or a GDSARMSelector."
            )
        return {"groups": groups}

    def _get_support_mask(self) -> BoolArray:
        check_is_fitted(self, "estimators_")
        return np.any([fitted.get_support() for fitted in self.estimators_], axis=0)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Release 0.5.0 left `set_output` to scikit-learn alone.
        container = state.get("_sklearn_output_config", {}).get("transform")
        super().__setstate__({"_container": container, **state} if container else state)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        inner = get_tags(self.selector).input_tags
        tags.no_validation = NO_VALIDATION
        tags.target_tags.required = True
        tags.input_tags.sparse = inner.sparse
        tags.input_tags.allow_nan = inner.allow_nan
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags


def _find_classes(labels: NDArray[Any]) -> NDArray[Any]:
    check_classification_targets(labels)
    classes, counts = np.unique(labels, return_counts=True)
    if len(classes) < 2:
        raise ValueError("y has only one class. Give rows of at least two.")
    if small := classes[counts < _FEWEST_ROWS].tolist():
        warn(
            f"These classes have fewer than {_FEWEST_ROWS} rows, so any column kept "
            f"for them is likely to be chance: {quoted(small)}. Correct the label if "
            "it is a slip. Otherwise merge the class with another, or drop its rows."
        )
    return classes


def _fit_one(
    selector: Any, X: Any, y: BoolArray, params: dict[str, Any]
) -> tuple[Any, Held]:
    with held_warnings() as held:
        return selector.fit(X, y, **params), held


def _warn_once(classes: list[Any], held: list[Held]) -> None:
    """Give each warning once, and name its classes unless it is of all."""
    sources = defaultdict(list)
    for label, own in zip(classes, held, strict=True):
        for warning in own:
            sources[warning].append(label)
    for (message, category), labels in sources.items():
        whose = "" if labels == classes else f" (For the class {quoted(labels)}.)"
        warn(Message(message, whose), category)
