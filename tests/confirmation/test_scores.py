"""Every column has a score, selected or not."""

import numpy as np
import pytest

from sklearn_gdsarm import DataWarning
from sklearn_gdsarm.confirmation._weigher import Weigher
from sklearn_gdsarm.design._effect import Effect

from ..helpers import ARM, GDS, clear_experiment, normal_table, sample_of


@pytest.mark.parametrize("make", [ARM, GDS])
@pytest.mark.parametrize("classes", [False, True])
@pytest.mark.parametrize("m", [8, 60])
def test_selected_columns_score_what_the_model_loses(make, classes, m):
    X, rng = normal_table(600, m)
    y = 2 * X.x0 + X.x1 + 1.5 * X.x1 * X.x2 + rng.normal(size=600)
    selector = make(curvature=False).fit(X, y > 0 if classes else y)
    scores = selector.scores_
    evidence = selector.effect_evidence_
    assert selector.active_effects_ == ["x0", "x1", "x1:x2"]
    assert scores.shape == (m,)
    assert scores[[0, 2]] == pytest.approx([evidence["x0"], evidence["x1:x2"]])
    assert scores[1] > max(evidence["x1"], evidence["x1:x2"])
    assert np.isfinite(scores).all()
    assert scores[3:].max() <= 0


def test_others_score_about_what_their_best_effect_would_add():
    X, rng = normal_table(300, 12)
    y = X.x0 + rng.normal(size=300)
    selector = GDS(interactions=False, curvature=False).fit(X, y)
    weigher = Weigher(sample_of(X, y, curved=False))
    for j in range(1, 12):
        model = weigher.model([Effect.main(0), Effect.main(j)])
        [gain] = weigher.gains(model, [[Effect.main(j)]])
        assert selector.scores_[j] == pytest.approx(gain, abs=0.3)


@pytest.mark.parametrize("kind", ["slope", "square", "product"])
def test_a_near_miss_leads_the_others_and_a_twin_scores_low(kind):
    X, rng = normal_table(400, 8)
    X["x7"] = X.x0 + rng.normal(0, 0.3, 400)
    weak = {"slope": X.x1, "square": X.x1**2, "product": X.x1 * X.x0}[kind]
    known = np.column_stack([np.ones(400), X, X**2, X.mul(X.x0, axis=0)])
    noise = rng.normal(size=400)
    noise -= known @ np.linalg.lstsq(known, noise, rcond=None)[0]
    selector = GDS().fit(X, 3 * X.x0 + 0.14 * weak / weak.std() + noise)
    assert selector.important_factors_ == ["x0"]
    assert selector.scores_[7] < selector.scores_[1] < 0
    assert selector.scores_[1:].argmax() == 0


def test_a_design_with_a_block_a_constant_text_and_a_forced_factor():
    X, y = clear_experiment()
    X = X.assign(B=["ash", "elm", "oak"] * 8, day=[1, 2] * 12, same=1)
    with pytest.warns(DataWarning, match="constant"):
        selector = GDS(block="day", force=["E"]).fit(X, y)
    scores = dict(zip(X, selector.scores_, strict=True))
    assert min(scores["A"], scores["C"], scores["D"]) > 10
    assert scores["E"] == pytest.approx(selector.effect_evidence_["E"])
    assert scores["day"] == scores["same"] == min(scores.values()) < 0


def test_a_column_whose_curves_the_blocks_determine_has_a_score():
    X, rng = normal_table(18, 2)
    X = X.assign(day=np.arange(18) % 3, dose=np.arange(18) % 3)
    with pytest.warns(DataWarning):
        selector = GDS(mode="table", block="day").fit(X, X.x0 + rng.normal(0, 0.1, 18))
    assert np.isfinite(selector.scores_).all()


def test_a_column_that_max_factors_left_out_scores_high():
    X, rng = normal_table(300, 5)
    selector = GDS(max_factors=1).fit(X, 2 * X.x0 + X.x1 + rng.normal(size=300))
    assert selector.scores_[0] > selector.scores_[1] > 20


def test_more_columns_left_out_than_are_fitted_keep_their_order():
    X, rng = normal_table(3000, 32)
    sizes = np.r_[3, np.linspace(1.5, 0.8, 28), 0, 0, 0]
    y = X @ sizes + rng.normal(size=3000)
    scores = GDS(max_factors=1, curvature=False).fit(X, y).scores_
    assert scores[1:29].min() > 0 > scores[29:].max()
    rest = y - np.polyval(np.polyfit(X.x0, y, 1), X.x0)
    assert np.corrcoef(scores[1:29], X.corrwith(rest)[1:29] ** 2)[0, 1] > 0.98
