"""List each model once, where several are the same for some purpose."""

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

Item = TypeVar("Item")


def merge_models(
    models: Iterable[Item],
    key: Callable[[Item], Hashable],
    combine: Callable[[Item, Item], Item] | None = None,
) -> list[Item]:
    """Keep their order. Without `combine`, the first of the same stands for all."""
    merged: dict[Hashable, Item] = {}
    for model in models:
        if (same := key(model)) not in merged:
            merged[same] = model
        elif combine:
            merged[same] = combine(merged[same], model)
    return list(merged.values())
