"""A result as arrays and plain values, which is how it is pickled."""

from dataclasses import fields, is_dataclass
from typing import Any

from ..design._error_model import ErrorModel
from ..regression._inference import Regression
from . import _findings, _pass_findings
from ._fingerprint import Fingerprint
from ._result import Evidence, Fit, FitResult, TopModel, WeightedModel

# The keys are part of the pickle format: a class can move, and be renamed here.
_CLASSES: dict[str, type] = {
    "result": FitResult,
    "fit": Fit,
    "error model": ErrorModel,
    "regression": Regression,
    "fingerprint": Fingerprint,
    "evidence": Evidence,
    "top model": TopModel,
    "weighted model": WeightedModel,
    "outlier": _findings.Outlier,
    "left-out effects": _findings.LeftOutEffects,
    "above pure error": _findings.AbovePureError,
    "hidden factors": _findings.HiddenFactors,
    "dominant contrast": _findings.DominantContrast,
    "less than the mean": _findings.LessThanTheMean,
    "likely slip": _findings.LikelySlip,
    "suspect run": _findings.SuspectRun,
    "other scale": _findings.OtherScale,
    "shared error": _findings.SharedError,
    "other reading": _findings.OtherReading,
    "mixture": _findings.Mixture,
    "families": _findings.Families,
    "seldom drawn": _findings.SeldomDrawn,
    "shortlisted": _pass_findings.Shortlisted,
    "confirmed": _pass_findings.Confirmed,
    "interaction scale": _pass_findings.InteractionScale,
    "copies": _pass_findings.Copies,
    "grouped": _pass_findings.Grouped,
    "dependent rows": _pass_findings.DependentRows,
    "capped": _findings.Capped,
    "stored text": _findings.StoredText,
}
_KEYS = {kind: key for key, kind in _CLASSES.items()}
# Release 0.4.0 stored an object as a dict with this key, which skops cannot write.
_OLD_MARK = ("class",)


def to_plain(value: Any) -> Any:
    if is_dataclass(value):
        parts = {f.name: to_plain(getattr(value, f.name)) for f in fields(value)}
        return "object", _KEYS[type(value)], parts
    if type(value) in (list, tuple):
        return type(value)(map(to_plain, value))
    return value


def from_plain(value: Any) -> Any:
    if isinstance(value, dict) and _OLD_MARK in value:
        parts = dict(value)
        value = "object", parts.pop(_OLD_MARK), parts
    match value:
        case tuple(("object", key, dict(parts))):
            return _CLASSES[key](**{name: from_plain(parts[name]) for name in parts})
    if type(value) in (list, tuple):
        return type(value)(map(from_plain, value))
    return value
