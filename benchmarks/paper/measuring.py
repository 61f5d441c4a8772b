"""A criterion's number, with a bootstrap interval, from a results folder."""

import math
from collections.abc import Callable
from fnmatch import fnmatchcase
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.paper.plan import Criterion
from fitters.arrays import Array
from reports.folder.results import Results
from reports.statistics.intervals import CONFIDENCE, Estimate

RESAMPLES = 400
_EXTREMES: dict[str, Callable[..., Array]] = {"max": np.max, "min": np.min}
_STATISTICS: dict[str, Callable[..., Array]] = {"median": np.median, "mean": np.mean}


class Paired(NamedTuple):
    """Subjects by trials. Both share their trials, so that resampling keeps them paired."""

    subjects: Array
    rivals: Array


def observations(results: Results) -> pd.DataFrame:
    """A sweep's fits or a study's measures in one shape.

    The columns are measure, subject, entrant, cell, replicate and value, and a sweep's variables.
    """
    if results.manifest["kind"] == "study":
        measures = pd.read_parquet(results.folder / "study" / "measures.parquet")
        return measures.assign(entrant=measures["subject"], cell=0)
    fits = results.design.fits.rename(columns={"fitter": "subject", "trial": "replicate"})
    measured = ["offset_error", "shape_error", "seconds", "at_bound"]
    fits = fits.drop(columns="status").astype(dict.fromkeys(measured, float))
    return fits.melt(fits.columns.difference(measured).tolist(), measured, "measure")


def measure(criterion: Criterion, rows: pd.DataFrame) -> Estimate | None:
    """None if the results lack what the criterion needs. One replicate gives no interval."""
    cells = _cells(criterion, rows)
    if cells is None:
        return None
    value = _number(criterion, cells)
    if all(cell.subjects.shape[1] == 1 for cell in cells):
        return Estimate(value, math.nan, math.nan)
    rng = np.random.default_rng(0)
    resampled = [
        _number(criterion, [_resampled(cell, rng) for cell in cells]) for _ in range(RESAMPLES)
    ]
    tail = (1 - CONFIDENCE) / 2
    low, high = np.quantile(resampled, [tail, 1 - tail], method="nearest")
    return Estimate(value, float(low), float(high))


def _cells(criterion: Criterion, rows: pd.DataFrame) -> list[Paired] | None:
    rows = rows[rows["measure"].isin(criterion.values)]
    for column, wanted in criterion.where.items():
        rows = rows[
            rows[column] == wanted if isinstance(wanted, str) else rows[column].between(*wanted)
        ]
    named = partial(_matching, set(rows["subject"]))
    subjects, rivals = named(criterion.of) - named(criterion.without), named(criterion.against)
    if not subjects or (criterion.against and not rivals):
        return None

    cells = []
    for _, cell in rows[rows["subject"].isin(subjects | rivals)].groupby(["measure", "cell"]):
        table = cell.pivot(index=["subject", "entrant"], columns="replicate", values="value")
        table = table.dropna(axis="columns")
        if table.empty:
            return None
        if criterion.exceeding is not None:
            table = table > criterion.exceeding
        values, names = table.to_numpy(float), table.index.get_level_values("subject")
        cells.append(Paired(values[names.isin(subjects)], values[names.isin(rivals)]))
    return cells


def _matching(names: set[str], patterns: list[str]) -> set[str]:
    return {name for name in names if any(fnmatchcase(name, pattern) for pattern in patterns)}


def _resampled(cell: Paired, rng: np.random.Generator) -> Paired:
    trials = rng.integers(cell.subjects.shape[1], size=cell.subjects.shape[1])
    return Paired(cell.subjects[:, trials], cell.rivals[:, trials])


def _number(criterion: Criterion, cells: list[Paired]) -> float:
    statistic = _STATISTICS[criterion.statistic]
    by_cell = []
    for cell in cells:
        values = statistic(cell.subjects, axis=1)
        if criterion.against:
            rival = _EXTREMES[criterion.rival](statistic(cell.rivals, axis=1))
            with np.errstate(divide="ignore", invalid="ignore"):
                values = np.where(values == rival, 1.0, values / rival)  # two failures tie
        by_cell.append(values)
    return float(_EXTREMES[criterion.subjects](_EXTREMES[criterion.cells](by_cell, axis=0)))
