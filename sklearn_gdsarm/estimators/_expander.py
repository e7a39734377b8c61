"""Coded main effects and two-factor interactions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._limits import MAX_CELLS, check_limit
from .._typing import BoolArray, IntArray, Seed
from .._validation import make_rng
from ..design._curvature import curved_factors
from ..design._effects import list_effects
from ..design._shares import check_nint, count_interactions
from ..roles._suspects import warn_of_odd_columns
from ..tables._coding import apply_coding, is_numeric, is_used
from ._coded import CodedEstimator
from ._docstrings import with_shared_entries


@with_shared_entries
class InteractionExpander(CodedEstimator):
    """Code the factors and add their two-factor interactions.

    The candidate effects are the main effects, then the pairs in lexicographic
    order, then any squares. A factor of three or more labels has a column for each,
    which is ``2 * (is_level - 1 / n_levels)``.

    The effects of a constant factor are left out, unless `terms` names them; they are
    then zero.

    Parameters
    ----------
    nint : int or float, default=None
        How many interactions to draw at random: a count, or a share in (0, 1] of
        all pairs. None takes them all.
    terms : list of str, default=None
        Build exactly these effects, in this order, such as a selector's
        ``active_effects_``. Cannot be combined with `nint`.
    curvature : "auto" or bool, default=False
        Whether to add squares, such as ``"heat^2"``: of numeric factors with three to
        five levels ("auto"), with three or more (True), or of none. `terms` can name
        a square regardless.
    {categorical}
    random_state : int or RandomState, default=None
        Draws the interactions.

    Attributes
    ----------
    {input_attributes}

    See Also
    --------
    GDSSelector : Selects among these columns.
    sklearn.preprocessing.PolynomialFeatures : Products of columns, without coding.

    Examples
    --------
    >>> from sklearn_gdsarm import InteractionExpander
    >>> runs = [[150, "no"], [180, "no"], [150, "yes"], [180, "yes"]]
    >>> expander = InteractionExpander().fit(runs)
    >>> expander.get_feature_names_out(["heat", "stir"]).tolist()
    ['heat', 'stir', 'heat:stir']
    >>> expander.transform([[150, "yes"], [172.5, "no"]])
    array([[-1. ,  1. , -1. ],
           [ 0.5, -1. , -0.5]])
    """

    def __init__(
        self,
        *,
        nint: int | float | None = None,
        terms: Sequence[str] | None = None,
        curvature: str | bool = False,
        categorical: Sequence[str | int] | None = None,
        random_state: Seed = None,
    ) -> None:
        self.nint = nint
        self.terms = terms
        self.curvature = curvature
        self.categorical = categorical
        self.random_state = random_state

    def fit(self, X: Any, y: Any = None) -> InteractionExpander:
        """Learn the coding and choose the effects.

        Parameters
        ----------
        X : array-like or data frame of shape (n_runs, n_factors)
            The design, as numbers in any units or as text.
        y : ignored
            Accepted so that the expander fits into a Pipeline.

        Returns
        -------
        object
            The estimator itself.
        """
        with self._all_or_nothing():
            check_nint(self.nint, None)
            if self.nint is not None and self.terms is not None:
                raise ValueError("Give nint or terms, not both.")
            rng = make_rng(self.random_state)
            table = self._read_training_table(X, fewest_runs=2)
            self._learn_coding(table)
            self.curved_factors_ = []
            if self.curvature:
                coded = apply_coding(self.coding_, table)
                self.curved_factors_ = curved_factors(
                    self.coding_, coded, self.curvature
                )
            if self.terms is None:
                self._positions_ = self._draw(rng)
            else:
                self._positions_ = self._find_terms()
            self._check_size(table.n_runs)
            warn_of_odd_columns(self.coding_, table, products=True)
        return self

    def transform(self, X: Any) -> Any:
        """Build the coded columns of the chosen effects.

        Parameters
        ----------
        X : array-like or data frame of shape (n_runs, n_factors)
            The design.

        Returns
        -------
        ndarray of shape (n_runs, n_effects)
            A column for each chosen effect.
        """
        table, coded = self._read_new_table(X)
        self._check_size(table.n_runs)
        return self._indexed(self._effects().build(coded, self._positions_), table)

    def get_support(self, indices: bool = False) -> BoolArray | IntArray:
        """Tell which of the candidate effects are built.

        Parameters
        ----------
        indices : bool, default=False
            Return positions instead of a mask.

        Returns
        -------
        ndarray
            A mask with one entry per candidate effect, or the rising positions.
        """
        mask = np.zeros(len(self._effects()), dtype=bool)
        mask[self._positions_] = True
        return np.flatnonzero(mask) if indices else mask

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Name the columns that `transform` returns.

        Parameters
        ----------
        input_features : array-like of str, default=None
            The names of the input columns, if `fit` saw none.

        Returns
        -------
        ndarray of str
            The names of the chosen effects.
        """
        names = self._effects(input_features).names
        return np.array(names, dtype=object)[self._positions_]

    def _needed_factors(self) -> set[str]:
        effects = self._effects()
        return {
            effects.factors[j] for j in np.unique(effects.parents[self._positions_])
        }

    def _find_terms(self) -> IntArray:
        """Look `terms` up, and make candidates of the squares among them."""
        numeric = [
            f for f, r in self.coding_.items() if is_numeric(r) or not is_used(r)
        ]
        possible = list_effects(self.coding_, numeric)
        found = possible.find("terms", self.terms)
        squared = possible.parents[found[possible.is_square[found]], 0]
        curved = {*self.curved_factors_, *(possible.factors[j] for j in squared)}
        self.curved_factors_ = [name for name in self.coding_ if name in curved]
        return self._effects().locate(possible.kind[found], possible.columns[found])

    def _draw(self, rng: np.random.RandomState) -> IntArray:
        effects = self._effects()
        used = np.array([is_used(rule) for rule in self.coding_.values()])
        offered = used[effects.parents].min(axis=1)
        if self.nint is not None:
            pairs = rng.permutation(np.flatnonzero(offered & effects.is_interaction))
            offered[pairs[count_interactions(self.nint, len(pairs)) :]] = False
        return np.flatnonzero(offered)

    def _check_size(self, n_runs: int) -> None:
        check_limit(
            n_runs * len(self._positions_),
            MAX_CELLS,
            "Output size, runs x effects",
            "Set nint or terms, or use fewer rows.",
        )
