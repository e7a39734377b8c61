"""The scale, the outlier and the variance ratio that the runs favour."""

from dataclasses import dataclass, replace

import numpy as np

from .._typing import FloatArray
from ..design._error_model import SCALES, ErrorModel
from ._error_models import ErrorModels

# A scale, or an error that runs share, is favoured from this probability on.
_CLEAR = 0.9
# A run is an outlier from the first on, and worth a look from the second.
_OUTLIER, SUSPECT = 0.5, 0.25


@dataclass(frozen=True)
class Verdict:
    """The probability of each scale and of each outlier, and what they favour."""

    scales: dict[str, float]
    outlier: FloatArray
    favoured: ErrorModel


def judge(error_models: ErrorModels, probabilities: FloatArray, n_runs: int) -> Verdict:
    ratios, scales = probabilities.sum(axis=(1, 2)), probabilities.sum(axis=(0, 2))
    cases = probabilities.sum(axis=(0, 1))
    outlier = cases[1:] if len(cases) > 1 else np.zeros(n_runs)
    favoured = replace(
        error_models.scales[_clear_winner(scales)],
        outliers=(int(outlier.argmax()),) if outlier.max() > _OUTLIER else (),
        ratio=error_models.ratios[_clear_winner(ratios)],
    )
    known = {
        error_model.scale: float(p)
        for error_model, p in zip(error_models.scales, scales, strict=True)
    }
    return Verdict({name: known.get(name, 0.0) for name in SCALES}, outlier, favoured)


def _clear_winner(chances: FloatArray) -> int:
    """The first stands unless the others together are clearly more probable."""
    return 0 if chances[0] > 1 - _CLEAR else 1 + int(chances[1:].argmax())
