"""What the benchmark scripts share."""

import time
from collections.abc import Callable, Iterable
from itertools import pairwise
from pathlib import Path

import numpy as np

from sklearn_gdsarm.simulation import StudyResult

HERE = Path(__file__).parent
FIGURES = HERE.parent / "docs" / "figures"

# The main effects and interactions of S1 to S7.
SCENARIOS = [(3, 0), (4, 0), (5, 0), (3, 1), (4, 1), (3, 2), (4, 2)]
# Design, mean effect size and heredity.
ROWS = [
    ("n18_m22", 5, "weak"),
    ("n18_m22", 5, None),
    ("n18_m22", 1.5, "weak"),
    ("n14_m24", 5, "weak"),
    ("n24_m16", 5, "weak"),
    ("n12_m8", 3, "weak"),
    ("n20_m24", 5, "weak"),
]


def load_design(name: str) -> np.ndarray:
    return np.loadtxt(HERE / "designs" / f"{name}.csv", delimiter=",", skiprows=1)


def row_label(design: str, effect_size: float, heredity: str | None) -> str:
    return f"`{design}`, {effect_size}, {heredity or 'none'}"


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """Return the median time that `work` takes."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def print_row(cells: Iterable[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*cells: str) -> None:
    print()
    print_row(cells)
    print_row("---" for _ in cells)


def mean_and_error(values: np.ndarray) -> str:
    """Write the mean of the values that are not NaN, with its standard error."""
    values = values[~np.isnan(values)]
    return f"{values.mean():.3f} ± {values.std(ddof=1) / len(values) ** 0.5:.3f}"


def power_and_error(result: StudyResult) -> list[str]:
    """Write each selector's power and error, averaged over the scenarios."""
    return [
        " / ".join("-" if np.isnan(x) else f"{x:.3f}" for x in (p.mean(), e.mean()))
        for p, e in zip(result.power, result.error, strict=True)
    ]


def largest_se(results: Iterable[StudyResult]) -> float:
    """Return the largest standard error of a figure from `power_and_error`."""
    errors = [
        np.sqrt((se**2).mean(axis=1) / se.shape[1])
        for result in results
        for se in (result.power_se, result.error_se)
    ]
    return float(np.nanmax(np.concatenate(errors)))


def print_calibration(groups: dict[str, np.ndarray]) -> None:
    """Each group holds a row of truths and a row of stated probabilities."""
    print_header("stated probability", *groups)
    for low, high in pairwise([0, 0.1, 0.3, 0.5, 0.7, 0.9, 1]):
        cells = []
        for truth, stated in groups.values():
            held = (stated >= low) & ((stated < high) | (high == 1))
            pair = (stated[held].mean(), truth[held].mean()) if held.any() else None
            cells.append("{:.2f}: {:.2f}".format(*pair) if pair else "-")
        print_row([f"{low} to {high}", *cells])
