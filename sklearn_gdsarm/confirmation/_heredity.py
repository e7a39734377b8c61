"""The effects that a model may hold, given those that it has."""

from collections.abc import Callable, Sequence

from ..design._effect import Effect
from ..design._sample import Sample
from ..regression._heredity import PARENTS_NEEDED


class Heredity:
    """A bend counts as its column's main effect."""

    def __init__(self, sample: Sample, heredity: str | None) -> None:
        self._owner = sample.mains.owner.tolist()
        self._forced = sample.forced.tolist()
        self._needed = PARENTS_NEEDED[heredity]

    def allowed(self, model: Sequence[Effect]) -> Callable[[Effect], bool]:
        """Return the test of whether an effect may be added."""
        has_parents = self._has_parents(model)
        return lambda effect: effect not in model and has_parents(effect)

    def with_dependents(self, model: Sequence[Effect], effect: Effect) -> list[Effect]:
        """List an effect of a model, and those that cannot stay without it."""
        others = [other for other in model if other != effect]
        has_parents = self._has_parents(others)
        return [effect, *(other for other in others if not has_parents(other))]

    def _has_parents(self, model: Sequence[Effect]) -> Callable[[Effect], bool]:
        owner = self._owner
        mains = [effect.first for effect in model if not effect.is_product]
        active = {owner[i] for i in (*mains, *self._forced)}

        def has_parents(effect: Effect) -> bool:
            parents = (owner[effect.first] in active) + (owner[effect.second] in active)
            return not effect.is_product or parents >= self._needed

        return has_parents
