"""Tell whether the rows of a table plainly share their errors.

docs/method.md gives the two tests.
"""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from .._typing import FloatArray
from ..design._effect import Effect, columns_of
from ..design._sample import Sample
from ..regression._ranks import normal_scores
from ..tables._ranges import count_levels
from ._model import QRModel
from ._weigher import Weigher

# Shared errors must be this many standard errors from chance, and add this share to
# the variance of a coefficient.
_STANDARD_ERRORS = 3.5
_LEAST_EXCESS = 0.2
# A sorted column turns back, as where another key changes, in this share of its steps.
_TURNS = 0.1
# A long model absorbs what the rows share, so only its leading effects are fitted: a
# few beside the straight lines, or one for so many different settings.
_LEADING = 6
_SETTINGS_AN_EFFECT = 4


def find_shared_errors(
    sample: Sample, effects: Sequence[Effect]
) -> Literal["neighbours", "repeats"] | None:
    """`effects` are the confirmed ones, in the order in which they were added."""
    weigher = Weigher(sample)
    if not effects or weigher.loss.is_exact(weigher.model(effects)):
        return None
    if _repeats_share(weigher, effects):
        return "repeats"
    return "neighbours" if _neighbours_share(weigher, effects) else None


def _neighbours_share(weigher: Weigher, effects: Sequence[Effect]) -> bool:
    """Both the residual and a selected column must go with the row before.

    A column that the rows are sorted by gets its whole curve, and is no such column.
    """
    sample = weigher.sample
    if _is_sorted(sample.response.values):
        return False
    coded = sample.runs.coded
    columns = sorted(columns_of(effects))
    keys = [i for i in (*columns, *sample.forced) if _is_sorted(coded[:, i])]
    curves = [effect for i in keys for effect in sample.runs.knots.whole_curve(i)]
    order = weigher.extended(weigher.model([]), curves)
    lines = weigher.extended(order, [*map(Effect.main, columns), *effects[:_LEADING]])
    unsorted = coded[:, [i for i in columns if i not in keys]]
    others = weigher.loss.unexplained(order, unsorted)
    of_errors = _autocorrelation(_errors(weigher, lines))
    of_columns = max(map(_autocorrelation, others.T), default=0.0)
    is_plain = min(of_errors, of_columns) * len(coded) ** 0.5 > _STANDARD_ERRORS
    return is_plain and 2 * of_errors * of_columns > _LEAST_EXCESS


def _repeats_share(weigher: Weigher, effects: Sequence[Effect]) -> bool:
    """The residuals of rows with the same X must go together."""
    sample = weigher.sample
    repeats = sample.runs.repeats
    n_pairs = int(repeats.sizes @ (repeats.sizes - 1))
    if not n_pairs or _repeats_by_chance(sample):
        return False
    leading = effects[: len(repeats.sizes) // _SETTINGS_AN_EFFECT]
    errors = _errors(weigher, weigher.model(leading))
    sums = repeats.sums(errors)
    excess = (sums @ sums) / (errors @ errors) - 1
    is_plain = excess * len(errors) / (2 * n_pairs) ** 0.5 > _STANDARD_ERRORS
    return bool(is_plain and excess > _LEAST_EXCESS)


def _repeats_by_chance(sample: Sample) -> bool:
    """Tell whether X has fewer possible settings than the table has pairs of rows."""
    coded = sample.runs.coded
    widths = sample.mains.widths
    lone = widths[sample.mains.owner] == 1
    levels = [*count_levels(coded.T[lone]), *widths[widths > 1]]
    return bool(np.log(levels).sum() < 2 * math.log(len(coded)))


def _errors(weigher: Weigher, model: QRModel) -> FloatArray:
    return normal_scores(weigher.loss.unexplained(model, weigher.loss.y))


def _is_sorted(values: FloatArray) -> bool:
    """One turn is always allowed, as for the middle class of several."""
    steps = np.diff(values)
    fewer, more = sorted([np.sum(steps > 0), np.sum(steps < 0)])
    return bool(fewer <= 1 + _TURNS * more)


def _autocorrelation(centred: FloatArray) -> float:
    return float(centred[1:] @ centred[:-1] / max(float(centred @ centred), 1e-12))
