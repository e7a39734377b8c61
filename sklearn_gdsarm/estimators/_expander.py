"""Coded main effects and two-factor interactions."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sklearn.utils.random import sample_without_replacement

from .._limits import MAX_CELLS, MAX_FACTORS, MAX_WIDE_FACTORS, check_limit
from .._typing import BoolArray, IntArray, Seed
from .._validation import check_list, make_rng
from ..design._curvature import curved_factors
from ..design._effect import BEND_WORDS, Effect
from ..design._effects import Effects, count_pairs, list_effects, list_mains
from ..design._pairs import count_column_pairs, number_pairs, pairs_at
from ..design._shares import check_nint, count_interactions
from ..roles._suspects import warn_of_odd_columns
from ..tables._coding import (
    Coding,
    apply_coding,
    check_width,
    count_columns,
    is_numeric,
    is_used,
)
from ._coded import CodedEstimator
from ._docstrings import with_shared_entries

_BEND = re.compile(r"(max|min)\((.+), ([+-]?\d+\.?\d*(e[+-]?\d+)?)\)")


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
        ``active_effects_``. A bend, such as ``"max(age, 45)"``, has its knot where the
        name says. Cannot be combined with `nint`.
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
            if self.nint is None and self.terms is None:  # before a value is read
                _check_size(table.n_runs, count_pairs(self.n_features_in_ + 1))
            self._learn_coding(table)
            check_width(self.coding_, table.n_runs, MAX_WIDE_FACTORS)
            self.curved_factors_ = []
            self._bends_: list[tuple[Any, ...]] = []
            if self.curvature:
                coded = apply_coding(self.coding_, table)
                self.curved_factors_ = curved_factors(
                    self.coding_, coded, self.curvature
                )
            if self.terms is None:
                self._draw(rng, table.n_runs)
            else:
                self._find_terms()
            _check_size(table.n_runs, len(self._positions_))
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
        table, coded = self._code_new_table(X)
        _check_size(table.n_runs, len(self._positions_))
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
        effects = self._effects()
        n_mains = len(effects.owner)
        pairs = effects.columns[effects.is_interaction]
        unlisted = count_column_pairs(effects.widths) - len(pairs)
        places = np.arange(len(effects)) + unlisted * ~effects.is_main
        places[effects.is_interaction] = n_mains + number_pairs(effects.owner, pairs)
        if indices:
            return np.sort(places[self._positions_])
        mask = np.zeros(len(effects) + unlisted, dtype=bool)
        mask[places[self._positions_]] = True
        return mask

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

    def _list_effects(self) -> Effects:
        return self._with_bends(self.curved_factors_)

    def _with_bends(self, curved: list[str]) -> Effects:
        knots = {Effect(*fields): knot for *fields, knot in self._bends_}
        effects = list_effects(self.coding_, curved, self._pairs_, None, knots)
        return replace(effects, knot_names=knots)

    def _is_wide(self) -> bool:
        """Tell whether the pairs are too many to list, so that only some are."""
        return count_columns(self.coding_) > MAX_FACTORS

    def _find_terms(self) -> None:
        """Look `terms` up, and make candidates of the squares among them."""
        numeric = [
            f for f, r in self.coding_.items() if is_numeric(r) or not is_used(r)
        ]
        self._pairs_ = None
        terms = check_list("terms", self.terms, "a list of effect names")
        self._bends_ = list(_spelled_bends(self.coding_, terms))
        if self._is_wide():
            self._pairs_ = _spelled_pairs(list_mains(self.coding_), terms)
        possible = self._with_bends(numeric)
        found = possible.find("terms", self.terms)
        squared = possible.parents[found[possible.is_square[found]], 0]
        curved = {*self.curved_factors_, *(possible.factors[j] for j in squared)}
        self.curved_factors_ = [name for name in self.coding_ if name in curved]
        self._positions_ = self._list_effects().places(possible.keys(found))

    def _draw(self, rng: np.random.RandomState, n_runs: int) -> None:
        mains = list_mains(self.coding_)
        used = np.array([is_used(rule) for rule in self.coding_.values()])
        columns = np.flatnonzero(used[mains.owner])
        total = count_column_pairs(mains.widths[used])
        count = total if self.nint is None else count_interactions(self.nint, total)
        _check_size(n_runs, len(columns) + count + len(self.curved_factors_))
        if self.nint is None:
            numbers = np.arange(total)
        elif self._is_wide():
            numbers = sample_without_replacement(total, count, random_state=rng)
        else:
            numbers = rng.permutation(total)[:count]
        pairs = columns[pairs_at(mains.owner[columns], np.sort(numbers))]
        self._pairs_ = pairs if self._is_wide() else None
        built = list_effects(self.coding_, self.curved_factors_, pairs)
        offered = used[built.parents[:, 0]]
        chosen = built.kind[offered], built.columns[offered]
        self._positions_ = self._list_effects().locate(*chosen)


def _spelled_pairs(mains: Effects, terms: list[Any]) -> IntArray:
    """List the pairs of coded columns that these names could mean."""
    places = {name: i for i, name in enumerate(mains.names)}
    places = {f"({name})": i for name, i in places.items()} | places
    pairs = set()
    for term in map(str, terms):
        for colon in (k for k, letter in enumerate(term) if letter == ":"):
            i, j = sorted(places.get(x, -1) for x in (term[:colon], term[colon + 1 :]))
            if i >= 0 and mains.owner[i] != mains.owner[j]:
                pairs.add((i, j))
    return np.array(sorted(pairs), dtype=np.intp).reshape(-1, 2)


def _spelled_bends(
    coding: dict[str, Coding], terms: list[Any]
) -> Iterator[tuple[Any, ...]]:
    """Yield the fields of each bend among these names, and its knot as written."""
    names = list_mains(coding).names
    kinds = {word: kind for kind, word in BEND_WORDS.items()}
    for term in map(str, terms):
        if term in coding or not (match := _BEND.fullmatch(term)):
            continue
        word, name, written = match.group(1, 2, 3)
        if (rule := coding.get(name)) and is_numeric(rule):
            knot = 2 * (float(written) - rule["low"]) / (rule["high"] - rule["low"]) - 1
        elif rule and rule["kind"] == "constant":
            knot = 0.0
        else:
            continue
        yield *Effect.bend(kinds[word], names.index(name), knot), written


def _check_size(n_runs: int, n_effects: int) -> None:
    remedy = "Set nint or terms, or use fewer rows."
    check_limit(n_runs * n_effects, MAX_CELLS, "Output size, runs x effects", remedy)
