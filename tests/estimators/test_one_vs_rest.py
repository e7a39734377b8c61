"""Responses of three classes and more."""

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal
from sklearn.datasets import load_wine
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

from sklearn_gdsarm import DataWarning, GDSARMSelector, GDSSelector, OneVsRestSelector

from ..helpers import clear_experiment, data_path

X, y = load_wine(return_X_y=True, as_frame=True)


@pytest.mark.slow
@pytest.mark.parametrize("n_jobs", [None, 2])
def test_it_keeps_the_union_whatever_the_classes_are_called(n_jobs):
    base = GDSARMSelector(nrep=20, random_state=0)
    union = np.any([base.fit(X, y == k).get_support() for k in range(3)], axis=0)
    for labels in ([0, 1, 2], [7, 3, 5], ["red", "amber", "green"]):
        selector = OneVsRestSelector(base, n_jobs).fit(X, np.array(labels)[y])
        assert_array_equal(selector.get_support(), union)
        assert selector.classes_.tolist() == sorted(labels)
    assert not hasattr(selector, "predict")


def test_a_frame_keeps_its_text():
    table = X.assign(cask=np.where(y == 1, "oak", "steel"))
    selector = OneVsRestSelector(GDSSelector()).set_output(transform="pandas")
    assert selector.fit_transform(table, y.astype("category")).cask.equals(table.cask)


@pytest.mark.parametrize(
    ("selector", "labels", "message"),
    [
        (GDSSelector(), y + 0.5, "Unknown label type"),
        (GDSSelector(), 0 * y, "only one class"),
        (LogisticRegression(), y, "must be a feature selector"),
    ],
)
def test_bad_input(selector, labels, message):
    with pytest.raises((TypeError, ValueError), match=message):
        OneVsRestSelector(selector).fit(X, labels)


@pytest.mark.parametrize("labels", [y, y + 1, y.tolist(), y.astype("Int64")])
def test_integer_labels_are_warned_of(labels):
    with pytest.warns(UserWarning, match=r"labels of 3 classes.*OneVsRestSelector"):
        GDSSelector().fit(X, labels)


def test_floats_counts_and_the_scores_of_an_experiment_are_not():
    design = clear_experiment()[0]
    scores = (2 + design.A + (design.C > 0)).astype(int)
    for data in (X, 1.0 * y), (X, y + 5), (X, 10 * y), (design, scores):
        assert GDSSelector().fit(*data).important_factors_


@pytest.mark.slow
def test_the_kinds_of_lymphoma_are_classified():
    genes = pd.read_csv(data_path("wide/lymphoma", ".csv.gz"))
    selector = OneVsRestSelector(GDSARMSelector(solver="simplex", random_state=0))
    pipeline = make_pipeline(selector, LogisticRegression())
    assert cross_val_score(pipeline, genes, genes.pop("kind"), cv=3).mean() >= 0.9


@pytest.mark.filterwarnings("ignore:Left out as an identifier")
@pytest.mark.parametrize("convert", [lambda t: t, dict, pl.from_pandas, pa.table])
def test_it_takes_the_tables_that_its_selector_takes(convert):
    notes = [f"note {i} here" if i % 7 else None for i in y.index]
    site = pd.Categorical(np.resize(list("uvw"), len(y)))
    table = convert(X.iloc[:, :3].assign(old=y == 2, site=site, note=notes))
    selector = OneVsRestSelector(GDSSelector()).fit(table, y)
    assert selector.transform(table).shape == (len(y), selector.get_support().sum())
    assert "old" in selector.get_feature_names_out()


def test_a_failed_fit_leaves_it_unfitted():
    selector = OneVsRestSelector(GDSSelector()).fit(X, y)
    with pytest.raises(ValueError, match="only one class"):
        selector.fit(X, 0 * y)
    with pytest.raises(NotFittedError):
        selector.transform(X)
    assert not hasattr(selector, "feature_importances_")


def test_importances_are_the_mean_over_the_classes():
    each = [GDSSelector().fit(X, y == k).feature_importances_ for k in range(3)]
    selector = OneVsRestSelector(GDSSelector()).fit(X, y)
    assert_array_equal(selector.feature_importances_, np.mean(each, axis=0))


@pytest.mark.parametrize("n_jobs", [None, 2])
def test_each_warning_is_given_once(n_jobs):
    with pytest.warns(DataWarning, match=r"constant in these rows: 'one'\.$") as seen:
        OneVsRestSelector(GDSSelector(), n_jobs).fit(X.assign(one=1), y)
    assert len(seen) == 1


def test_a_stray_label_and_a_missing_one_are_named():
    labels = np.array(["red", "NA", "white"], dtype=object)[y]
    labels[7] = "red "
    with pytest.warns(DataWarning, match=r"classes have fewer than 5 rows.*: 'red '\."):
        OneVsRestSelector(GDSSelector()).fit(X, labels)
    labels[7] = None
    for gappy in labels, pd.Series(labels, dtype="string"), y.mask(y.index == 7):
        with pytest.raises(ValueError, match=r"y has a missing value.*row 7"):
            OneVsRestSelector(GDSSelector()).fit(X, gappy)
