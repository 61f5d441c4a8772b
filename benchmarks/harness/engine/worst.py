"""worst.json: each fitter's worst fit and first failure, with what it takes to draw them."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.harness.engine.gather import Findings, Notable
from benchmarks.harness.engine.sweep import Sweep
from benchmarks.harness.sources.base import TrialData
from benchmarks.harness.store.atomic import write_json
from benchmarks.plugins.fingerprints import digest
from benchmarks.plugins.outcome import Status
from fitters import Ellipsoid
from reports.folder.packing import unpacked

MAX_POINTS = 300


def write_worst(sweep: Sweep, findings: Findings, folder: Path) -> None:
    notables = [
        found[label]
        for label in dict.fromkeys(entrant.label for entrant in sweep.entrants)
        for found in (findings.worst_fits, findings.first_failures)
        if label in found
    ]
    entries = [_entry(sweep, notable) for notable in notables]
    write_json(folder / "worst.json", entries, indent=None)


def _entry(sweep: Sweep, notable: Notable) -> dict[str, Any]:
    entrant, cell = notable.entrant, sweep.grid.cells[notable.cell_number]
    sample = cell.sample(sweep.config.seed, notable.trial)
    fit = _stored_fit(sweep, notable) if notable.status == Status.OK else None
    return {
        "id": digest(entrant.key, cell.identity, notable.trial, notable.offset_error),
        "fitter": entrant.label,
        "cell": sweep.grid.cell_values(cell) | sweep.grid.option_values(entrant),
        "trial": notable.trial,
        "status": notable.status,
        "offset_error": notable.offset_error if math.isfinite(notable.offset_error) else None,
        "shape_error": notable.shape_error if math.isfinite(notable.shape_error) else None,
        **picture(sample, fit),
    }


def picture(sample: TrialData, fit: Ellipsoid | None) -> dict[str, Any]:
    """What it takes to draw a trial."""
    n = len(sample.points)
    shown = np.linspace(0, n - 1, min(n, MAX_POINTS)).round().astype(int)
    return {
        "points": sample.points[shown].tolist(),
        "truth": sample.truth.to_dict(),
        "fit": None if fit is None else fit.to_dict(),
    }


def _stored_fit(sweep: Sweep, notable: Notable) -> Ellipsoid:
    (table,) = sweep.stores[notable.cell_number].stream(np.array([notable.position]), ["fit"])
    return unpacked(table["fit"][0].as_py())
