"""Render small tables as text and as HTML."""

from collections.abc import Collection
from dataclasses import dataclass
from html import escape


@dataclass(frozen=True)
class ReportTable:
    """A titled table of strings. Columns are right-aligned but for those in `left`."""

    title: str
    header: list[str]
    rows: list[list[str]]
    left: Collection[int] = (0,)

    def text(self) -> str:
        table = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = [
            "  ".join(
                cell.ljust(width) if j in self.left else cell.rjust(width)
                for j, (cell, width) in enumerate(zip(row, widths, strict=True))
            )
            for row in table
        ]
        return "\n".join([self.title, *(f"  {line}".rstrip() for line in lines)])

    def html(self) -> str:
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
    return f"{value:.7g}" if isinstance(value, float) else str(value)
