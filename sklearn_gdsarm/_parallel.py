"""Hand out work in batches through joblib, on whichever back end is active."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Any, TypeVar

from joblib import effective_n_jobs
from sklearn.utils.parallel import Parallel, delayed

Result = TypeVar("Result")

_BATCHES_PER_WORKER = 4
_PROGRESS_LINES = 10


def map_batches(
    function: Callable[[Any], list[Result]],
    items: Any,
    *,
    largest: int,
    smallest: int = 1,
    unit: int = 1,
    n_jobs: int | None,
    verbose: int,
    label: str,
    prefer: str | None = None,
) -> list[Result]:
    """Apply `function` to slices of at most `largest` items and join the results.

    `function` gives one result per item, whatever the item's neighbours, so the
    answer does not depend on how the items were cut. Fewer than `smallest` items are
    not worth a worker. Slices start at multiples of `unit`.
    """
    total = len(items)
    workers = effective_n_jobs(n_jobs)
    count = max(
        math.ceil(total / largest),
        min(workers * _BATCHES_PER_WORKER, total // smallest) if workers > 1 else 1,
        _PROGRESS_LINES if verbose else 1,
    )
    units = math.ceil(total / unit)
    count = min(count, units)
    edges = [unit * (units * i // count) for i in range(count + 1)]
    pieces = (items[start:stop] for start, stop in pairwise(edges))

    results: list[Result] = []
    started = reported = time.monotonic()
    batches: Iterable[list[Result]] = map(function, pieces)
    if count > 1:  # a lone batch is not worth a pool
        # With a preference, joblib would overlook the n_jobs of a `parallel_config`.
        pool = _streaming_pool(workers if workers > 1 else n_jobs, prefer)
        batches = pool(map(delayed(function), pieces))
    for batch in batches:
        before = len(results)
        results.extend(batch)
        now = time.monotonic()
        next_tenth = _step(len(results), total) > _step(before, total)
        if verbose and (not before or next_tenth or now - reported > 30):
            print(_progress(label, results, total, now - started), flush=True)
            reported = now
    return results


def _streaming_pool(n_jobs: int | None, prefer: str | None) -> Parallel:
    try:
        return Parallel(n_jobs, prefer=prefer, batch_size=1, return_as="generator")
    except ValueError:  # the multiprocessing back end returns only whole lists
        return Parallel(n_jobs, prefer=prefer, batch_size=1)


def _step(done: int, total: int) -> int:
    return done * _PROGRESS_LINES // total


def _progress(label: str, done: Sequence[object], total: int, elapsed: float) -> str:
    remaining = elapsed * (total - len(done)) / len(done)
    return (
        f"{len(done)}/{total} {label}, {format_duration(elapsed)} elapsed, "
        f"about {format_duration(remaining)} remaining"
    )


def format_duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.1f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
