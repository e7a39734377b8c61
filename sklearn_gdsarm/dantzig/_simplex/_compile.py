"""How the kernel is compiled and cached."""

from collections.abc import Callable
from hashlib import sha256
from pathlib import Path
from typing import Any

from numba import njit

_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "forceinline": True}


def compiled(function: Callable[..., Any]) -> Any:
    return njit(**_OPTIONS)(function)


def cached(function: Callable[..., Any]) -> Any:
    """Compile, and keep the result on disk with all that it calls.

    numba notices edits to the function's own file, and to the values of its closure.
    So that must hold `source_stamp()`, or an upgrade could run the old kernel.
    """
    try:
        return njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # no folder for the cache can be written to
        return compiled(function)


def source_stamp() -> int:
    """Return a hash of every file that the kernel could take code or constants from."""
    digest = sha256()
    for path in sorted(Path(__file__).parent.parent.rglob("*.py")):
        digest.update(path.read_bytes())
    return int(digest.hexdigest()[:15], 16)
