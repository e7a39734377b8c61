"""Learn the coding of a table, apply it to new ones, and name their effects."""

import inspect
from abc import abstractmethod
from collections.abc import Collection
from dataclasses import replace
from typing import Any

from sklearn.utils import Tags

from .._typing import FloatArray
from ..design._curvature import check_curvature
from ..design._effects import Effects
from ..results._access import HasCoding
from ..tables._coding import apply_coding, learn_coding
from ..tables._table import Table, find_columns
from ._migration import migrate
from ._tabular import TabularEstimator


class CodedEstimator(HasCoding, TabularEstimator):
    """Base of the estimators that learn a coding of their input columns."""

    categorical: Any
    curvature: str | bool

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A subclass may have arguments without defaults; a pickle of it has those.
        arguments = inspect.signature(type(self)).parameters.values()
        defaults = {a.name: a.default for a in arguments if a.default is not a.empty}
        super().__setstate__(migrate(state, defaults, type(self).__name__))

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True  # as OneHotEncoder gives; it is made dense
        return tags

    def _learn_coding(
        self, table: Table, block: Collection[int] = (), whole_plot: int | None = None
    ) -> None:
        check_curvature(self.curvature)
        categorical = find_columns("categorical", self.categorical, table.names)
        self.coding_ = learn_coding(table, categorical, block, whole_plot)

    @abstractmethod
    def _needed_factors(self) -> set[str]:
        """Name the columns that the output depends on."""

    def _means(self) -> FloatArray | None:
        """Return those of the coded columns, if a new level is to be accepted."""
        return None

    def _code_new_table(self, X: Any) -> tuple[Table, FloatArray]:
        """Return a table that matches the one seen in `fit`, and its coded form."""
        table = self._read_new_table(X)
        return table, apply_coding(
            self.coding_, table, self._needed_factors(), self._means()
        )

    def _effects(self, input_features: Any = None) -> Effects:
        """Tabulate the effects of the table seen in `fit`, perhaps under new names."""
        names = self._input_names(input_features)
        return replace(self._list_effects(), factors=names)
