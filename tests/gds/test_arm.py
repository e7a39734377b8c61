import numpy as np
from scipy.stats import chisquare

from sklearn_gdsarm.gds._arm import (
    frequent_effects,
    majority_model,
)
from sklearn_gdsarm.gds._repetitions import draw_interactions

from ..helpers import candidates_of, fraction


def test_votes():
    c = candidates_of(fraction(4), np.arange(16))
    models = [(0, 2, 3), (1, 2, 3), (1, 2, 3), (0, 2)]
    assert frequent_effects(models, 2) == [2, 3, 0, 1]
    assert majority_model(c, models, None) == (2, 3)


def test_interactions_are_drawn_uniformly():
    seeds = np.random.default_rng(0).integers(2**62, size=20_000)
    drawn = np.sort(draw_interactions(seeds, 7, 3), axis=1)
    subsets, counts = np.unique(drawn, axis=0, return_counts=True)
    assert len(subsets) == 35
    assert chisquare(counts).pvalue > 1e-4
