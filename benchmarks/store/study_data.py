"""Write a study's tables, which ``reports.studies.stored`` reads."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import pandas as pd

from benchmarks.studies.context import StudyContext


class Measure(NamedTuple):
    """A row of measures.parquet, from which the paper's claims are judged."""

    measure: str
    subject: str
    replicate: int
    value: float


def store_table(context: StudyContext, name: str, rows: Any) -> None:
    """`rows` is anything that makes a DataFrame."""
    pd.DataFrame(rows).to_parquet(context.data_folder / f"{name}.parquet", index=False)


def store_facts(context: StudyContext, **facts: object) -> None:
    store_table(context, "facts", [facts])


def store_measures(context: StudyContext, measures: Iterable[Measure]) -> None:
    table = pd.DataFrame(list(measures), columns=list(Measure._fields))
    store_table(context, "measures", table.astype({"replicate": "int64", "value": "float64"}))
