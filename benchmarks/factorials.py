"""Screening experiments cut out of real complete factorials."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from zlib import crc32

import numpy as np
from arrays import fraction, plackett_burman
from common import HERE, load_design

DATA = Path(os.environ.get("GDSARM_DATA", HERE.parent.parent / "shared" / "data"))
DESIGNS = {
    "12 x 11": plackett_burman(12),
    "16 x 8": fraction(),
    "20 x 19": plackett_burman(20),
    "18 x 22": load_design("n18_m22"),
}
# The joint family's prior was chosen on the first; nothing was tuned on the second.
TUNED, FRESH = "factorials", "more_factorials"
SOFTWARE = {"7z", "dune", "lrzip", "mongodb", "nginx", "postgresql", "storm_wordcount"}
# A factor is important if its effects explain this share of the variance.
_IMPORTANT = 0.05


@dataclass(frozen=True)
class Cut:
    """A design whose columns `real` are the factors of a file; the rest are inert."""

    file: str
    X: np.ndarray
    real: np.ndarray
    important: np.ndarray
    responses: np.ndarray

    def respond(self, runs: np.ndarray) -> np.ndarray:
        return self.responses[_run_numbers(runs[:, self.real])]

    @property
    def y(self) -> np.ndarray:
        return self.respond(self.X)

    @property
    def spare(self) -> np.ndarray:
        return ~np.isin(np.arange(self.X.shape[1]), self.real)

    def power_and_error(self, selected: np.ndarray) -> np.ndarray:
        return np.array([selected[self.important].mean(), selected[self.spare].mean()])


def cuts(
    design: str, count: int = 12, seed: int = 0, folder: str = TUNED
) -> Iterator[Cut]:
    """Cut the design `count` times out of each file that leaves two columns spare."""
    paths = sorted((DATA / folder).glob("*.csv"))
    if not paths:
        raise SystemExit(f"No factorials in {DATA}. Set GDSARM_DATA.")
    columns = DESIGNS[design]
    m = columns.shape[1]
    for path in paths:
        responses, important = _read(path)
        if len(important) + 2 > m:
            continue
        rng = np.random.RandomState([seed, crc32(f"{path.stem} {design}".encode())])
        for _ in range(count):
            X = columns[:, rng.permutation(m)] * rng.choice([-1, 1], m)
            real = rng.permutation(m)[: len(important)]
            mask = np.isin(np.arange(m), real[important])
            yield Cut(path.stem, X, real, mask, responses)


def by_file(some: list[Cut], values: np.ndarray) -> dict[str, np.ndarray]:
    """Average the values, one for each cut, within each file."""
    files = np.array([cut.file for cut in some])
    return {file: values[files == file].mean(axis=0) for file in np.unique(files)}


def mean_and_se(designs: list[dict[str, np.ndarray]]) -> tuple[np.ndarray, np.ndarray]:
    """Average over files, then designs. The jackknife leaves out a file at a time."""

    def mean(without: str | None) -> np.ndarray:
        kept = [[v for f, v in design.items() if f != without] for design in designs]
        return np.mean([np.mean(values, axis=0) for values in kept], axis=0)

    partial = np.array([mean(file) for file in sorted(set().union(*designs))])
    return mean(None), np.sqrt((len(partial) - 1) * partial.var(axis=0))


def _read(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Return the responses by run number, and the important factors."""
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    X, recorded = table[:, :-1], table[:, -1]
    y = (recorded - recorded.mean()) / recorded.std()
    share = (y @ X / len(y)) ** 2
    for pair in map(list, combinations(range(X.shape[1]), 2)):
        share[pair] += np.mean(y * X[:, pair].prod(axis=1)) ** 2
    return recorded[np.argsort(_run_numbers(X))], share >= _IMPORTANT


def _run_numbers(X: np.ndarray) -> np.ndarray:
    return (X > 0) @ 2 ** np.arange(X.shape[1])
