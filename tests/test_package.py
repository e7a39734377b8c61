"""The package's shape, and its promises to programs and pickles."""

import ast
import pickle
import re

import matplotlib.pyplot as plt
import pandas as pd
import pytest
import skops.io
from numpy.testing import assert_allclose
from sklearn import clone

import sklearn_gdsarm
from sklearn_gdsarm import (
    GDSARMSelector,
    ModelAveragingSelector,
    anova,
    best_settings,
    follow_up,
    forecast,
    read_experiment,
)
from sklearn_gdsarm.inspection import (
    CorrelationMapDisplay,
    EvidenceDisplay,
    HalfNormalDisplay,
    InteractionDisplay,
    MainEffectsDisplay,
    ModelRasterDisplay,
    ResidualDisplay,
)

from .helpers import COATING, ROOT, clear_experiment

PACKAGE = ROOT / "sklearn_gdsarm"
LAYERS = [
    "tables",
    "roles",
    "files",
    "design",
    "regression",
    "dantzig",
    "gds",
    "averaging",
    "shortlist",
    "confirmation",
    "results",
    "fitting",
    "checks",
    "planning",
    "inspection",
    "estimators",
    "simulation",
    "command",
]


def imports(path):
    nodes = ast.walk(ast.parse(path.read_text("utf-8")))
    return [node for node in nodes if isinstance(node, ast.ImportFrom)]


def test_imports_run_one_way():
    for rank, layer in enumerate(LAYERS):
        for path in (PACKAGE / layer).glob("*.py"):
            used = {
                node.module.partition(".")[0]
                for node in imports(path)
                if node.level == 2
            }
            assert not used & set(LAYERS[rank:]), path


def test_only_the_public_api_of_libraries_is_imported():
    for path in PACKAGE.rglob("*.py"):
        for node in imports(path):
            if node.level == 0 and node.module != "__future__":
                parts = [*node.module.split("."), *(name.name for name in node.names)]
                assert not any(part.startswith("_") for part in parts), path


def test_nothing_is_public_by_accident():
    assert all(path.name.startswith("_") for path in PACKAGE.rglob("*.py"))
    reference = (ROOT / "docs" / "api.md").read_text("utf-8")
    for module in (
        sklearn_gdsarm,
        sklearn_gdsarm.inspection,
        sklearn_gdsarm.simulation,
    ):
        public = {name for name in vars(module) if name[0] != "_"} - set(LAYERS)
        assert public == set(module.__all__) - set(LAYERS)
        assert all(f"{module.__name__}.{name}\n" in reference for name in public)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.parametrize(
    "path", sorted((ROOT / "tests" / "stored").glob("*.pkl")), ids=lambda p: p.stem
)
def test_estimators_stored_by_a_release_still_work(path):
    """Each file lists (estimator fitted to `clear_experiment`, its transform)."""
    X, y = clear_experiment()
    for estimator, transformed in pickle.loads(path.read_bytes()):
        assert_allclose(estimator.transform(X), transformed)
        assert "A" in estimator.get_feature_names_out()
        assert type(estimator).__name__ in repr(estimator)
        CorrelationMapDisplay.from_estimator(estimator, X)
        if hasattr(estimator, "summary"):
            assert estimator.score(X, y) == pytest.approx(estimator.summary().r2)
            assert "Important factors" in str(estimator.summary())
            assert anova(estimator, X, y).rows[0]["source"] == "A"
            assert "*A" in estimator.summary().equation
            EvidenceDisplay.from_estimator(estimator)
            ModelRasterDisplay.from_estimator(estimator)
            InteractionDisplay.from_estimator(estimator, X, y, ["A", "D"])
            HalfNormalDisplay.from_estimator(estimator, X, y)
            ResidualDisplay.from_estimator(estimator, X, y)
        if isinstance(estimator, ModelAveragingSelector | GDSARMSelector):
            assert follow_up(estimator, X, y).runs.shape == (4, 6)
            guess = forecast(estimator, X, y, X)
            assert ((guess.low < y) & (y < guess.high)).mean() > 0.8
            assert best_settings(estimator, X, y).settings["A"] == 1
        plt.close("all")
        if path.stem < "0.5" and hasattr(estimator, "shortlist"):
            assert estimator.shortlist is estimator.shortlist_ is None
            with pytest.raises(AttributeError, match="Fit it again"):
                estimator.feature_importances_.sum()
        if path.stem < "0.6" and hasattr(estimator, "mode"):
            assert estimator.mode == estimator.mode_ == "experiment"
        if path.stem < "0.7" and hasattr(estimator, "shortlist"):
            with pytest.raises(AttributeError, match=r"without scores_\. Fit it again"):
                estimator.scores_.sum()
        refitted = clone(estimator).fit(X, y)
        assert vars(refitted).keys() == vars(estimator).keys()
        assert_allclose(refitted.transform(X), transformed)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_stored_selectors_with_a_shortlist_or_classes_still_work():
    """The file lists (selector of 0.5.0, its y, its transform) on these runs."""
    X, _ = clear_experiment()
    stored = (ROOT / "tests" / "stored" / "0.5.0-selection.pickle").read_bytes()
    for selector, y, transformed in pickle.loads(stored):
        assert_allclose(selector.transform(X), transformed)
        assert_allclose(clone(selector).fit(X, y).transform(X), transformed)
        for own in getattr(selector, "estimators_", [selector]):
            assert "A shortlist of 4" in str(own.summary())
            assert own.feature_importances_[own.get_support()].all()
            assert own.log_evidence_ >= 0


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_stored_fits_to_a_table_still_work():
    """The file holds a table, its y, and (selector of 0.6.0, its predictions)."""
    stored = (ROOT / "tests" / "stored" / "0.6.0-table.pickle").read_bytes()
    X, y, fits = pickle.loads(stored)
    for selector, predicted in fits:
        assert selector.mode_ == "table"
        assert selector.active_effects_ == ["x0", "kind[b]", "x1:x2"]
        assert_allclose(selector.predict(X), predicted)
        assert_allclose(clone(selector).fit(X, y).predict(X), predicted)
        assert "observed table" in " ".join(str(selector.summary()).split())
        assert len(selector.transform(X)) == len(y)
        EvidenceDisplay.from_estimator(selector)
        MainEffectsDisplay.from_estimator(selector, X, y)
        plt.close("all")


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_stored_fits_with_bends_and_groups_still_work():
    """The file holds a table, y, and (estimator of 0.7.0, groups, its transform)."""
    stored = (ROOT / "tests" / "stored" / "0.7.0-table.pickle").read_bytes()
    X, y, fits = pickle.loads(stored)
    for estimator, groups, transformed in fits:
        assert "max(age, 45)" in estimator.get_feature_names_out()
        assert_allclose(estimator.transform(X), transformed)
        refitted = clone(estimator).fit(X, y, **({"groups": groups} if groups else {}))
        assert_allclose(refitted.transform(X), transformed)
        if hasattr(estimator, "summary"):
            text = " ".join(str(estimator.summary()).split())
            assert "age has a curve" in text
            assert ("that of 51 groups" in text) == bool(groups)
            assert estimator.score(X, y) == pytest.approx(estimator.summary().r2)
            assert_allclose(estimator.scores_, refitted.scores_)
            MainEffectsDisplay.from_estimator(estimator, X, y)
            plt.close("all")


@pytest.mark.filterwarnings("ignore:Left out (rows 22, 23, 24, 25|as book)")
def test_a_run_sheet_of_release_0_2_opens_whole(tmp_path):
    """It extends the coating example, whose column "run" was ignored."""
    path, coating = ROOT / "tests" / "stored" / "0.2.0.csv", pd.read_csv(COATING)
    X, y = read_experiment(path, ignore="run", as_frame=True)
    expected = coating.drop(columns="run")
    pd.testing.assert_frame_equal(X.join(y), expected, check_dtype=False)
    pd.read_csv(path).fillna({"adhesion": 40}).to_csv(
        tmp_path / "done.csv", index=False
    )
    filled, _ = read_experiment(tmp_path / "done.csv", ignore="run", as_frame=True)
    assert filled.shape == (24, 13)


def test_a_run_sheet_of_release_0_3_opens_whole():
    with pytest.warns(UserWarning, match="Left out"):
        X, y = read_experiment(ROOT / "tests" / "stored" / "0.3.0.csv", as_frame=True)
    expected = pd.read_csv(COATING).drop(columns="run")
    pd.testing.assert_frame_equal(X.join(y), expected, check_dtype=False)


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
def test_an_old_fit_with_an_outlier_keeps_its_predictions_and_tells_one_story():
    """The file holds a selector of 0.3.0, its X and y, and its predictions."""
    stored = (ROOT / "tests" / "stored" / "0.3.0-outlier.pickle").read_bytes()
    selector, X, y, predicted = pickle.loads(stored)
    selector = pickle.loads(pickle.dumps(selector))
    assert_allclose(selector.predict(X), predicted)
    text = " ".join(str(selector.summary()).split())
    assert "x0 raises y by 7.6" in text
    assert re.search(r" x0 3\.(79|8)", text)
    assert "the coefficients and predict do not" in text
    assert "leaves out row 5 " in str(anova(selector, X, y))
    assert best_settings(selector, X, y).best_run["row"] != 5
    with pytest.raises(ValueError, match="not the runs"):
        best_settings(selector, X[::-1], y[::-1])


def test_skops_stores_every_estimator(make_estimator):
    X, y = clear_experiment()
    X = X.assign(B=["ash", "elm", "oak"] * 8, day=[1.5, 2.5] * 12)
    estimator = make_estimator()
    if selects := hasattr(estimator, "summary"):
        estimator.set_params(block="day")
    stored = skops.io.dumps(estimator.fit(X, y))
    loaded = skops.io.loads(stored, skops.io.get_untrusted_types(data=stored))
    assert_allclose(loaded.transform(X), estimator.transform(X))
    if selects:
        assert_allclose(loaded.predict(X), estimator.predict(X))
        assert str(loaded.summary()) == str(estimator.summary())
