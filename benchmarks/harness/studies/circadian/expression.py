"""Read a tidy table of gene expression, as text or as an .xlsx workbook."""

import csv
import io
import logging
import re
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.errors import UsageError
from benchmarks.userdata.reading.source import decode_lines, read_bytes

COLUMNS = ("gene", "organ", "hour", "expression")
MISSING = ("", "na", "nan", "n/a", "#n/a", "null")

_SYNONYMS = {"tissue": "organ", "time": "hour"}
_HEADER_WITHIN = 50  # lines
_GROUPED_DIGITS = r"[+-]?[1-9]\d{0,2},\d{3}"

Rows = Iterator[tuple[int, list[str]]]  # with their line numbers

logger = logging.getLogger(__name__)


def read_expression(path: Path) -> pd.DataFrame:
    """The columns in COLUMNS, and `replicate` if there is one. Missing values are left out."""
    try:
        content = read_bytes(str(path))
        cells = _cells(_sheet_rows(content) if content[:2] == b"PK" else _text_rows(content))
        return _typed(cells)
    except (UsageError, csv.Error) as error:
        raise UsageError(f"{path}: {error}") from None


def _text_rows(content: bytes) -> Rows:
    lines = [line.strip(" ") for line in decode_lines(content)]
    for start, line in enumerate(lines[:_HEADER_WITHIN]):
        for separator in "\t;,| ":
            split = partial(csv.reader, delimiter=separator, skipinitialspace=True)
            if _is_header(next(split([line]))):
                reader = split(lines[start:])
                return ((start + reader.line_num, row) for row in reader)
    raise _no_header()


def _sheet_rows(content: bytes) -> Rows:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            sheets = pd.read_excel(
                io.BytesIO(content), None, header=None, dtype=str, na_filter=False
            )
    except Exception as error:  # openpyxl lets through whatever its parsers raise
        raise UsageError(f"It cannot be opened as a workbook ({error}). Save it as CSV.") from None
    for sheet in sheets.values():
        rows = sheet.to_numpy().tolist()
        for start, row in enumerate(rows[:_HEADER_WITHIN]):
            if _is_header(row):
                return enumerate(rows[start:], start + 1)
    raise _no_header()


def _names(header: list[str]) -> list[str]:
    names = [cell.strip().casefold() for cell in header]
    return [name if _SYNONYMS.get(name) in names else _SYNONYMS.get(name, name) for name in names]


def _is_header(row: list[str]) -> bool:
    return set(COLUMNS) <= set(_names(row))


def _no_header() -> UsageError:
    return UsageError(
        f"No header names the columns {', '.join(COLUMNS)}. The table must be tidy, with a row "
        "for each measurement, such as Per3,liver,6,41.5."
    )


def _cells(rows: Rows) -> pd.DataFrame:
    """The wanted columns as text, indexed by line."""
    names = _names(next(rows)[1])
    wanted = [name for name in (*COLUMNS, "replicate") if name in names]
    if repeated := [name for name in wanted if names.count(name) > 1]:
        raise UsageError(f"Two columns are named '{repeated[0]}'. Rename one.")
    places = [names.index(name) for name in wanted]
    needed, lines, records = max(places) + 1, [], []
    for line, row in rows:
        if not "".join(row).strip() or row[0].startswith("#"):
            continue
        if len(row) < needed or any(row[len(names) :]):
            raise UsageError(
                f"Line {line} has {len(row)} cells, and the header has {len(names)}. "
                "Mend or remove it."
            )
        lines.append(line)
        records.append([row[place].strip() for place in places])
    return pd.DataFrame(records, lines, wanted, dtype=str)


def _typed(cells: pd.DataFrame) -> pd.DataFrame:
    missing = cells["expression"].str.casefold().isin(MISSING)
    if missing.all():
        raise UsageError("It has no expression values below its header.")
    if missing.any():
        first = missing.idxmax()
        logger.warning("Rows without a value are left out: %d, from line %s.", missing.sum(), first)
    cells = cells[~missing]
    for column in ("gene", "organ"):
        if (blank := cells[column] == "").any():
            raise UsageError(f"Line {blank.idxmax()} has no {column}. Fill it in on every row.")
    # Circadian and zeitgeber times are often written CT18 and ZT6.
    hours = cells["hour"].str.replace(r"^[CZ]T ?| ?h$", "", regex=True, flags=re.IGNORECASE)
    numbers = {"hour": _numbers(hours), "expression": _numbers(cells["expression"])}
    return cells.assign(**numbers).reset_index(drop=True)


def _numbers(text: pd.Series) -> pd.Series:
    """A comma is a decimal mark, unless it could as well separate thousands."""
    commas = text[text.str.contains(",", regex=False)]
    if len(commas) and (
        commas.str.fullmatch(_GROUPED_DIGITS).all() or text.str.contains(r"\.").any()
    ):
        raise UsageError(
            f"The comma in {commas.iloc[0]!r} on line {commas.index[0]} is ambiguous. Save the "
            "numbers with decimal points and no thousands separator."
        )
    values = pd.to_numeric(text.str.replace(",", "."), errors="coerce").astype(np.float64)
    if not (finite := np.isfinite(values)).all():
        line = text.index[~finite][0]
        raise UsageError(f"The {text.name} on line {line} is {text[line]!r}, not a finite number.")
    return values
