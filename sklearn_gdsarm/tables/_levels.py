"""Decide which of two text levels is the low one."""

import re
import unicodedata

_SCALES = [
    "- +",
    "minus plus",
    "neg pos",
    "negative positive",
    "low mid medium high",
    "lo hi",
    "l h",
    "lower higher upper",
    "min max",
    "minimum maximum",
    "no yes",
    "n y",
    "false true",
    "off on",
    "absent present",
    "without with",
    "less more",
    "down up",
    "small medium large big",
    "short long",
    "thin thick",
    "narrow wide",
    "shallow deep",
    "light heavy",
    "weak strong",
    "slow fast",
    "cold cool warm hot",
]
_QUANTITY = re.compile(r"([+-]?\d+(?:[.,]\d+)?) ?(\D*)")


def order_levels(keys: list[float | str]) -> list[float | str]:
    """Sort normalised levels: by a familiar scale, by quantity, else alphabetically."""
    for scale in map(str.split, _SCALES):
        if all(key in scale for key in keys):
            return sorted(keys, key=lambda key: scale.index(str(key)))

    # "5 mg" comes before "10 mg".
    found = {key: match for key in keys if (match := _QUANTITY.fullmatch(str(key)))}
    if len(found) == len(keys) and len({match[2] for match in found.values()}) == 1:
        return sorted(
            keys, key=lambda key: (float(found[key][1].replace(",", ".")), str(key))
        )
    return sorted(keys, key=lambda key: unicodedata.normalize("NFKD", str(key)))


def is_quantity(key: float | str) -> bool:
    """Tell whether a level is a number, perhaps with a decimal comma or a unit."""
    return _QUANTITY.fullmatch(str(key)) is not None
