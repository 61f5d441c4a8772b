"""Make a sample of a folder's fits again, and compare them with trials.parquet."""

import math
from collections import Counter
from dataclasses import dataclass, field
from enum import Enum

import numpy as np
import pandas as pd

from benchmarks.harness.engine.chunks import Chunk
from benchmarks.harness.engine.progress import progress
from benchmarks.harness.engine.reopen import Reopened
from benchmarks.harness.workers.executors import Executor
from benchmarks.plugins.outcome import Outcome, Status

# Another CPU or BLAS rounds differently, and an iterative fit may then stop a step apart.
TOLERANCE = 1e-6
TRIALS_A_CHUNK = 50
KEPT_DIFFERENCES = 10
# Rerunning these would only measure the machine's speed.
NOT_RERUN = (Status.TIMEOUT.value, Status.GIVEN_UP.value)


class Agreement(Enum):
    IDENTICAL = "identical"
    ROUNDING = "within rounding"
    DIFFERENT = "different"
    NOT_RERUN = "not rerun"


@dataclass(frozen=True)
class Difference:
    label: str
    cell_number: int
    trial: int
    stored: Outcome | None  # None: the row is missing
    rerun: Outcome


@dataclass
class Verification:
    counts: dict[str, Counter[Agreement]]  # by label
    differences: list[Difference] = field(default_factory=list)  # the first few


def verify(stored: Reopened, executor: Executor, *, trials: int, seed: int) -> Verification:
    """Rerun ``trials`` trials of each cell, chosen at random by ``seed``."""
    found = Verification({entrant.label: Counter() for entrant in stored.grid.entrants})
    chunks = _sample(stored, found, trials, np.random.default_rng(seed))
    with progress("verify", sum(len(chunk.order()) for chunk in chunks)) as advance:

        def receive(chunk: Chunk, outcomes: list[Outcome]) -> None:
            in_cell = stored.rows(chunk.cell)
            rows = {id(each): stored.of_entrant(in_cell, each) for each in chunk.entrants}
            for (trial, entrant), rerun in zip(chunk.order(), outcomes, strict=True):
                before = _outcome(rows[id(entrant)], trial)
                agreement = _compare(before, rerun)
                found.counts[entrant.label][agreement] += 1
                if agreement is Agreement.DIFFERENT and len(found.differences) < KEPT_DIFFERENCES:
                    place = (entrant.label, chunk.cell_number, trial)
                    found.differences.append(Difference(*place, before, rerun))
            advance(len(outcomes))

        executor.run(chunks, receive)
    return found


def _sample(
    stored: Reopened, found: Verification, count: int, rng: np.random.Generator
) -> list[Chunk]:
    chunks = []
    for number, cell in enumerate(stored.grid.cells):
        chosen = np.sort(rng.permutation(stored.config.trials)[:count]).tolist()
        in_cell = stored.rows(cell)
        # Entrants that rerun the same trials share their chunks, and so their points.
        groups: dict[tuple[int, ...], list[int]] = {}
        for index, entrant in enumerate(stored.grid.entrants):
            rows = stored.of_entrant(in_cell, entrant)
            skipped = set(rows.index[rows["status"].isin(NOT_RERUN)]).intersection(chosen)
            found.counts[entrant.label][Agreement.NOT_RERUN] += len(skipped)
            groups.setdefault(tuple(t for t in chosen if t not in skipped), []).append(index)
        for trials, indices in groups.items():
            entrants = [stored.grid.entrants[index] for index in indices]
            for start in range(0, len(trials), TRIALS_A_CHUNK):
                part = list(trials[start : start + TRIALS_A_CHUNK])
                chunks.append(stored.chunk(number, part, entrants))
    return chunks


def _outcome(rows: pd.DataFrame, trial: int) -> Outcome | None:
    matching = rows.loc[rows.index == trial, ["status", "offset_error", "shape_error"]]
    return Outcome(*matching.iloc[0]) if len(matching) == 1 else None


def _compare(stored: Outcome | None, rerun: Outcome) -> Agreement:
    if stored is None or stored.status != rerun.status:
        return Agreement.DIFFERENT
    pairs = [(stored.offset_error, rerun.offset_error), (stored.shape_error, rerun.shape_error)]
    if all(old == new or (math.isnan(old) and math.isnan(new)) for old, new in pairs):
        return Agreement.IDENTICAL
    if all(math.isclose(old, new, rel_tol=TOLERANCE, abs_tol=1e-9) for old, new in pairs):
        return Agreement.ROUNDING
    return Agreement.DIFFERENT
