"""Text files: their encoding, their delimiter and their quotes."""

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate, islice

from .._messages import Argument, Message
from .._validation import refuse, warn
from ._grid import Grid, check_cells, make_grid

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Of equally good ones the first wins, since commas are also decimal marks.
_DELIMITERS = "\t;|,"
_SAMPLE_ROWS = 300


def read_delimited(data: bytes, encoding: str | None) -> Grid:
    text = unicodedata.normalize("NFC", _decode(data, encoding)).lstrip("\ufeff")
    text = re.sub(r"(?<!\r)\r+\n", "\n", text).replace("\r", "\n")
    text = text.rstrip("\0")
    if "\0" in text:
        row = text.count("\n", 0, text.index("\0")) + 1
        raise ValueError(
            f"Row {row} of the file has a NUL character, so the file is damaged or is "
            "not text. Save the table as CSV or .xlsx."
        )
    if declared := re.match(r'"?sep=(.)"?.*', text, re.IGNORECASE):
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _find_delimiter(text)
    if delimiter != " ":  # padding after a closing quote
        text = re.sub(rf'(?<=") +(?={re.escape(delimiter)}|$)', "", text, flags=re.M)
    # Counting holds no row, so a file that is too large is refused cheaply.
    for count in accumulate(len(cells) for _, cells in _parse(text, delimiter)):
        check_cells(count)
    rows = list(_parse(text, delimiter))
    _name_row_labels(rows, certain=delimiter != "," or '\n"1",' in text)
    return make_grid(rows, delimiter)


def _decode(data: bytes, encoding: str | None) -> str:
    marked = next(
        (name for mark, name in _MARKS.items() if data.startswith(mark)), None
    )
    name, guessed = marked or encoding or "utf-8", False
    if not (encoding or marked):
        even, odd = data[::2].count(0), data[1::2].count(0)
        intact = data.decode(errors="ignore")
        stray = len(data) - len(intact.encode())
        if max(even, odd) > len(data) / 4:
            name, guessed = "utf-16-be" if even > odd else "utf-16-le", True
        elif stray:
            # One stray byte in UTF-8 is damage, and no other encoding.
            damaged = stray < len(data) - stray - len(intact)
            name, guessed = ("utf-8", False) if damaged else ("windows-1252", True)
    try:
        text = data.decode(name)
    except (LookupError, TypeError):
        raise refuse("encoding", encoding, "a name such as 'cp1252'", True) from None
    except UnicodeDecodeError as error:
        row = data[: error.start].count(b"\n") + 1
        raise ValueError(
            Message(
                f"Row {row} of the file is not {name} text. Name its encoding (",
                Argument("encoding"),
                "), or save the table as UTF-8 CSV or .xlsx.",
            )
        ) from None
    if guessed and "\0" not in text:
        warn(
            Message(
                f"The file is not UTF-8, so its encoding was guessed as {name}. If "
                "names look wrong, name it (",
                Argument("encoding"),
                ").",
            )
        )
    return text


def _find_delimiter(text: str) -> str:
    """Choose the mark that cuts the most rows into equally many cells."""

    def agreement(delimiter: str) -> int:
        reader = csv.reader(
            io.StringIO(text[:100_000]), delimiter=delimiter, skipinitialspace=True
        )
        widths = Counter(
            len(row) for row in islice(reader, _SAMPLE_ROWS) if len(row) > 1
        )
        return max(widths.values(), default=0)

    best = max(_DELIMITERS, key=agreement)
    return " " if agreement(best) < 2 <= agreement(" ") else best


def _parse(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(
        io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    number = 1
    try:
        for cells in reader:
            if cells:
                yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        # A cell that runs on over many lines is more likely an open quote.
        if "field limit" in str(error) and reader.line_num == number:
            raise ValueError(
                f"Row {number} of the file has a cell of more than "
                f"{csv.field_size_limit():,} characters. Shorten it."
            ) from None
        raise ValueError(
            f"Row {number} of the file has a quotation mark that is not closed where "
            f"its cell ends ({error}). Remove it, or double it."
        ) from None


def _name_row_labels(rows: list[tuple[int, list[str]]], certain: bool) -> None:
    """R's write.table gives the row labels no cell in the header: add an empty one.

    Between commas, the extra cell could as well come from a decimal comma.
    """
    if certain and len(rows) > 2:
        header, *body = (cells for _, cells in rows)
        longer = all(len(cells) == len(header) + 1 and cells[-1] for cells in body)
        labels = {cells[0] for cells in body}
        if longer and len(labels) == len(body) and all(map(str.isdigit, labels)):
            header.insert(0, "")
