"""Messages that keep their rows, arguments and remedies as data.

A message is the text that a Python user reads. The command words the same parts for a
shell: an argument as a flag, and a row as that of the file.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class RunNumber:
    run: int

    def __str__(self) -> str:
        return f"row {self.run} (counting from 0)"


@dataclass(frozen=True)
class Name:
    """An argument as the subject of a sentence."""

    name: str

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Argument:
    """An argument as it is typed, perhaps with its value."""

    name: str
    value: str | None = None

    def __str__(self) -> str:
        return f"{self.name}={'' if self.value is None else repr(self.value)}"


@dataclass(frozen=True)
class Remedy:
    """Advice that the command must give in other words, or not at all."""

    in_python: str
    in_command: str = ""

    def __str__(self) -> str:
        return self.in_python


@dataclass(frozen=True)
class ByMode:
    """Words for an experimenter, and those for the user of an observed table."""

    experiment: str
    table: str

    def __str__(self) -> str:
        return self.experiment


RUNS = ByMode("runs", "rows")
Piece = str | RunNumber | Name | Argument | Remedy | ByMode


class Message(str):
    """Join messages with this class, since an f-string keeps only their text."""

    pieces: tuple[Piece, ...]

    def __new__(cls, *pieces: Piece) -> Message:
        message = super().__new__(cls, "".join(map(str, pieces)))
        message.pieces = tuple(inner for piece in pieces for inner in pieces_of(piece))
        return message


def pieces_of(piece: Piece) -> tuple[Piece, ...]:
    return piece.pieces if isinstance(piece, Message) else (piece,)


def in_mode(message: str, mode: str) -> Message:
    return Message(
        *(
            piece.table if mode == "table" and isinstance(piece, ByMode) else piece
            for piece in pieces_of(message)
        )
    )


def joined(separator: str, messages: Iterable[Piece]) -> Message:
    return Message(*[piece for m in messages for piece in (separator, m)][1:])


def rows_in_words(runs: Iterable[int]) -> Message:
    *first, last = map(RunNumber, runs)
    return Message(joined(", ", first), " and " if first else "", last)


def message_of(error: BaseException) -> str:
    """Return what an error or a warning says, with its pieces if it has them."""
    ours = len(error.args) == 1 and isinstance(error.args[0], Message)
    return error.args[0] if ours else str(error)
