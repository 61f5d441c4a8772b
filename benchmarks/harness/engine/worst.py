"""worst.json: each fitter's worst fit and first failure, with what it takes to draw them."""

import dataclasses
import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness.engine.chunks import Chunk
from benchmarks.harness.engine.gather import Findings, Notable
from benchmarks.harness.engine.sweep import Sweep
from benchmarks.harness.store.atomic import write_json
from benchmarks.harness.workers.executors import Executor
from benchmarks.plugins.fingerprints import digest
from benchmarks.plugins.outcome import Outcome, Status

MAX_POINTS = 300


def write_worst(sweep: Sweep, findings: Findings, executor: Executor, folder: Path) -> None:
    notables = [
        found[label]
        for label in dict.fromkeys(entrant.label for entrant in sweep.entrants)
        for found in (findings.worst_fits, findings.first_failures)
        if label in found
    ]
    entries = [_entry(sweep, notable) for notable in notables]
    fits = _earlier_fits(folder / "worst.json")
    # Rows hold errors, not ellipsoids, so these few fits are made again.
    chunks = {
        entry["id"]: dataclasses.replace(
            sweep.chunk(notable.cell_number, [notable.trial], [notable.entrant]), keep_fits=True
        )
        for notable, entry in zip(notables, entries, strict=True)
        if notable.status == Status.OK and entry["id"] not in fits
    }
    names = {id(chunk): name for name, chunk in chunks.items()}

    def receive(chunk: Chunk, outcomes: list[Outcome]) -> None:
        fits[names[id(chunk)]] = outcomes[0].fit and outcomes[0].fit.to_dict()

    executor.run(list(chunks.values()), receive)
    complete = [entry | {"fit": fits.get(entry["id"])} for entry in entries]
    write_json(folder / "worst.json", complete, indent=None)


def _entry(sweep: Sweep, notable: Notable) -> dict[str, Any]:
    entrant, cell = notable.entrant, sweep.grid.cells[notable.cell_number]
    sample = cell.sample(sweep.config.seed, notable.trial)
    n = len(sample.points)
    shown = np.linspace(0, n - 1, min(n, MAX_POINTS)).round().astype(int)
    return {
        "id": digest(entrant.key, cell.identity, notable.trial, notable.offset_error),
        "fitter": entrant.label,
        "cell": sweep.grid.cell_values(cell) | sweep.grid.option_values(entrant),
        "trial": notable.trial,
        "status": notable.status,
        "offset_error": notable.offset_error if math.isfinite(notable.offset_error) else None,
        "shape_error": notable.shape_error if math.isfinite(notable.shape_error) else None,
        "points": sample.points[shown].tolist(),
        "truth": sample.truth.to_dict(),
    }


def _earlier_fits(path: Path) -> dict[str, Any]:
    try:
        return {entry["id"]: entry["fit"] for entry in json.loads(path.read_bytes())}
    except (OSError, ValueError, KeyError, TypeError):
        return {}
