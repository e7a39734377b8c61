"""Durations, which a workbook holds as times, and a CSV file as 10:30:00."""

import datetime
import re

from ._numbers import Duration, Stored, is_blank

_CLOCK = re.compile(r"(-?)(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")
# calamine leaves a day or more of an .ods workbook in the form of ISO 8601.
_ISO = re.compile(r"(-?)P(?:(\d+)D)?T(\d+)H(\d+)M([\d.]+)S")
_SECONDS = {"hours": 3600, "minutes": 60, "seconds": 1}


def write_duration(value: object) -> Duration | None:
    """Write a workbook's cell as hours, minutes and seconds, if it is a duration."""
    if isinstance(value, datetime.timedelta):
        seconds = value.total_seconds()
    elif isinstance(value, str) and (match := _ISO.fullmatch(value)):
        days, *rest = (float(part or 0) for part in match.groups()[1:])
        seconds = _total(match[1], 24 * days + rest[0], *rest[1:])
    else:
        return None
    minutes, last = divmod(round(abs(seconds), 3), 60)
    sign = "-" if seconds < 0 else ""
    clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{last:06.3f}"
    return Duration(sign + clock.removesuffix(".000"))


def find_unit(cells: list[str]) -> str | None:
    """If all cells are durations, name the largest unit of which one has two."""
    seconds = [_seconds(cell) for cell in set(cells) if not is_blank(cell)]
    if not seconds or None in seconds:
        return None
    longest = max(abs(own or 0) for own in seconds)
    return next(
        (unit for unit, size in _SECONDS.items() if longest >= 2 * size), "seconds"
    )


def in_unit(cell: str, unit: str) -> str:
    """Turn a duration into a number. Leave any other cell."""
    seconds = _seconds(cell)
    return cell if seconds is None else Stored(f"{seconds / _SECONDS[unit]:.12g}")


def _seconds(cell: str) -> float | None:
    if not (match := _CLOCK.fullmatch(cell)):
        return None
    return _total(match[1], *(float(p.replace(",", ".")) for p in match.groups()[1:]))


def _total(sign: str, hours: float, minutes: float, seconds: float) -> float:
    return (3600 * hours + 60 * minutes + seconds) * (-1 if sign else 1)
