"""The standard designs, shuffled and in natural units, from a file to an answer."""

import warnings

import numpy as np
import pandas as pd
import pytest

from benchmarks import arrays
from sklearn_gdsarm import ModelAveragingSelector, read_experiment

NAMES = ["heat", "salt", "stir", "time", "dose", "feed", "load", "gap"]


def with_centre(design, count=4):
    return np.vstack([design, np.zeros((count, design.shape[1]))])


def array_9():
    a, b = np.divmod(np.arange(9), 3)
    return np.column_stack([a, b, (a + b) % 3]) - 1.0


HALF = arrays.factorial(4)
DESIGNS = {
    "one factor": arrays.factorial(1, 5),
    "one factor, three levels": np.repeat([[-1.0], [0.0], [1.0]], 4, axis=0),
    **{f"2^{k}": arrays.factorial(k) for k in (3, 4, 5)},
    **{f"2^{k} twice": arrays.factorial(k, 2) for k in (2, 3, 4, 5)},
    "2^2 three times": arrays.factorial(2, 3),
    **{f"2^{k} with centre": with_centre(arrays.factorial(k)) for k in (2, 3, 4, 5)},
    **{f"2^{k} in blocks": arrays.factorial(k, 2) for k in (2, 3, 4, 5)},
    "2^(5-1)": np.column_stack([HALF, HALF.prod(axis=1)]),
    "2^(8-4)": arrays.fraction(),
    "Plackett-Burman 12": arrays.plackett_burman(12)[:, :7],
    "Plackett-Burman 20": arrays.plackett_burman(20)[:, :8],
    "definitive screening": arrays.definitive_screening(8),
    **{f"Box-Behnken {k}": arrays.box_behnken(k) for k in (3, 4)},
    **{f"central composite {k}": arrays.central_composite(k, 3) for k in (2, 3, 4)},
    "L9": array_9(),
    "L18": arrays.array_18(),
}


def save_experiment(path, name, seed):
    """Write the design with large effects of its first two factors."""
    rng, coded = np.random.default_rng(seed), DESIGNS[name]
    n_runs, m = coded.shape
    natural = coded * rng.integers(2, 9, m) + rng.integers(20, 90, m)
    table = pd.DataFrame(natural.round(2), columns=NAMES[:m])
    y = 100 + coded[:, :2] @ [9, -7][:m] + rng.normal(size=n_runs)
    if "blocks" in name:
        table.insert(0, "Block", 1 + np.arange(n_runs) // (n_runs // 2))
        y += 6 * table.Block
    table = table.assign(gain=y.round(2)).sample(frac=1, random_state=rng)
    table.to_csv(path, index=False)
    return table.reset_index(drop=True)


def read_back(path):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        X, y = read_experiment(path, "gain", as_frame=True)
    return X, y, [str(warning.message) for warning in caught]


@pytest.mark.slow
@pytest.mark.parametrize("name", DESIGNS)
def test_no_run_or_factor_is_lost_in_any_order(tmp_path, name):
    for seed in range(12):
        table = save_experiment(tmp_path / "runs.csv", name, seed)
        X, y, told = read_back(tmp_path / "runs.csv")
        pd.testing.assert_frame_equal(X.join(y), table, check_dtype=False)
        assert not [words for words in told if "could be a summary" not in words]


@pytest.mark.slow
@pytest.mark.parametrize("name", DESIGNS)
def test_no_run_is_lost_for_blanks_in_unused_columns(tmp_path, name):
    """Scores in whole numbers often tie, so a run can equal the highest of the rest."""
    coded = DESIGNS[name]
    n_runs, m = coded.shape
    for seed in range(6):
        rng = np.random.default_rng(seed)
        table = pd.DataFrame((50 + 10 * coded).round(1), columns=NAMES[:m])
        table["gain"] = np.round(5 + coded[:, 0] + rng.normal(0, 0.5, n_runs))
        others = {
            "weight": rng.integers(150, 250, n_runs),
            "taste": rng.integers(1, 4, n_runs),
            "notes": np.resize(["ok"], n_runs),
        }
        for column, cells in others.items():
            blank = rng.random(n_runs) < 0.15
            blank[-1] = seed % 2
            table[column] = np.where(blank, "", cells.astype(str))
        table = table.convert_dtypes()
        table.to_csv(tmp_path / "runs.csv", index=False)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            _, y = read_experiment(tmp_path / "runs.csv", "gain", factors=NAMES[:m])
        assert len(y) == n_runs


@pytest.mark.slow
def test_large_effects_are_sure_and_alarms_are_rare(tmp_path):
    alarms = spare = inert = 0
    for seed, name in enumerate([*DESIGNS] * 2):
        save_experiment(tmp_path / "runs.csv", name, seed)
        X, y, _ = read_back(tmp_path / "runs.csv")
        block = "Block" if "Block" in X else None
        selector = ModelAveragingSelector(block=block).fit(X, y)
        chances = pd.Series(selector.factor_probability_, X.columns)
        assert chances.filter(NAMES[:2]).min() > 0.7, name
        assert "mixture" not in str(selector.summary())
        assert "No factor" not in selector.summary().answer[0]
        alarms += selector.summary().lack_of_fit is not None
        spare += len(set(selector.important_factors_) - set(NAMES[:2]))
        inert += len(chances.filter(NAMES[2:]))
    assert alarms <= 1
    assert spare / inert < 0.25


def test_four_runs_of_two_factors_are_not_called_empty():
    selector = ModelAveragingSelector().fit(arrays.factorial(2), [41, 55.3, 59, 72.9])
    assert selector.get_support().all()
