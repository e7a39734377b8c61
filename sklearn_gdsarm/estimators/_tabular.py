"""What every estimator does with the container of a table, and with its names."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np
from sklearn import get_config
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from .._typing import BoolArray, FloatArray
from .._validation import quoted, warn
from ..tables._frames import as_rows
from ..tables._table import Table, default_names, read_table

Self = TypeVar("Self", bound="TabularEstimator")

# A selector's `fit` refuses a missing value, and its `transform` reads no value at all.
# scikit-learn's `allow_nan` tag cannot say that, since it speaks of both. The tests run
# the checks that this tag turns off.
NO_VALIDATION = True


class TabularEstimator(TransformerMixin, BaseEstimator):
    """Base of the estimators, which all take the same tables."""

    n_features_in_: int

    def set_output(self: Self, *, transform: str | None = None) -> Self:
        """Set the container that `transform` returns.

        Parameters
        ----------
        transform : {"default", "pandas", "polars"}, default=None
            A frame keeps its columns' dtypes. None changes nothing.

        Returns
        -------
        object
            The estimator itself.
        """
        # `transform` must know this to keep dtypes, and scikit-learn's record of it
        # is private.
        if transform is not None:
            self._container = transform
        return super().set_output(transform=transform)

    def __sklearn_clone__(self: Self) -> Self:
        copy = super().__sklearn_clone__()
        return copy.set_output(transform=getattr(self, "_container", None))

    def _output_container(self) -> str:
        return getattr(self, "_container", None) or get_config()["transform_output"]

    def _indexed(self, columns: FloatArray, table: Table) -> Any:
        """Give pandas output its index: scikit-learn takes a Series for a column."""
        if self._output_container() == table.library == "pandas":
            return sys.modules["pandas"].DataFrame(columns, index=table.data.index)
        return columns

    @contextmanager
    def _all_or_nothing(self) -> Iterator[None]:
        """Leave the estimator unfitted unless the block runs to its end."""
        self._forget()
        try:
            yield
        except BaseException:
            self._forget()
            raise

    def _forget(self) -> None:
        for name in [name for name in vars(self) if name.endswith("_")]:
            delattr(self, name)

    def _read_training_table(self, X: Any, fewest_runs: int) -> Table:
        table = read_table(X)
        if table.n_runs < fewest_runs:
            raise ValueError(
                f"Too few runs: X has {table.n_runs} sample(s), and "
                f"{type(self).__name__} needs at least {fewest_runs}. Add runs, or "
                "leave more of them in each training fold."
            )
        self.n_features_in_ = len(table.names)
        if table.named:
            self.feature_names_in_ = np.array(table.names, dtype=object)
        if not table.has_text_labels:
            self._has_text_labels_ = False
        return table

    def _column_names(self) -> list[str]:
        if hasattr(self, "feature_names_in_"):
            return self.feature_names_in_.tolist()
        return default_names(self.n_features_in_)

    def _input_names(self, input_features: Any) -> list[str]:
        check_is_fitted(self)
        known = self._column_names()
        if input_features is None:
            return known
        names = [str(name) for name in input_features]
        # To a ColumnTransformer, labels that are no strings are no names: it passes x2
        # and x3. An old pickle does not say what its labels were.
        are_names = getattr(self, "_has_text_labels_", not "".join(known).isdigit())
        renamed = not are_names and set(names).isdisjoint(known)
        if hasattr(self, "feature_names_in_") and names != known and not renamed:
            raise ValueError("input_features is not equal to feature_names_in_.")
        if len(set(names)) != len(known) or len(names) != len(known):
            raise ValueError(
                "input_features should have length equal to number of features "
                f"({len(known)}), all different; got {len(set(names))}."
            )
        return names

    def _read_new_table(self, X: Any) -> Table:
        """Check that X has the columns that `fit` saw. No value is read."""
        check_is_fitted(self)
        names = self._column_names()
        table = read_table(as_rows(X, names))
        if not table.named or table.names != names:
            self._check_other_columns(table)
        return table

    def _pick_columns(self, X: Any, support: BoolArray) -> Any:
        table = self._read_new_table(X)
        warn_if_none(support)
        return table.take(np.flatnonzero(support), self._output_container())

    def _check_other_columns(self, table: Table) -> None:
        """Go by position if either table has no names, as scikit-learn does."""
        if table.library in ("pandas", "polars"):
            validate_data(self, table.data, skip_check_array=True, reset=False)
        elif not table.named or (
            table.library and not hasattr(self, "feature_names_in_")
        ):
            unnamed = np.empty((1, len(table.names)))
            validate_data(self, unnamed, skip_check_array=True, reset=False)
        fitted_with_names = hasattr(self, "feature_names_in_")
        if table.named and (fitted_with_names or not table.library):
            raise ValueError(
                f"X has the columns {quoted(table.names)}, but fit saw "
                f"{quoted(self._column_names())}. Give the same ones, in the same "
                "order."
            )


def warn_if_none(support: BoolArray) -> None:
    if not support.any():
        warn("No features were selected. Set min_factors=1 to always keep one.")
