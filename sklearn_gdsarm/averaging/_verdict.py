"""The scale, the outlier and the variance ratio that the runs favour."""

from dataclasses import dataclass, replace

import numpy as np

from .._typing import FloatArray
from ..design._view import SCALES, View
from ._views import Views

# A scale, or an error that runs share, is favoured from this probability on.
_CLEAR = 0.9
# A run is wild from the first on, and worth a look from the second.
_WILD, SUSPECT = 0.5, 0.25


@dataclass(frozen=True)
class Verdict:
    """The probability of each scale and that each run is wild, and the view to take."""

    scales: dict[str, float]
    wild: FloatArray
    favoured: View


def judge(views: Views, probabilities: FloatArray, n_runs: int) -> Verdict:
    ratios, scales = probabilities.sum(axis=(1, 2)), probabilities.sum(axis=(0, 2))
    cases = probabilities.sum(axis=(0, 1))
    wild = cases[1:] if len(cases) > 1 else np.zeros(n_runs)
    favoured = replace(
        views.scales[_clear_winner(scales)],
        outliers=(int(wild.argmax()),) if wild.max() > _WILD else (),
        ratio=views.ratios[_clear_winner(ratios)],
    )
    known = {view.scale: float(p) for view, p in zip(views.scales, scales, strict=True)}
    return Verdict({name: known.get(name, 0.0) for name in SCALES}, wild, favoured)


def _clear_winner(chances: FloatArray) -> int:
    """The first stands unless the others together are clearly more probable."""
    return 0 if chances[0] > 1 - _CLEAR else 1 + int(chances[1:].argmax())
