"""A selector's answer, and the record that is made of it."""

from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any

from .._record import Evidence, Record
from .._typing import Model
from ..design._aliases import find_rivals
from ..design._view import View
from ..regression._inference import regress_in_view
from ._experiment import Experiment
from ._misfit import describe_misfit, describe_wild_run, find_wild_runs


@dataclass(frozen=True)
class Selection:
    """A selector's answer. `factors` are important even if no effect holds them.

    The coefficients are fitted under the `stated` view, and the answer is checked
    under the `favoured` one.
    """

    model: Model
    evidence: Evidence
    factors: frozenset[int] = frozenset()
    stated: View = field(default_factory=View)
    favoured: View = field(default_factory=View)


def make_record(
    selector: Any, experiment: Experiment, selection: Selection
) -> tuple[Record, dict[str, list[str]]]:
    """Fit the selected model and check it. Also return its effects' aliases."""
    effects, runs, response = experiment.effects, experiment.runs, experiment.response
    model, view = selection.model, selection.favoured
    active = experiment.place(model)
    build = partial(effects.build, which=active)
    fit = stated = regress_in_view(build, response, runs, selection.stated)
    if view != selection.stated:
        fit = regress_in_view(build, response, runs, view)
    if wild := find_wild_runs(experiment, model, view, fit):
        misfit: str | None = " ".join(
            describe_wild_run(selector, w, view) for w in wild
        )
    else:
        misfit = describe_misfit(selector, experiment, model, view, fit)
    aliases, rivals = find_rivals(effects, runs.coded, active, runs.blocks.basis)
    record = Record(
        active=active,
        evidence=selection.evidence,
        regression=asdict(stated),
        rivals=rivals,
        lack_of_fit=misfit,
        stated=asdict(selection.stated),
        favoured=asdict(view),
        favoured_regression=asdict(fit),
        wild=wild,
        response=response.name,
        classes=list(response.classes),
    )
    return record, aliases
