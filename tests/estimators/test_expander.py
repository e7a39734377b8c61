import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sklearn_gdsarm import InteractionExpander

from ..helpers import all_effects, clear_experiment


def test_all_effects_in_order():
    X = clear_experiment()[0][["A", "B", "C"]]
    expander = InteractionExpander().fit(X)
    assert_array_equal(expander.transform(X), all_effects(X))
    assert list(expander.get_feature_names_out()) == [
        "A",
        "B",
        "C",
        "A:B",
        "A:C",
        "B:C",
    ]


@pytest.mark.parametrize(
    ("nint", "count"), [(0, 0), (1, 1), (0.2, 3), (1.0, 15), (99, 15)]
)
def test_random_interactions(nint, count):
    X, _ = clear_experiment()
    expander = InteractionExpander(nint=nint, random_state=0).fit(X)
    support = expander.get_support()
    assert support[:6].all()
    assert (len(support), support[6:].sum()) == (21, count)
    assert_array_equal(expander.transform(X), all_effects(X)[:, support])
    assert_array_equal(expander.get_support(indices=True), np.flatnonzero(support))


def test_the_seed_fixes_the_draw():
    X, _ = clear_experiment()
    draws = [
        tuple(InteractionExpander(nint=5, random_state=s).fit(X).get_support())
        for s in (0, 0, 1, 2)
    ]
    assert draws[0] == draws[1]
    assert len(set(draws)) > 1


def test_terms_keep_their_order():
    X, _ = clear_experiment()
    expander = InteractionExpander(terms=["D:A", "C"]).fit(X)
    assert_array_equal(expander.transform(X), np.c_[X.A * X.D, X.C])
    assert list(expander.get_feature_names_out()) == ["A:D", "C"]
    assert InteractionExpander(terms=[]).fit_transform(X).shape == (24, 0)


def test_terms_exclude_nint():
    with pytest.raises(ValueError, match="nint or terms, not both"):
        InteractionExpander(nint=1, terms=["A"]).fit(clear_experiment()[0])
