"""What every file format is reduced to before columns are chosen."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from benchmarks.errors import UsageError
from fitters.arrays import Array

MAX_COLUMNS = 1000

Record = tuple[int, list[str]]  # a line's number, from 1, and its cells


class SkipReason(StrEnum):
    """Why a line gave no point. Blank lines and the header are not counted."""

    PREAMBLE = "preamble"
    COMMENT = "comment"
    TEXT = "text"
    FIELD_COUNT = "field_count"
    OTHER_LABELS = "other_labels"
    BAD_VALUE = "bad_value"
    SUMMARY = "summary"
    CUT_SHORT = "cut_short"
    NO_MATCH = "no_match"


Skipped = dict[SkipReason, list[int]]


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The user's answers to what a file may leave open."""

    columns: str | None = None
    sheet: str | None = None
    decimal: str | None = None  # "." or ","
    match: str | None = None
    wide: bool = False  # more than three coordinates are expected


@dataclass(frozen=True)
class Column:
    position: int  # from 1
    name: str
    values: Array  # NaN where a cell is not a number
    example: str = ""
    doubt: str = ""  # why the values may be wrong; an error only if the column is used
    assumption: str = ""  # a likely reading that the user should know of

    @property
    def title(self) -> str:
        return f"{self.position} ({self.name})" if self.name else str(self.position)


@dataclass
class Table:
    columns: list[Column]
    lines: NDArray[np.int64]  # each row's line in the file
    skipped: Skipped = field(default_factory=dict)
    form: list[str] = field(default_factory=list)  # how it was read, in phrases
    warnings: list[str] = field(default_factory=list)
    # The column in which the file stops with no line end, and whether that cell looks cut.
    open_column: int | None = None
    looks_cut: bool = False


def check_width(width: int) -> None:
    if width > MAX_COLUMNS:
        raise UsageError(
            f"It has {width:,} columns and the limit is {MAX_COLUMNS:,}. "
            "Each point must be a row: is the table transposed?"
        )


def number_ranges(numbers: Iterable[int], limit: int = 8) -> str:
    """Ascending numbers as "1-3, 7", ending in "..." after `limit` runs."""
    runs: list[list[int]] = []
    more = ""
    for number in numbers:
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        elif len(runs) == limit:
            more = ", ..."
            break
        else:
            runs.append([number, number])
    return ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in runs) + more
