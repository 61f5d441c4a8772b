"""Every fit ever made in a folder: rows/<cell>/<number>.parquet, a file for each finished chunk.

A row is named by its entrant's key and its trial, so rows of other code or options lie beside
the current ones and are never taken for them. Of two rows with one name, the later counts.
"""

import logging
from collections.abc import Iterable
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks.harness.store.atomic import atomic_file
from benchmarks.plugins.outcome import Outcome, Status

ROWS_FOLDER = "rows"
SCHEMA = pa.schema(
    {
        "key": pa.string(),
        "trial": pa.int64(),
        "status": pa.string(),
        "offset_error": pa.float64(),
        "shape_error": pa.float64(),
        "seconds": pa.float64(),
        "at_bound": pa.bool_(),
        "message": pa.string(),
    }
)

logger = logging.getLogger(__name__)


class CellStore:
    """The rows of one cell. Only one cell at a time is ever in memory."""

    def __init__(self, folder: Path, cell_key: str) -> None:
        self._folder = folder / ROWS_FOLDER / cell_key
        self._last_number = max((int(part.stem) for part in self._parts()), default=0)

    def append(self, rows: Iterable[tuple[str, int, Outcome]]) -> None:
        """Store (key, trial, outcome) rows, with the first message of each key and status."""
        explained = set()
        records = []
        for key, trial, outcome in rows:
            message = None if (key, outcome.status) in explained else outcome.message
            explained.add((key, outcome.status))
            records.append(outcome._asdict() | {"key": key, "trial": trial, "message": message})
        self._write(pa.Table.from_pylist(records, SCHEMA))

    def read(self, trials: int, timeout: float) -> pd.DataFrame:
        """The rows of the first trials that a run with this timeout would also have made."""
        # Arrow would otherwise keep what the cells before this one used.
        pa.default_memory_pool().release_unused()
        rows = self._latest()
        overran = rows["status"] == Status.TIMEOUT.value  # its seconds are the limit that it had
        stale = (overran & (rows["seconds"] < timeout)) | (~overran & (rows["seconds"] > timeout))
        wanted = (rows["trial"] < trials) & ~stale
        return rows if wanted.all() else rows[wanted]

    def compact(self) -> None:
        """Merge the files into one. The old ones go only when the new one is safe."""
        parts = self._parts()
        if len(parts) > 1:
            self._write(pa.Table.from_pandas(self._latest(), SCHEMA, preserve_index=False))
            for part in parts:
                part.unlink(missing_ok=True)

    def _parts(self) -> list[Path]:
        return sorted(path for path in self._folder.glob("*.parquet") if path.stem.isdigit())

    def _latest(self) -> pd.DataFrame:
        tables = [SCHEMA.empty_table()]
        for part in self._parts():
            try:
                with pq.ParquetFile(part) as file:
                    tables.append(file.read(SCHEMA.names, use_threads=False))
            except (pa.ArrowException, OSError) as error:
                if isinstance(error, OSError) and error.errno is not None:
                    raise  # the system's complaint, not the file's fault
                logger.warning("%s is damaged, so its fits are made again.", part)
                part.replace(part.with_suffix(".damaged"))
        rows = pa.concat_tables(tables).to_pandas(categories=["key"], use_threads=False)
        return rows.drop_duplicates(["key", "trial"], keep="last")

    def _write(self, table: pa.Table) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        self._last_number += 1
        with atomic_file(self._folder / f"{self._last_number:09d}.parquet") as file:
            pq.write_table(table.replace_schema_metadata(), file)
