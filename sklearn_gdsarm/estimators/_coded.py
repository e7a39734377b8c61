"""What every estimator does with a table: check it, code it and name its effects."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from .._typing import FloatArray
from .._validation import quoted
from ..design._effects import effect_names
from ..tables._coding import Coding, apply_coding
from ..tables._table import Table, frame_library, read_table


class CodedEstimator(BaseEstimator):
    """Base of the estimators that learn a coding of their input columns."""

    coding_: dict[str, Coding]
    n_features_in_: int

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True  # as OneHotEncoder gives; it is made dense
        return tags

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
        validate_data(self, table.data, skip_check_array=True)
        if table.named:  # scikit-learn does not see the names in a dict
            self.feature_names_in_ = np.array(table.names, dtype=object)
        return table

    def _read_new_table(self, X: Any) -> tuple[Table, FloatArray]:
        """Return a table that matches the one seen in `fit`, and its coded form."""
        check_is_fitted(self)
        is_series = frame_library(X, "Series") == "pandas"
        if is_series and list(map(str, X.index)) == list(self.coding_):
            X = X.to_frame().T  # one run, as `frame.iloc[i]` gives it
        table = read_table(X)
        if not table.named or table.names != list(self.coding_):
            self._check_other_columns(table)
        return table, apply_coding(self.coding_, table)

    def _check_other_columns(self, table: Table) -> None:
        """Go by position if either table has no names, as scikit-learn does."""
        if table.library or not table.named:
            validate_data(self, table.data, skip_check_array=True, reset=False)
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
        if hasattr(self, "feature_names_in_") and names != known:
            raise ValueError("input_features is not equal to feature_names_in_.")
        if len(set(names)) != len(known) or len(names) != len(known):
            raise ValueError(
                "input_features should have length equal to number of features "
                f"({len(known)}), all different; got {len(set(names))}."
            )
        return names

    def _effect_names(self, input_features: Any = None) -> NDArray[np.object_]:
        return np.array(effect_names(self._input_names(input_features)), dtype=object)
