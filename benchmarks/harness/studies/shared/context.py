"""What the engine gives a study, and how a study declines to run."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from benchmarks.harness.config.lineup import Contender


class Measure(NamedTuple):
    """A row of measures.parquet, from which the paper's claims are judged."""

    measure: str
    subject: str
    replicate: int
    value: float


@dataclass(frozen=True, kw_only=True)
class StudyContext:
    folder: Path  # the results folder; its sub-folder "study" exists and is empty
    seed: int
    trials: int
    n_jobs: int  # at least 1
    fitters: Sequence[Contender]  # each has label, name, options and fit(points)

    @property
    def data_folder(self) -> Path:
        return self.folder / "study"

    def store_table(self, name: str, rows: Any) -> None:
        """`rows` is anything that makes a DataFrame. `reports.folder.study_data` reads it."""
        pd.DataFrame(rows).to_parquet(self.data_folder / f"{name}.parquet", index=False)

    def store_facts(self, **facts: object) -> None:
        self.store_table("facts", [facts])

    def store_measures(self, measures: Iterable[Measure]) -> None:
        table = pd.DataFrame(list(measures), columns=list(Measure._fields))
        self.store_table("measures", table.astype({"replicate": "int64", "value": "float64"}))


class StudySkipped(Exception):
    """The study's data cannot be had. The message tells the user how to get it."""
