"""The runs of an experiment in coded form, before any effect is built."""

from dataclasses import dataclass

from .._typing import FloatArray
from ..tables._coding import Coding, apply_coding, code_blocks
from ..tables._table import Table
from ._blocks import Blocks, make_blocks


@dataclass(frozen=True)
class Runs:
    """`coded` has a row for each run, and the coded columns of `coding`."""

    coding: dict[str, Coding]
    coded: FloatArray
    blocks: Blocks


def code_runs(coding: dict[str, Coding], table: Table) -> Runs:
    blocks = make_blocks(code_blocks(coding, table))
    return Runs(coding, apply_coding(coding, table), blocks)
