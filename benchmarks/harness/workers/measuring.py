"""The errors of a piece of work's fits. Measured one by one, they cost more than the fits."""

import math
from collections import defaultdict

import numpy as np

from benchmarks.harness.workers.jobs import Job
from benchmarks.plugins.outcome import Outcome
from fitters import FailureReason
from fitters.measures import all_errors
from reports.folder.packing import packed, packed_axes, stacked

_UNMEASURABLE = "The ellipsoid is too large or too small for its errors to be measured."

Pair = tuple[bytes, bytes, bytes, bytes]  # a fit and its axes, and then the truth and its


def measured(jobs: list[Job], outcomes: list[Outcome]) -> list[Outcome]:
    """With their errors and their truths."""
    distinct = {job.truth for job in jobs if job.truth is not None}
    truths = {truth: (packed(truth), packed_axes(truth)) for truth in distinct}
    by_dimension: dict[int, dict[int, Pair]] = defaultdict(dict)
    for i, (job, outcome) in enumerate(zip(jobs, outcomes, strict=True)):
        if job.truth is not None and outcome.packed_fit and outcome.packed_axes:
            pair = (outcome.packed_fit, outcome.packed_axes, *truths[job.truth])
            by_dimension[job.points.shape[1]][i] = pair
    errors: dict[int, list[float]] = {}
    for pairs in by_dimension.values():
        errors.update(zip(pairs, _errors(list(pairs.values())), strict=True))
    return [
        outcome if job.truth is None else _finished(outcome, errors.get(i), truths[job.truth][0])
        for i, (job, outcome) in enumerate(zip(jobs, outcomes, strict=True))
    ]


def _errors(pairs: list[Pair]) -> list[list[float]]:
    fits, fit_axes, truths, true_axes = zip(*pairs, strict=True)
    try:
        return all_errors(stacked(fits, fit_axes), stacked(truths, true_axes)).tolist()
    except np.linalg.LinAlgError:  # an overflow in one fit, which must not cost the others
        if len(pairs) == 1:
            return [[math.inf] * 4]
        return [row for pair in pairs for row in _errors([pair])]


def _finished(outcome: Outcome, errors: list[float] | None, truth: bytes) -> Outcome:
    if errors is None:
        return outcome._replace(packed_truth=truth)
    offset, shape, surface, volume = errors
    if not math.isfinite(offset + shape):
        status = FailureReason.INVALID_RESULT.value
        return Outcome(status, seconds=outcome.seconds, message=_UNMEASURABLE, packed_truth=truth)
    return outcome._replace(
        offset_error=offset,
        shape_error=shape,
        surface_error=surface,
        volume_ratio=volume,
        packed_axes=None,
        packed_truth=truth,
    )
