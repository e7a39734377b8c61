"""Drop the effects that only look real because they were the best of thousands."""

from .._typing import Model
from ..averaging._evidence import log_evidence
from ..design._candidates import Candidates
from ..design._size import Size
from ..regression._heredity import enforce_heredity, name_aliases


def prune(
    candidates: Candidates, model: Model, table: Size, heredity: str | None
) -> Model:
    """Drop effects one at a time, down to none, and keep the best model that is met."""

    def merit(some: Model) -> float:
        named = name_aliases(candidates, some)[list(some)]
        return round(log_evidence(candidates, tuple(named.tolist()), table), 6)

    met = [model]
    while free := [effect for effect in model if effect not in candidates.forced]:
        smaller = (tuple(e for e in model if e != dropped) for dropped in free[::-1])
        model = max(
            (enforce_heredity(candidates, some, heredity) for some in smaller),
            key=merit,
        )
        met.append(model)
    return max(reversed(met), key=merit)
