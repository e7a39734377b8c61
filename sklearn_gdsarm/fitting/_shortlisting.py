"""Prepare the effects that GDS and GDS-ARM propose from, and those they end with."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._cache import remembered
from .._typing import IntArray
from ..design._effect import Effect
from ..design._effects import NO_PAIRS, list_effects
from ..design._pairs import pairs_among
from ..design._sample import Sample
from ..regression._ranks import tame
from ..shortlist._screen import rank_columns
from ..tables._response import make_response
from ._plan import FitPlan
from ._problem import Problem, prepare_problem, worth_trying
from ._workload import Workload


@dataclass(frozen=True)
class Shortlist:
    """Coded columns, and those of them that get products.

    `factors` names their factors, unless they are the whole table.
    """

    columns: IntArray
    paired: IntArray
    factors: list[str] | None


def with_normal_scores(sample: Sample) -> Sample:
    """Replace y by the normal scores of what the blocks and forced effects leave."""
    response = sample.response
    if response.is_binary:
        return sample
    tamed = tame(response.unit, lambda y: y - sample.remove_known(y))
    return replace(sample, response=make_response(response.norm * tamed))


def make_shortlist(
    sample: Sample, plan: FitPlan, workload: Workload, memory: object
) -> Shortlist:
    """Choose the columns that the selector runs on: all, unless the plan says not."""
    if plan.shortlist is None:
        return Shortlist(sample.used, sample.used, None)
    settings = max(plan.shortlist, workload.min_factors), plan.pairs, workload.solver
    rank = partial(rank_columns, sample, *settings)
    ranked = remembered(memory, rank, sample.key, settings)
    paired = np.sort([*sample.forced, *ranked[: plan.shortlist]]).astype(np.intp)
    columns = _with_enough_factors(sample, paired, ranked, workload.min_factors)
    mains = sample.mains
    factors = [mains.factors[j] for j in np.unique(mains.owner[columns])]
    return Shortlist(columns, paired, factors)


def prepare_proposal(
    sample: Sample, shortlist: Shortlist, interactions: bool
) -> Problem:
    """List the effects that the selector proposes from."""
    mains = sample.mains
    paired = shortlist.paired
    pairs = pairs_among(mains.owner, paired) if interactions else NO_PAIRS
    curved = [mains.factors[j] for j in mains.owner[paired[sample.has_square[paired]]]]
    effects = list_effects(sample.runs.coding, curved, pairs, sample.centres)
    wanted = worth_trying(sample, effects, True)
    return prepare_problem(
        sample, effects, wanted, shortlist.columns, shortlist.factors
    )


def prepare_answer(
    sample: Sample,
    proposal: Problem,
    proposed: Sequence[Effect],
    model: Sequence[Effect],
) -> Problem:
    """List the effects of the confirmed model too, and go back to y itself."""
    listed = proposal.effects
    added = listed.only(model)
    pairs = np.vstack([e.columns[e.is_interaction] for e in (listed, added)])
    curved = np.concatenate(
        [e.parents[e.is_square | e.is_bend, 0] for e in (listed, added)]
    )
    effects = list_effects(
        sample.runs.coding,
        [listed.factors[j] for j in curved],
        np.unique(pairs, axis=0),
        listed.centres,
        added.bends,
    )
    columns = np.union1d(proposal.columns, added.columns)
    # Candidates take long to make on many rows, and no other product is needed again.
    wanted = ~effects.is_interaction
    lost = proposal.keys(np.flatnonzero(proposal.candidates.confounded))
    wanted[effects.places([*model, *proposed, *lost])] = True
    return prepare_problem(
        sample, effects, wanted | (not sample.is_table), columns, proposal.shortlist
    )


def _with_enough_factors(
    sample: Sample, columns: IntArray, ranked: list[int], n_factors: int
) -> IntArray:
    """Add the best column of further factors, for `min_factors` to choose from.

    They get no products, so a large `min_factors` costs little.
    """
    owner = sample.mains.owner
    factors = set(owner[columns].tolist())
    spare = []
    for column in ranked:
        if len(factors) >= n_factors:
            break
        if owner[column] not in factors:
            factors.add(owner[column])
            spare.append(column)
    return np.union1d(columns, spare).astype(np.intp)
