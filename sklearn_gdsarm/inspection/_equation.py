"""The reported fit as an equation in the factors' own units, for a spreadsheet."""

import math
from collections import defaultdict
from dataclasses import dataclass
from itertools import product

import numpy as np

from .._numerics import shortest
from ..checks._terms import in_order
from ..design._effect import BEND_WORDS, Effect
from ..results._result import FitResult
from ..tables._coding import is_numeric

# No term is rounded by more than this share of the effects' total size.
_PRECISION = 1e-7
# A factor is written as its distance from its centre if that centre is this many
# times its range: the terms would else cancel beyond a spreadsheet's 15 digits.
_FAR = 100


@dataclass(frozen=True)
class _Variable:
    """A coded column is ``slope * text + offset``, and `text` is at most `largest`."""

    text: str
    slope: float
    offset: float
    largest: float = 1.0


def write_equation(result: FitResult) -> str:
    effects = result.effects
    fit = result.fit.regression
    terms: dict[tuple[int, ...], float] = defaultdict(float, {(): float(fit.coef[0])})
    variables = {
        i: _variable(result, i) for i in np.unique(effects.columns[result.active])
    }
    tolerance = _PRECISION * (np.abs(fit.coef[1:]).sum() or abs(fit.coef[0]) or 1)
    bends = []
    active = effects.keys(result.active)
    for effect, coef in zip(active, fit.coef[1:].tolist(), strict=True):
        if effect.is_bend:
            terms[()] += coef * variables[effect.first].offset
            bends += _bend(effect, coef, variables[effect.first], tolerance)
            continue
        parts = []
        for i in [effect.first, effect.second][: 1 + effect.is_product]:
            offset = variables[i].offset
            if effect.is_product and effects.centres is not None:
                offset -= effects.centres[i]
            parts.append([((), offset), ((i,), variables[i].slope)])
        for chosen in product(*parts):
            key = tuple(i for some, _ in chosen for i in some)
            terms[key] += coef * math.prod(factor for _, factor in chosen)

    words = [shortest(terms.pop(()), tolerance)]
    for key in in_order(terms):
        texts = [variables[i].text for i in key]
        text = f"{texts[0]}^2" if len(set(key)) < len(key) else "*".join(texts)
        reach = math.prod(variables[i].largest for i in key)
        words += _term(terms[key], text, tolerance / reach)
    words += bends
    shifts = iter(fit.shifts.tolist())
    for name, rule in result.coding.items():
        if rule["kind"] == "block":
            for level in rule["levels"]:
                words += _term(next(shifts), _indicator(name, level), tolerance)

    error_model = result.fit.error_model
    response = _name(result.response)
    if error_model.shift:
        response += f" + {error_model.shift:.15g}"
    if error_model.scale != "linear":
        response = f"{'ln' if error_model.scale == 'log' else 'sqrt'}({response})"
    return f"{response} = {' '.join(words)}"


def _variable(result: FitResult, column: int) -> _Variable:
    effects = result.effects
    j = effects.owner[column]
    name = effects.factors[j]
    rule = result.coding[name]
    if rule["kind"] == "labels":
        level = rule["levels"][column - effects.mains_of([j])[0]]
        return _Variable(_indicator(name, level), 2.0, -2 / len(rule["levels"]))
    if not is_numeric(rule):
        return _Variable(_indicator(name, rule["high"]), 2.0, -1.0)
    low = float(rule["low"])
    high = float(rule["high"])
    centre = (low + high) / 2
    half = (high - low) / 2
    text = _name(name)
    origin = 0.0
    if abs(centre) > _FAR * abs(high - low):
        origin = float(shortest(centre, abs(half) / 10))
        text = f"({text} {'-' if origin > 0 else '+'} {abs(origin):.15g})"
    # A measured factor reaches a few standard deviations from its mean.
    largest = abs(centre - origin) + 3 * abs(half)
    return _Variable(text, 1 / half, (origin - centre) / half, largest)


def _bend(bend: Effect, coef: float, column: _Variable, tolerance: float) -> list[str]:
    """Write a bend, less the constant that its column's offset brings."""
    knot = (bend.knot - column.offset) / column.slope
    slope = coef * column.slope
    written = shortest(knot, tolerance / abs(slope or 1))
    text = f"{BEND_WORDS[bend.kind]}({column.text}, {written})"
    return _term(slope, text, tolerance / column.largest)


def _name(name: str) -> str:
    return name if name.isidentifier() else f"[{name}]"


def _indicator(name: str, level: object) -> str:
    if isinstance(level, str):
        quoted = level.replace('"', '""')
        return f'({_name(name)}="{quoted}")'
    return f"({_name(name)}={str(level).removesuffix('.0')})"


def _term(coef: float, text: str, tolerance: float) -> list[str]:
    if abs(coef) <= tolerance:
        return []
    return ["-" if coef < 0 else "+", f"{shortest(abs(coef), tolerance)}*{text}"]
