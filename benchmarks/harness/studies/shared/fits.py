"""A fit as a study stores it, and the check of a study's weights for CTEF."""

import math
from collections.abc import Sequence
from typing import Any

from benchmarks.plugins.outcome import Outcome
from fitters.methods.ctef import WEIGHT
from reports.folder.study_data import ellipsoid_columns


def outcome_columns(outcome: Outcome) -> dict[str, Any]:
    return {"status": outcome.status, **ellipsoid_columns(outcome.fit)}


def axis_ratio(outcome: Outcome) -> float:
    return outcome.fit.axis_ratio if outcome.fit else math.nan


def check_weights(key: str, weights: Sequence[float]) -> None:
    if not 1 <= len(weights) <= 12:
        raise ValueError(f"{key} must have from 1 to 12 values, not {len(weights)}.")
    for w in weights:
        WEIGHT.check(key, w)
