"""The words for low and high, and the order of text levels."""

import re
import unicodedata

import numpy as np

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
# Three words that a file means as -1, 0 and 1.
_STEPS = [
    dict(zip(words.split(), (-1.0, 0.0, 1.0), strict=True))
    for words in [
        "- 0 +",
        *(
            f"{low} {middle} {high}"
            for low, high in [("low", "high"), ("lo", "hi"), ("min", "max")]
            for middle in ["mid", "middle", "med", "medium", "center", "centre", "0"]
        ),
        "l m h",
        "bajo medio alto",
        "baixo médio alto",
        "basso medio alto",
        "bas moyen haut",
        "niedrig mittel hoch",
    ]
]
_QUANTITY = re.compile(
    r"(?P<digits>[+-]?\d+(?:[.,]\d+|[ ']\d{3}(?!\d))*)"
    r"(?:\^(?P<power>[+-]?\d{1,2})|(?:e| ?[x*\N{MULTIPLICATION SIGN}] ?10\^)"
    r"(?P<exponent>[+-]?\d{1,2}))? ?(?P<unit>\D*)"
)
_CLOCK = re.compile(r"\d+(:\d\d){1,2}")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")


def order_levels(keys: list[float | str]) -> list[float | str]:
    """Sort normalised levels: by a familiar scale, by quantity, else alphabetically."""
    for scale in map(str.split, _SCALES):
        if all(key in scale for key in keys):
            return sorted(keys, key=lambda key: scale.index(str(key)))

    # "2:00" comes before "10:00", be they hours or minutes.
    if all(_CLOCK.fullmatch(str(key)) for key in keys):
        return sorted(keys, key=lambda key: list(map(int, str(key).split(":"))))

    # "5 mg" comes before "10 mg".
    found = {key: match for key in keys if (match := _QUANTITY.fullmatch(str(key)))}
    if len(found) == len(keys) and len({m["unit"] for m in found.values()}) == 1:
        commas = [m["digits"] for m in found.values() if "," in m["digits"]]
        point = "." if all(map(_THOUSANDS.fullmatch, commas)) else ","
        return sorted(keys, key=lambda key: (_amount(found[key], point), str(key)))
    return sorted(keys, key=lambda key: unicodedata.normalize("NFKD", str(key)))


def find_steps(words: set[str]) -> dict[str, float] | None:
    """Give these words their steps, if they are a low, a middle and a high."""
    return next((steps for steps in _STEPS if steps.keys() == words), None)


def is_quantity(key: float | str) -> bool:
    """Tell whether a level is a number, perhaps with a decimal comma or a unit."""
    return _QUANTITY.fullmatch(str(key)) is not None


def _amount(quantity: re.Match[str], point: str) -> float:
    """Read a quantity whose decimal mark is `point`; other marks group its digits."""
    digits = quantity["digits"]
    whole, *rest = digits.split(point) if digits.count(point) == 1 else [digits]
    number = float(".".join(re.sub(r"[., ']", "", part) for part in (whole, *rest)))
    with np.errstate(all="ignore"):
        number = np.float64(number) ** int(quantity["power"] or 1)
        return float(number * 10.0 ** int(quantity["exponent"] or 0))
