"""The parts of a report, as text and as HTML. Users' words are always escaped."""

import math
import textwrap
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any, Protocol, TypeVar

Frozen = TypeVar("Frozen")

# A number of no more digits than this was chosen, not computed, and is shown whole.
_MOST_TYPED = 11


class Part(Protocol):
    def text(self, width: int | None) -> str:
        """`width` is where prose wraps; None keeps each sentence on its line."""

    def html(self) -> str: ...


@dataclass(frozen=True)
class Prose:
    """Short paragraphs, or the items of a list. `fixed` lines are never wrapped."""

    lines: Sequence[str]
    bullets: bool = False
    fixed: bool = False

    def text(self, width: int | None) -> str:
        lines = [f"- {line}" if self.bullets else line for line in self.lines]
        if width is None or self.fixed:
            return "\n".join(lines)
        wrapper = textwrap.TextWrapper(
            width,
            subsequent_indent="  ",
            break_long_words=False,
            break_on_hyphens=False,
        )
        return "\n".join(map(wrapper.fill, lines))

    def html(self) -> str:
        tag = "li" if self.bullets else "p"
        items = "".join(f"<{tag}>{escape(line)}</{tag}>" for line in self.lines)
        return f"<ul>{items}</ul>" if self.bullets and items else items


@dataclass(frozen=True)
class Section:
    """A heading and its parts. If they are all empty, so is the section."""

    title: str
    parts: Sequence[Part]

    def text(self, width: int | None) -> str:
        body = join_text(self.parts, width)
        return body and f"{self.title}\n{'-' * len(self.title)}\n{body}"

    def html(self) -> str:
        body = "".join(part.html() for part in self.parts)
        return body and f"<section><h3>{escape(self.title)}</h3>{body}</section>"


class Printable:
    """Prints its parts as text, and shows them as HTML in a notebook."""

    def _parts(self) -> Sequence[Part]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return join_text(self._parts(), 80)

    def _repr_html_(self) -> str:
        return f"<div>{''.join(part.html() for part in self._parts())}</div>"


def with_hidden(printable: Frozen, **fields: object) -> Frozen:
    """Set the fields of a frozen result that its constructor does not take."""
    for name, value in fields.items():
        object.__setattr__(printable, name, value)
    return printable


def parts_of(printable: Printable) -> list[Part]:
    """Return what an object prints, to be set in a larger report."""
    return list(printable._parts())


@dataclass(frozen=True)
class ReportTable:
    """A titled table of strings. Columns are right-aligned but for those in `left`."""

    title: str
    header: list[str]
    rows: list[list[str]]
    left: Collection[int] = (0,)

    def text(self, width: int | None = None) -> str:
        if not self.rows:
            return ""
        table = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = [
            "  ".join(
                cell.ljust(room) if j in self.left else cell.rjust(room)
                for j, (cell, room) in enumerate(zip(row, widths, strict=True))
            )
            for row in table
        ]
        return "\n".join([self.title, *(f"  {line}".rstrip() for line in lines)])

    def html(self) -> str:
        if not self.rows:
            return ""
        head = self._html_row(self.header, "th")
        body = "".join(self._html_row(row, "td") for row in self.rows)
        return (
            f"<h4>{escape(self.title)}</h4>"
            f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"
        )

    def _html_row(self, row: list[str], tag: str) -> str:
        cells = (
            f'<{tag} style="text-align: {"left" if j in self.left else "right"}">'
            f"{escape(cell)}</{tag}>"
            for j, cell in enumerate(row)
        )
        return f"<tr>{''.join(cells)}</tr>"


def format_level(value: object) -> str:
    """Write a factor's level as its user would."""
    return format_levels([value])[0]


def format_levels(values: Sequence[object]) -> list[str]:
    """Write the levels of one factor, with enough digits to tell them apart."""
    for digits in range(7, 17):
        words = [_format_value(value, digits) for value in values]
        if len(set(words)) == len(set(values)):
            break
    return words


def _format_value(value: object, digits: int) -> str:
    if not isinstance(value, float):
        return str(value)
    typed = f"{value:.{_MOST_TYPED}g}"
    return typed if float(typed) == value else f"{value:.{digits}g}"


def format_apart(value: float, estimate: float) -> tuple[str, str]:
    """Write a value and an estimate, with the digits to show their difference."""
    digits = max(4, _digits_for(value, value - estimate))
    return f"{value:.{digits + 2}g}", f"{estimate:.{digits}g}"


def format_ratio(ratio: float) -> str:
    """Write a ratio above 1, with two digits of its excess."""
    return format_size(ratio, _digits_for(ratio, ratio - 1) if ratio < 1.5 else 2)


def _digits_for(value: float, difference: float) -> int:
    """Count the digits of a value down to the second one of a difference."""
    if not value or not difference:
        return 2
    first, last = (math.floor(math.log10(abs(x))) for x in (value, difference))
    return min(max(first - last, 0) + 2, 15)


def format_size(value: float, digits: int = 2) -> str:
    """Round an estimate to a few digits, without an exponent at usual sizes."""
    if not 1e-4 <= abs(value) < 1e9:
        return f"{value:.{digits}g}"
    return f"{value:.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}"


def format_interval(middle: float, low: float, high: float) -> tuple[str, str, str]:
    """Write a forecast with the decimals that its interval warrants."""
    reach = min(middle - low, high - middle)
    if not 1e-6 < reach < 1e9:
        spec = (
            f".{max(4, _digits_for(middle, reach))}g"
            if reach > 1e-12 * abs(middle)
            else ".4g"
        )
        return format(middle, spec), format(low, spec), format(high, spec)
    decimals = max(1 - math.floor(math.log10(reach)), 0)
    return f"{middle:.{decimals}f}", f"{low:.{decimals}f}", f"{high:.{decimals}f}"


def count(number: int, noun: str) -> str:
    return f"{number} {noun}{'' if number == 1 else 's'}"


def in_words(names: Sequence[str]) -> str:
    """List names as a sentence does: "a, b and c"."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def shortened(names: list[str], most: int) -> list[str]:
    rest = len(names) - most
    return [*names[:most], f"and {rest} more"] if rest > 1 else names


def with_aliases(effect: str, aliases: Sequence[str]) -> str:
    """Write "A:B = C:D", with three aliases at most."""
    shown = " = ".join([effect, *aliases[:3]])
    return f"{shown} = ..." if len(aliases) > 3 else shown


def describe_model(model: dict[str, Any]) -> str:
    if model.get("joint"):
        return f"jointly: {', '.join(model['joint'])}"
    return ", ".join(model["effects"]) or "(mean only)"


def join_text(parts: Iterable[Part], width: int | None) -> str:
    return "\n\n".join(filter(None, (part.text(width) for part in parts)))
