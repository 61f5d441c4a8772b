"""Write trials.parquet from the stored rows, a cell at a time, and note what stands out."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks.harness.config.grid import ROW_COLUMNS
from benchmarks.harness.engine.sweep import Sweep
from benchmarks.harness.store import rows as stored
from benchmarks.harness.store.atomic import atomic_file
from benchmarks.plugins.entrant import Entrant
from benchmarks.plugins.outcome import NOT_APPLICABLE, Status

GIVEN_UP = {
    "status": Status.GIVEN_UP.value,
    "offset_error": math.inf,
    "shape_error": math.inf,
    "at_bound": False,
    "message": "Not tried: the fitter failed in every trial that was tried.",
}


class Notable(NamedTuple):
    """One row, and where it is from."""

    entrant: Entrant
    cell_number: int
    trial: int
    status: str
    offset_error: float
    shape_error: float


@dataclass
class Findings:
    """Each is by fitter label."""

    first_errors: dict[str, dict[str, str]] = field(default_factory=dict)
    first_failures: dict[str, Notable] = field(default_factory=dict)
    worst_fits: dict[str, Notable] = field(default_factory=dict)

    def note(self, entrant: Entrant, cell_number: int, rows: pd.DataFrame) -> None:
        """Take in one entrant's rows of one cell, indexed by trial."""

        def notable(trial: Any) -> Notable:
            status, offset, shape = rows.loc[trial, ["status", "offset_error", "shape_error"]]
            return Notable(entrant, cell_number, int(trial), status, float(offset), float(shape))

        label, succeeded = entrant.label, rows["status"] == Status.OK.value
        if succeeded.any():
            worst = notable(rows["offset_error"][succeeded].idxmax())
            if worst.offset_error > self.worst_fits.setdefault(label, worst).offset_error:
                self.worst_fits[label] = worst
        failed = rows[~succeeded & (rows["status"] != NOT_APPLICABLE)]
        if len(failed):
            self.first_failures.setdefault(label, notable(failed.index[0]))
            messages = failed.groupby("status", sort=False)["message"].first().fillna("")
            known = self.first_errors.get(label, {})
            self.first_errors[label] = {str(key): text for key, text in messages.items()} | known


def gather(sweep: Sweep, folder: Path) -> Findings:
    findings = Findings()
    schema = _schema(sweep)
    with atomic_file(folder / "trials.parquet") as file, pq.ParquetWriter(file, schema) as writer:
        for number, store in enumerate(sweep.stores):
            store.compact()
            rows, place = sweep.rows(number), _place_columns(sweep, number)
            tables = []
            for entrant in sweep.entrants:
                own = _all_trials(rows[rows["key"] == entrant.key], sweep.config.trials)
                findings.note(entrant, number, own)
                constants = {"fitter": entrant.label} | sweep.grid.option_values(entrant)
                columns = place | {name: own[name].to_numpy() for name in ROW_COLUMNS}
                tables.append(_table(schema, columns, constants))
            writer.write_table(pa.concat_tables(tables))
    return findings


def _all_trials(rows: pd.DataFrame, trials: int) -> pd.DataFrame:
    """After a finished sweep, a row is missing only where the fitter was given up on."""
    rows = rows.set_index("trial").sort_index()
    if len(rows) == trials:
        return rows
    untried = pd.DataFrame(GIVEN_UP, index=np.setdiff1d(np.arange(trials), rows.index))
    return (
        pd.concat([rows, untried]) if len(rows) else untried.assign(seconds=math.nan)
    ).sort_index()


def _place_columns(sweep: Sweep, cell_number: int) -> dict[str, Any]:
    """The columns that all fitters share in a cell."""
    cell, seed, trials = sweep.grid.cells[cell_number], sweep.config.seed, sweep.config.trials
    if cell.drawn:
        scenarios = [cell.scenario(seed, trial) for trial in range(trials)]
    else:
        scenarios = [cell.scenario(seed, 0)] * trials
    data = {key: [getattr(each, key) for each in scenarios] for key in sweep.grid.data_columns}
    return data | {"case": [cell.case] * trials, "trial": np.arange(trials)}


def _table(schema: pa.Schema, columns: dict[str, Any], constants: dict[str, Any]) -> pa.Table:
    length = len(columns["trial"])
    arrays = [
        pa.array(columns[column.name], column.type)
        if column.name in columns
        else pa.repeat(pa.scalar(constants.get(column.name), column.type), length)
        for column in schema
    ]
    return pa.Table.from_arrays(arrays, schema=schema)


def _schema(sweep: Sweep) -> pa.Schema:
    scenarios = [cell.extremes()[0] for cell in sweep.grid.cells]
    data = {
        key: pa.array([getattr(scenario, key) for scenario in scenarios]).type
        for key in sweep.grid.data_columns
    }
    options = {
        column: pa.float64() if kind is float else pa.string()
        for column, kind in sweep.grid.option_columns.items()
    }
    names = {"case": pa.string(), "trial": pa.int64(), "fitter": pa.string()}
    measured = {name: stored.SCHEMA.field(name).type for name in ROW_COLUMNS}
    return pa.schema(data | names | options | measured)
