"""What a selector is fitted to, in coded form."""

from dataclasses import dataclass
from functools import cached_property

from ..tables._response import Response
from ._runs import Runs
from ._size import Size, measure


@dataclass(frozen=True)
class Sample:
    """The runs and their response, before any effect is listed.

    Attributes
    ----------
    curved
        The factors that have a square.
    force
        The columns of the table whose main effects are in every model.
    """

    runs: Runs
    response: Response
    curved: list[str]
    force: list[int]

    @cached_property
    def size(self) -> Size:
        return measure(self.runs, self.curved)
