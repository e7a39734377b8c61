"""Turn the library's messages into the command's: flags, and rows of the file."""

import re
import shlex
from collections.abc import Sequence
from dataclasses import replace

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
_NAME = "|".join(_FLAGS)
# Remedies that no flag gives.
_REMEDIES = {
    r"Set (curvature|interactions|heredity)=[^.]*\.$": "Use --selector averaging.",
    r"ModelAveragingSelector\(repeats='readings'\)": "--repeats readings",
    r"ModelAveragingSelector": "--selector averaging",
    r", or raise nrep and nint| Raise nint or nrep\.|, or set new_block=False": "",
    r" The sentences and tables are on it; .*": "",
    r"outlier_probability=0": "--plain",
    r"keep= and categorical=": "--categorical",
    r"Drop it from X, or name it in": "If it is a factor, name it in",
}
# A message starts with an argument's bare name, or writes it with an equals sign.
_ARGUMENT = re.compile(
    rf"(?<!\w)'[^']*'(?!\w)"
    rf"|^(?P<first>{_NAME})(?: and (?P<second>{_NAME}))?"
    r"(?=:| (?:must|holds|takes|names|fits|both)\b)"
    rf"|(?<![\w-])(?P<name>{_NAME})=(?:'(?P<value>[^']*)')?"
)


def in_flags(message: str, file_rows: Sequence[int] = ()) -> str:
    for remedy, ours in _REMEDIES.items():
        message = re.sub(remedy, ours, message)
    return _ARGUMENT.sub(_as_flag, in_file_rows(message, file_rows))


def in_file_rows(message: str, file_rows: Sequence[int]) -> str:
    def renumber(match: re.Match[str]) -> str:
        run = int(match[1])
        return f"row {file_rows[run]} of the file" if run < len(file_rows) else match[0]

    return re.sub(r"row (\d+) \(counting from 0\)", renumber, message)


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
    # Double quotes also serve on Windows, but leave a few characters active.
    return shlex.quote(word) if re.search(r'["$`\\!]', word) else f'"{word}"'


def _as_flag(match: re.Match[str]) -> str:
    names = [match[key] for key in ("first", "second", "name") if match[key]]
    if not names:  # a user's own words, in quotes
        return match[0]
    flags = " and ".join(f"--{_FLAGS[name]}" for name in names)
    return f"{flags} {quote(match['value'])}" if match["value"] else flags
