"""The selectors that the command's arguments ask for."""

import argparse
from typing import Any

from .._limits import MAX_FACTORS
from .._validation import check_integer, make_rng
from ..dantzig._solvers import check_solver
from ..design._effects import count_pairs
from ..estimators._averaging import ModelAveragingSelector
from ..estimators._gds import GDSSelector
from ..estimators._gdsarm import GDSARMSelector
from ._source import Source

# GDS-ARM's answer depends on its seed, so rounds vote, as many as fit in this many
# repetitions.
_REPETITIONS = 1500


def make_arm(args: argparse.Namespace, source: Source) -> GDSARMSelector:
    groups = len(source.roles["block"]) + bool(source.whole_plot)
    n_pairs = count_pairs(len(source.sheet.outcomes[0].X) - groups)
    odd = _REPETITIONS // max(n_pairs, 10) | 1  # so that no vote is a tie
    if args.rounds is not None:  # before any work, as it may be only a second opinion
        check_integer("nrounds", args.rounds, 1)
    check_solver(args.solver)
    make_rng(args.seed)
    return GDSARMSelector(
        nrounds=odd if args.rounds is None else args.rounds,
        random_state=args.seed,
        solver=args.solver,
        **_shared(source),
    )


def make_dantzig(args: argparse.Namespace, source: Source) -> Any:
    if args.selector == "gdsarm":
        return make_arm(args, source)
    both = args.selector == "gds-2fi"
    return GDSSelector(interactions=both, solver=args.solver, **_shared(source))


def make_averaging(args: argparse.Namespace, source: Source) -> Any:
    selector = ModelAveragingSelector(
        response_scale=args.scale, repeats=args.repeats, **_shared(source)
    )
    if args.plain:
        scale = "linear" if args.scale == "auto" else args.scale
        selector.set_params(
            response_scale=scale, outlier_probability=0, whole_plot=None
        )
    return selector.set_params(whole_plot=source.whole_plot or selector.whole_plot)


def _shared(source: Source) -> dict[str, Any]:
    """Return the arguments that every selector takes. A sheet is an experiment."""
    roles = {flag: names or None for flag, names in source.roles.items()}
    narrow = len(source.sheet.outcomes[0].X) <= MAX_FACTORS
    return {**roles, "mode": "experiment" if narrow else "auto"}
