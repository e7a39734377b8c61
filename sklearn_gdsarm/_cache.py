"""Values kept in the user's `joblib.Memory`. Whatever goes wrong there is a miss."""

import os
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import joblib

from ._validation import refuse, warn
from ._version import __version__
from ._warnings import SlowFitWarning

_Value = TypeVar("_Value")


def check_memory(memory: Any) -> None:
    is_folder = isinstance(memory, str | os.PathLike)
    if not (memory is None or is_folder or hasattr(memory, "cache")):
        raise refuse("memory", memory, "None, a folder or a joblib.Memory", False)


class Cache:
    """The values that follow from some data and settings, in this release."""

    def __init__(self, memory: Any, *inputs: object) -> None:
        self._inputs = joblib.hash((__version__, inputs))
        self._entry = None
        try:
            if not hasattr(memory, "cache"):
                memory = joblib.Memory(os.fspath(memory), verbose=0)
            self._entry = memory.cache(_entry, ignore=["sealed"])
        except OSError as error:
            warn(f"memory cannot be used, so nothing is kept: {error}", SlowFitWarning)

    def get(self, part: object = None) -> Any:
        """Return None if there is no such value."""
        key = f"{self._inputs} {part}"
        with suppress(Exception):  # a damaged pickle can raise anything
            if self._entry and self._entry.check_call_in_cache(key, None):
                seal, value = self._entry(key, None)
                return value if seal == _seal(key, value) else None
        return None

    def put(self, value: object, part: object = None) -> None:
        """Keep plain values, in place of any that were there."""
        key = f"{self._inputs} {part}"
        with suppress(Exception):
            if self._entry:
                self._entry.call(key, (_seal(key, value), value))


def remembered(memory: Any, compute: Callable[[], _Value], *inputs: object) -> _Value:
    """Compute a plain value, unless `memory` holds it for the same inputs."""
    if memory is None:
        return compute()
    cache = Cache(memory, *inputs)
    if (value := cache.get()) is None:
        value = compute()
        cache.put(value)
    return value


def _entry(key: str, sealed: object) -> object:
    """Memoised on `key` alone, so a forced call writes and a plain one reads."""
    return sealed


def _seal(key: str, value: object) -> str:
    return joblib.hash(f"{key} {value!r}")
