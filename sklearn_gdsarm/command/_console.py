"""Printing that no terminal or pipe can spoil, and the warnings of a piece of work."""

import errno
import io
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..regression._lack_of_fit import LackOfFitWarning
from ..tables._suspects import RoleWarning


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


@contextmanager
def collecting() -> Iterator[list[str]]:
    """Gather warnings, each once, but for those that the report gives anyway."""
    found: list[str] = []

    def keep(message: Any, category: type[Warning], *_: Any, **__: Any) -> None:
        if str(message) not in found and category not in (
            LackOfFitWarning,
            RoleWarning,
        ):
            found.append(str(message))

    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning)
        warnings.showwarning = keep
        yield found
