"""Word the library's messages for the command: with flags, and rows of the file."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import replace

from .._messages import Argument, Message, Name, Piece, Remedy, RunNumber, pieces_of
from .._report import Part, Prose

_RENAMED = {
    "nrounds": "rounds",
    "n_runs": "follow-up",
    "random_state": "seed",
    "response_scale": "scale",
    "whole_plot": "whole-plot",
}
_SAME = (
    "block categorical decimal encoding factors force goal ignore keep repeats "
    "replicates sheet solver"
)
_FLAGS = {name: name for name in _SAME.split()} | _RENAMED


def in_flags(message: str, file_rows: Sequence[int] = ()) -> str:
    return "".join(map(_for_a_shell, in_file_rows(message, file_rows).pieces))


def in_file_rows(message: str, file_rows: Sequence[int]) -> Message:
    return Message(
        *(
            f"row {file_rows[piece.run]} of the file"
            if isinstance(piece, RunNumber) and piece.run < len(file_rows)
            else piece
            for piece in pieces_of(message)
        )
    )


def parts_in_flags(parts: Sequence[Part], file_rows: Sequence[int]) -> list[Part]:
    return [
        replace(part, lines=[in_flags(line, file_rows) for line in part.lines])
        if isinstance(part, Prose)
        else part
        for part in parts
    ]


def quote(word: str) -> str:
    """Write a column's name so that it can be copied to a shell."""
    if re.fullmatch(r"[\w.][\w.-]*", word):
        return word
    if word.startswith("--"):  # with a space, which is ignored, it is no flag
        word = f" {word}"
    # Double quotes also serve on Windows, but leave a few characters active.
    return shlex.quote(word) if re.search(r'["$`\\!]', word) else f'"{word}"'


def _for_a_shell(piece: Piece) -> str:
    match piece:
        case Remedy(in_command=words):
            return words
        case Argument(name, str(value)) if name in _FLAGS:
            return f"--{_FLAGS[name]} {quote(value)}"
        case Argument(name) | Name(name) if name in _FLAGS:
            return f"--{_FLAGS[name]}"
    return str(piece)
