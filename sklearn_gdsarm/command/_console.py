"""Printing that no terminal or pipe can spoil, and the warnings of a piece of work."""

import errno
import io
import os
import sys
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from shutil import get_terminal_size
from threading import Event, Thread
from typing import Any

from .._messages import Message, message_of
from .._parallel import format_duration
from ..regression._lack_of_fit import LackOfFitWarning
from ..roles._suspects import RoleWarning

_PATIENCE, _WIDEST = 2.0, 100


def prepare_output() -> None:
    """Have a character that the encoding lacks written as its escape, not as "?"."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def say(*lines: object) -> None:
    """Print at once. If the reader has gone, the work goes on for the files' sake."""
    try:
        print(*lines, sep="\n", flush=True)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # the latter on Windows
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def width() -> int | None:
    """Wrap for a terminal; a file or a pipe gets each sentence on one line."""
    return min(get_terminal_size().columns, _WIDEST) if sys.stdout.isatty() else None


@contextmanager
def progress(task: str, expected: float | None = None) -> Iterator[None]:
    """On a terminal, show the time that slow work has taken, and clear it after."""
    done, started = Event(), time.monotonic()
    total = f" of roughly {format_duration(expected)}" if expected else ""

    def show() -> None:
        line = ""
        while not done.wait(1 if line else _PATIENCE):
            line = f"{task}: {time.monotonic() - started:.0f} s{total}"
            print(f"\r{line}", end="", file=sys.stderr, flush=True)
        if line:
            print(f"\r{' ' * len(line)}\r", end="", file=sys.stderr, flush=True)

    thread = Thread(target=show, daemon=True)
    if sys.stderr.isatty():
        thread.start()
    try:
        yield
    finally:
        done.set()
        if thread.is_alive():
            thread.join()


@contextmanager
def collecting() -> Iterator[list[str]]:
    """Gather our warnings, each once, but for those that the report gives anyway."""
    found: list[str] = []

    def keep(message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
        words = message_of(message)
        repeated = words in found or category in (LackOfFitWarning, RoleWarning)
        if isinstance(words, Message) and not repeated:
            found.append(words)

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = keep
        yield found
