import joblib
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal, assert_equal
from scipy.stats import sem
from sklearn.base import BaseEstimator
from sklearn.feature_selection import RFECV, SelectFromModel, SelectKBest, f_regression
from sklearn.linear_model import Lasso, LinearRegression
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline

from sklearn_gdsarm import GDSARMSelector, GDSSelector, InteractionExpander
from sklearn_gdsarm.simulation import make_screening, screening_study

from ..helpers import factorial, fraction, load_design


class TakeFirst(BaseEstimator):
    def __init__(self, count):
        self.count = count

    def fit(self, X, y):
        self.support_ = np.arange(X.shape[1]) < self.count
        return self

    def get_support(self):
        return self.support_


def test_response_is_built_from_the_reported_effects():
    design = load_design("n18_m22") * 15 + 165
    X, y, effects = make_screening(
        design=design, n_interactions=2, noise=0, random_state=0
    )
    assert X is design
    columns = InteractionExpander(terms=list(effects)).fit_transform(X)
    intercept = y - columns @ list(effects.values())
    assert_allclose(intercept, intercept[0])


@pytest.mark.parametrize(
    ("heredity", "parents"), [(None, {0, 1, 2}), ("weak", {1, 2}), ("strong", {2})]
)
def test_distribution_of_effects(heredity, parents):
    seen, coef = set(), []
    for seed in range(150):
        effects = make_screening(
            design=fraction(5), n_main=2, heredity=heredity, random_state=seed
        )[2]
        *mains, pair = effects
        seen.add(len(set(pair.split(":")) & set(mains)))
        coef += effects.values()
    assert seen == parents
    assert np.mean(np.abs(coef)) == pytest.approx(5, abs=0.2)
    assert np.std(np.abs(coef)) == pytest.approx(1, abs=0.15)
    assert np.mean(np.sign(coef)) == pytest.approx(0, abs=0.2)


def test_made_design_is_balanced_and_better_than_random():
    X = make_screening(18, 22, random_state=0)[0]
    assert_array_equal(X.sum(axis=0), 0)
    # E(s²) is about 19 for random balanced columns.
    assert np.mean((X.T @ X)[np.triu_indices(22, 1)] ** 2) < 10


@pytest.mark.parametrize(
    "options",
    [
        {"n_main": 23},
        {"n_interactions": 4, "heredity": "strong"},
        {"noise": -1},
        {"n_runs": 1},
        {"heredity": "some"},
    ],
)
def test_make_screening_names_the_bad_argument(options):
    with pytest.raises(ValueError, match=f"^{next(iter(options))}"):
        make_screening(**options)


@pytest.mark.slow
def test_power_error_and_standard_errors_of_a_known_rule():
    """Taking 4 of 8 factors blindly catches a hypergeometric number of 3."""
    result = screening_study(
        [TakeFirst(4), TakeFirst(8)],
        load_design("n12_m8"),
        scenarios=["S1", "noise"],
        n_responses=400,
        random_state=0,
    )
    deviation = np.sqrt(4 * 3 / 8 * 5 / 8 * 4 / 7)
    assert result.power_se[0, 0] == pytest.approx(deviation / 3 / 20, rel=0.15)
    assert result.error_se[0, 0] == pytest.approx(deviation / 5 / 20, rel=0.15)
    assert_allclose(result.power, [[0.5, np.nan], [1, np.nan]], atol=0.05)
    assert_allclose(result.error, [[0.5, 0.5], [1, 1]], atol=0.03)
    assert result.selectors == ["TakeFirst 1", "TakeFirst 2"]
    assert result.to_frame().iloc[2].tolist() == ["TakeFirst 2", "S1", 1, 0, 1, 0]
    assert "TakeFirst 2  noise" in str(result)


def test_any_selector_and_own_scenarios():
    def one_pair(X, rng):
        return rng.normal(5 * X[:, 0] * X[:, 1]), np.arange(5) < 2

    selectors = {
        "best three": SelectKBest(f_regression, k=3),
        "lasso": make_pipeline(
            InteractionExpander(), SelectFromModel(Lasso(1.0)), LinearRegression()
        ),
    }
    scenarios = {"mains": (3, 0), "pair": one_pair}
    result = screening_study(
        selectors, fraction(5), scenarios=scenarios, n_responses=10, random_state=0
    )
    assert result.scenarios == ["mains", "pair"]
    assert_array_equal(result.power[:, 0], 1)
    assert result.power[0, 1] < result.power[1, 1] == 1
    assert_array_equal(result.error[1], 0)


def test_selectors_see_the_names_of_the_design():
    design = load_design("n12_m8").replace({-1: "low", 1: "high"})
    selector = GDSSelector(force=["x1", "x2"], threshold=1e9)
    for table in (design, design.to_dict("list")):
        result = screening_study(selector, table, scenarios="noise", n_responses=2)
        assert_array_equal(result.error, [[0.25]])


@pytest.mark.slow
def test_result_depends_on_neither_n_jobs_nor_the_other_scenarios(capsys):
    def study(**options):
        selector = GDSARMSelector(solver="simplex")
        return screening_study(
            selector, load_design("n12_m8"), n_responses=6, random_state=0, **options
        )

    expected = study()
    assert_equal(vars(study(n_jobs=2, verbose=1)), vars(expected))
    assert "42/42 responses" in capsys.readouterr().out
    with joblib.parallel_config(backend="threading"):
        assert_equal(vars(study(n_jobs=3)), vars(expected))
    assert_array_equal(study(scenarios=["S7"]).error, expected.error[:, 6:])


@pytest.mark.slow
def test_gds_reproduces_its_reference_figures():
    selector = GDSSelector(solver="simplex")
    result = screening_study(
        selector, load_design("n18_m22"), n_responses=100, random_state=0
    )
    assert result.power.mean() == pytest.approx(0.774, abs=0.03)
    assert result.error.mean() == pytest.approx(0.051, abs=0.015)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"selectors": LinearRegression()}, "LinearRegression is no selector"),
        ({"selectors": []}, "selectors must be"),
        ({"scenarios": ["S8"]}, "scenarios must be"),
        ({"scenarios": [(9, 0)]}, "n_main=9"),
        ({"scenarios": [lambda X, rng: (X[:, 0], [0])]}, "one boolean per factor"),
        ({"n_responses": 0}, "n_responses"),
        ({"design": np.ones((8, 8))}, "'x0' of the design is no factor"),
    ],
)
def test_study_names_the_bad_argument(options, message):
    arguments = {"selectors": GDSSelector(), "design": load_design("n12_m8"), **options}
    with pytest.raises((TypeError, ValueError), match=message):
        screening_study(**arguments)


def quick_study(selectors, design=None, **options):
    design = load_design("n12_m8") if design is None else design
    options = {"scenarios": ["S1"], "n_responses": 4, "random_state": 0, **options}
    return screening_study(selectors, design, **options)


def test_the_selector_after_an_expander_is_found():
    def best():
        return SelectKBest(f_regression, k=2)

    inner = make_pipeline(best(), "passthrough", LinearRegression())
    search = GridSearchCV(inner, {"selectkbest__k": [2]}, cv=2)
    result = quick_study(
        [make_pipeline(InteractionExpander(), last) for last in (best(), inner, search)]
    )
    assert np.ptp(result.power) == np.ptp(result.error) == 0
    assert result.error.max() < 0.6
    with pytest.raises(TypeError, match="SelectFromModel"):
        quick_study(make_pipeline(InteractionExpander(), Lasso()))


def test_splitters_are_seeded_but_not_modified():
    splitter = KFold(3, shuffle=True)
    selector = RFECV(LinearRegression(), cv=splitter)
    first, second = (quick_study(selector, effect_size=1, n_responses=8) for _ in "12")
    assert_equal(vars(first), vars(second))
    assert splitter.random_state is None


@pytest.mark.parametrize("has_pandas", [True, False])
def test_a_dict_design_suits_every_selector(has_pandas, monkeypatch):
    design = load_design("n12_m8")
    selectors = [SelectKBest(f_regression, k=3), GDSSelector(force=[design.columns[0]])]
    expected = vars(quick_study(selectors))
    monkeypatch.setattr("sklearn_gdsarm.tables._table.find_spec", lambda _: has_pandas)
    assert_equal(vars(quick_study(selectors, design.to_dict("list"))), expected)


def test_default_scenarios_are_those_that_fit():
    with pytest.warns(UserWarning, match="too large for 4 factors: 'S3'"):
        result = quick_study(GDSSelector(), fraction(4), scenarios=None)
    assert result.scenarios == ["S1", "S2", "S4", "S5", "S6", "S7"]


def test_a_huge_study_is_refused_at_once():
    with pytest.raises(ValueError, match=r"n_responses.*above the limit"):
        quick_study(GDSSelector(), n_responses=10**12)


@pytest.mark.parametrize("seed", range(4))
def test_squares_and_levels_act_as_they_are_named(seed):
    design = factorial(a=[1, 2, 3], wood=list("wxyz"), b=[0, 1], c=[5, 6, 7])
    _, y, effects = make_screening(
        design=design,
        n_interactions=2,
        n_squares=1,
        noise=0,
        effect_sd=0,
        random_state=seed,
    )
    *_, square = effects
    assert abs(effects[square]) == 10
    assert square.removesuffix("^2") in effects
    columns = InteractionExpander(terms=list(effects)).fit_transform(design)
    assert np.ptp(y - columns @ list(effects.values())) < 1e-9


def test_squares_need_three_levels():
    assert set(make_screening(n_squares=1)[0].ravel()) == {-1, 0, 1}
    with pytest.raises(ValueError, match="n_squares=1 is above the 0"):
        make_screening(design=fraction(4), n_squares=1)


def test_a_study_with_squares_labels_and_blocks():
    design = factorial(day=[1, 2, 3], lot=[1, 2, 3], a=[-1, 0, 1], b=[0, 1])
    roles = {"block": "day", "categorical": ["lot"]}
    selector = GDSSelector(threshold="0.1*max", **roles)
    result = quick_study(selector, design, scenarios=[(2, 0, 1)], noise=0.1, **roles)
    assert (result.power, result.error) == (1, 0)


def test_a_grid_is_its_cells_on_the_same_responses():
    selector = GDSARMSelector(solver="simplex")
    grid = [{"nint": [0, 0.6], "pkeep": [0.25]}, {"nint": [0]}]
    options = {"scenarios": ["S6"], "n_responses": 12}
    result = quick_study(selector, param_grid=grid, **options)
    alone = quick_study(GDSARMSelector(solver="simplex", nint=0.6), **options)
    assert_array_equal(result.power[1], alone.power[0])
    assert result.best_params == {"nint": 0.6, "pkeep": 0.25}
    assert result.rank.tolist() == [2, 1, 2]
    assert str(result).splitlines()[2].split()[:2] == ["1", "nint=0.6,"]
    assert selector.nint == "auto"
    with pytest.raises(ValueError, match="param_grid needs one selector"):
        quick_study([selector, selector], param_grid=grid)


def test_standard_errors_of_scores_and_gaps():
    truths = iter(np.eye(4, dtype=bool)[[0, 1, 1, 2, 3]])
    result = screening_study(
        TakeFirst(1),
        fraction(4),
        param_grid={"count": [1, 2]},
        scenarios=[lambda X, rng: (X[:, 0], next(truths))],
        n_responses=5,
    )
    scores = np.array([[3, -1, -1, -1, -1], [2, 2, 2, -2, -2]]) / 3
    assert_allclose(result.score, scores.mean(axis=1))
    assert_allclose(result.score_se, sem(scores, axis=1))
    assert_allclose(result.gap_se, [sem(scores[0] - scores[1]), 0])
