"""Open a folder whose run has ended."""

from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from benchmarks.errors import UsageError
from reports.results import Results, open_results


def open_finished(folder: Path) -> Results:
    results = open_results(folder)
    remedy = f"with: {results.manifest.get('command', 'the command that made it')}"
    if not results.manifest.get("complete"):
        raise UsageError(f"The run in {folder} has not finished. Wait, or resume it {remedy}")
    if results.manifest["kind"] not in ("study", "paper"):
        try:
            pq.read_metadata(folder / "trials.parquet")
        except (OSError, pa.ArrowException):
            raise UsageError(
                f"{folder} has no readable trials.parquet. Write it again {remedy}"
            ) from None
    return results
