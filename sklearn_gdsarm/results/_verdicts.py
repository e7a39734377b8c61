"""One verdict for each factor, which the answer and the advice both read."""

from collections.abc import Sequence
from dataclasses import dataclass

from ._findings import Finding
from ._result import LIKELY, UNLIKELY, FitResult


@dataclass(frozen=True)
class Verdicts:
    """Each factor is in one of these lists. The middle three are in doubt.

    Attributes
    ----------
    important
        Selected, and probable.
    possible
        Selected but far from sure, or not selected though a check points to it.
    forced
        Selected only because it is forced.
    unsettled
        Not selected, but not shown to be idle.
    idle
        Not selected, and no check speaks for it. Only these are free to set.
    """

    important: list[str]
    possible: list[str]
    forced: list[str]
    unsettled: list[str]
    idle: list[str]


def judge_factors(result: FitResult, further: Sequence[Finding] = ()) -> Verdicts:
    """Weigh the findings of the fit, and `further` ones that needed its runs."""
    findings = [*result.findings, *further]
    indicated = {name for found in findings for name in found.indicated}
    only_forced, probabilities = result.only_forced, result.probabilities
    shown = [e for e in result.active_names if e not in only_forced]
    forced = _parents(result, only_forced) - _parents(result, shown)
    hidden = _parents(
        result,
        [
            *(e for first, same in result.aliases.items() for e in (first, *same)),
            *(e for e in result.confounded if len(result.parents(e)) == 1),
        ],
    )
    # Runs that show no effect at all cannot show that a factor has none.
    blind = not set(result.important) - forced

    verdicts = Verdicts([], [], [], [], [])
    for name in result.factors:
        probability = probabilities.get(name, float(name in result.important))
        if name in forced and name not in indicated:
            verdicts.forced.append(name)
        elif name in result.important and probability >= LIKELY:
            verdicts.important.append(name)
        elif name in result.important or name in indicated:
            verdicts.possible.append(name)
        elif (
            blind
            or name in hidden
            or probability >= UNLIKELY
            or any(found.leaves_open(name) for found in findings)
        ):
            verdicts.unsettled.append(name)
        else:
            verdicts.idle.append(name)
    return verdicts


def _parents(result: FitResult, effects: list[str]) -> set[str]:
    return {name for effect in effects for name in result.parents(effect)}
