"""Checks of arguments, with errors that name the argument, its value and the fix."""

import inspect
import math
import warnings
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module
from numbers import Integral, Real
from pathlib import Path
from traceback import walk_stack
from types import ModuleType
from typing import Any

import numpy as np
from sklearn.utils import check_random_state

from ._messages import Message, Name, Piece, in_mode
from ._warnings import DataWarning

HEREDITIES = (None, "weak", "strong")
_HELD: ContextVar[list[Any] | None] = ContextVar("held", default=None)
_MODE = ContextVar("mode", default="experiment")


def is_integer(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def refuse(name: str, value: object, expected: str, right_type: bool) -> Exception:
    """Make the error for an invalid argument."""
    kind = ValueError if right_type or isinstance(value, str) else TypeError
    return kind(Message(Name(name), f" must be {expected}; got {value!r}."))


def check_integer(name: str, value: Any, least: int, *, auto: bool = False) -> None:
    if auto and isinstance(value, str) and value == "auto":
        return
    if not is_integer(value) or value < least:
        expected = f"an integer of at least {least}" + (" or 'auto'" if auto else "")
        raise refuse(name, value, expected, is_number(value))


def check_number(
    name: str, value: Any, low: float, high: float = math.inf, *, ends: str = "[]"
) -> None:
    """Require a finite number in an interval, whose `ends` are closed or open."""
    left = ends[0]
    right = ends[1] if math.isfinite(high) else ")"
    valid = is_number(value) and low <= value <= high
    if not valid or (value, left) == (low, "(") or (value, right) == (high, ")"):
        expected = f"a number in {left}{low:g}, {high:g}{right}"
        raise refuse(name, value, expected, is_number(value))


def check_option(name: str, value: Any, options: Collection[object]) -> None:
    if not isinstance(value, str | bool | np.bool_ | None) or value not in options:
        raise refuse(name, value, "one of " + ", ".join(map(repr, options)), True)


def check_n_jobs(n_jobs: Any) -> None:
    if n_jobs is not None and (not is_integer(n_jobs) or n_jobs == 0):
        raise refuse("n_jobs", n_jobs, "None or a nonzero integer", is_number(n_jobs))


def check_verbose(verbose: Any) -> None:
    if not isinstance(verbose, bool):
        check_integer("verbose", verbose, 0)


def check_list(name: str, value: Any, expected: str) -> list[Any]:
    """Return the items of a list-like argument; a lone name or index is one item."""
    if isinstance(value, str) or is_integer(value):
        return [value]
    # An iterator would be spent by the first fit and read as empty by the second.
    if not isinstance(value, Collection):
        raise refuse(name, value, expected, False)
    return list(value)


def make_rng(random_state: Any) -> np.random.RandomState:
    try:
        return check_random_state(random_state)
    except ValueError:
        expected = "None, an integer in [0, 2**32) or a numpy RandomState"
        raise refuse("random_state", random_state, expected, True) from None


def import_extra(module: str, extra: str, purpose: Piece) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0].replace("_", "-")
        raise ImportError(
            Message(
                purpose,
                f" needs {package}. Install it with `pip install {package}`, or "
                f'with `pip install ".[{extra}]"` in the sklearn-gdsarm source folder.',
            )
        ) from error


def quoted(values: Iterable[object], most: int = 8) -> str:
    """List some values in a message."""
    shown = [repr(value) for value in values]
    return ", ".join(shown[:most]) + (", ..." if len(shown) > most else "")


def check_apart(first: str, second: str, shared: Sequence[str]) -> None:
    """Refuse the columns that two arguments both name."""
    if shared:
        raise ValueError(
            Message(
                Name(first),
                " and ",
                Name(second),
                f" both hold {quoted(shared)}. Use one.",
            )
        )


@contextmanager
def held_warnings() -> Iterator[list[tuple[Message, type[Warning]]]]:
    """Hold back our warnings in this thread. `catch_warnings` is not thread-safe."""
    held: list[tuple[Message, type[Warning]]] = []
    token = _HELD.set(held)
    try:
        yield held
    finally:
        _HELD.reset(token)


@contextmanager
def wording_for(mode: str) -> Iterator[None]:
    """Have the warnings of this thread speak of runs, or of rows."""
    token = _MODE.set(mode)
    try:
        yield
    finally:
        _MODE.reset(token)


def warn(message: str, category: type[Warning] = DataWarning) -> None:
    """Issue a warning that points at the first caller outside the package."""
    message = in_mode(message, _MODE.get())
    if (held := _HELD.get()) is not None:
        held.append((message, category))
        return
    package = Path(__file__).parent
    level = 1
    for frame, _ in walk_stack(inspect.currentframe()):
        if not Path(frame.f_code.co_filename).is_relative_to(package):
            break
        level += 1
    warnings.warn(message, category, stacklevel=level)
