"""What every estimator does with a table: check it, code it and name its effects."""

import inspect
import sys
from abc import abstractmethod
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from sklearn import get_config
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from .._typing import FloatArray
from .._validation import quoted
from ..design._curvature import check_curvature
from ..design._effects import Effects
from ..results._access import HasCoding
from ..tables._coding import apply_coding, learn_coding
from ..tables._frames import as_rows
from ..tables._table import Table, find_columns, read_table
from ._migration import migrate

Self = TypeVar("Self", bound="CodedEstimator")


class CodedEstimator(HasCoding, TransformerMixin, BaseEstimator):
    """Base of the estimators that learn a coding of their input columns."""

    categorical: Any
    curvature: str | bool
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

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A subclass may have arguments without defaults; a pickle of it has those.
        arguments = inspect.signature(type(self)).parameters.values()
        defaults = {a.name: a.default for a in arguments if a.default is not a.empty}
        super().__setstate__(migrate(state, defaults, type(self).__name__))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True  # as OneHotEncoder gives; it is made dense
        return tags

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
        return table

    def _learn_coding(
        self, table: Table, block: Collection[int] = (), whole_plot: int | None = None
    ) -> None:
        check_curvature(self.curvature)
        categorical = find_columns("categorical", self.categorical, table.names)
        self.coding_ = learn_coding(table, categorical, block, whole_plot)

    @abstractmethod
    def _needed_factors(self) -> set[str]:
        """Name the columns that the output depends on."""

    def _read_new_table(self, X: Any) -> tuple[Table, FloatArray]:
        """Return a table that matches the one seen in `fit`, and its coded form."""
        check_is_fitted(self)
        table = read_table(as_rows(X, list(self.coding_)))
        if not table.named or table.names != list(self.coding_):
            self._check_other_columns(table)
        return table, apply_coding(self.coding_, table, self._needed_factors())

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
                f"{quoted(self.coding_)}. Give the same ones, in the same order."
            )

    def _input_names(self, input_features: Any) -> list[str]:
        check_is_fitted(self)
        known = list(self.coding_)
        if input_features is None:
            return known
        names = [str(name) for name in input_features]
        # To a ColumnTransformer, whole-number labels are no names: it passes x2, x3.
        renamed = all(name.isdigit() and name not in names for name in known)
        if hasattr(self, "feature_names_in_") and names != known and not renamed:
            raise ValueError("input_features is not equal to feature_names_in_.")
        if len(set(names)) != len(known) or len(names) != len(known):
            raise ValueError(
                "input_features should have length equal to number of features "
                f"({len(known)}), all different; got {len(set(names))}."
            )
        return names

    def _effects(self, input_features: Any = None) -> Effects:
        """Tabulate the effects of the table seen in `fit`, perhaps under new names."""
        names = self._input_names(input_features)
        return replace(self._list_effects(), factors=names)
