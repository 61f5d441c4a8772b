"""From a path to points, with an account of what was used and what was not."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from benchmarks.errors import UsageError
from benchmarks.userdata.reading.columns import Choice, choose_columns
from benchmarks.userdata.reading.npy import read_npy
from benchmarks.userdata.reading.source import decode_lines, read_bytes
from benchmarks.userdata.reading.table import ReadOptions, Skipped, SkipReason, Table, number_ranges
from benchmarks.userdata.reading.text import read_text
from benchmarks.userdata.reading.trial_fits import last_point_strays
from benchmarks.userdata.reading.workbook import WORKBOOK_MAGIC, read_workbook
from fitters.arrays import Array
from fitters.points import MAX_DIMENSION
from reports.formatting.text import printable

_LOST = (SkipReason.FIELD_COUNT, SkipReason.OTHER_LABELS, SkipReason.BAD_VALUE)


@dataclass(frozen=True)
class PointFile:
    name: str
    points: Array
    lines: NDArray[np.int64]  # each point's line or row in the file, from 1
    columns: Choice
    skipped: Skipped
    form: list[str]
    warnings: list[str]


def read_points(path: str, options: ReadOptions | None = None) -> PointFile:
    """Read a file, or standard input for "-". Raises UsageError rather than guess."""
    name = "standard input" if path == "-" else path
    try:
        return _read(path, name, options or ReadOptions())
    except UsageError as error:
        lines = f"{printable(name)}: {error}".split("\n")
        raise UsageError("\n".join(map(printable, lines))) from None


def _read(path: str, name: str, options: ReadOptions) -> PointFile:
    # The content tells the format: extensions are often wrong, and a pipe has none.
    content = read_bytes(path)
    is_workbook, is_array = content.startswith(WORKBOOK_MAGIC), content.startswith(b"\x93NUMPY")
    if options.sheet is not None and not is_workbook:
        raise UsageError("It is not a workbook, so it has no sheets. Leave out --sheet.")
    if is_workbook:
        table = read_workbook(content, options)
    elif is_array:
        if options.match is not None:
            raise UsageError("An array has no text to match. Leave out --match.")
        table, options = read_npy(content), replace(options, wide=True)
    else:
        table = read_text(decode_lines(content), options)
    if len(table.lines) < 5:
        hint = " Each point must be a row: is it transposed?" if len(table.columns) > 4 else ""
        raise UsageError(
            f"Too few points: it has {len(table.lines)} rows of numbers, and even an ellipse "
            f"needs 5.{hint}"
        )
    choice = choose_columns(table.columns, options)
    _check_choice(choice, options)
    points = np.column_stack([column.values for column in choice.used])
    kept = _sound_rows(points, table, choice)
    skipped = {reason: lines for reason, lines in table.skipped.items() if lines}
    table.warnings += [column.assumption for column in choice.used if column.assumption][:1]
    lost = sum(len(skipped.get(reason, ())) for reason in _LOST)
    if lost > max(1, 0.05 * len(points)):
        table.warnings.append(
            f"{lost:,} rows of data could not be used. Look at the skipped lines: "
            "if they have something in common, the fit lacks that part of the surface."
        )
    return PointFile(
        name, points[kept], table.lines[kept], choice, skipped, table.form, table.warnings
    )


def _check_choice(choice: Choice, options: ReadOptions) -> None:
    if len(choice.used) < 2:
        others = "".join(f" Column {c.title}: {reason}." for c, reason in choice.unused[:6])
        raise UsageError(
            f"A point needs two or more coordinates, and {len(choice.used)} was found.{others} "
            "To use these anyway, name them with --columns."
        )
    if len(choice.used) > MAX_DIMENSION and not options.wide:
        raise UsageError(
            f"The points have {len(choice.used)} dimensions and the limit is {MAX_DIMENSION}. "
            "Choose fewer with --columns, or fit in a subspace with --dimension."
        )
    for column in choice.used:
        if column.doubt:
            raise UsageError(f"In column {column.title}, {column.doubt}")
        if np.isfinite(column.values).mean() < 0.5:
            example = f", such as {column.example!r}" if column.example else ""
            raise UsageError(
                f"Most cells of column {column.title} are empty or not numbers{example}. "
                "Mend them, or choose other columns with --columns."
            )


def _sound_rows(points: Array, table: Table, choice: Choice) -> NDArray[np.bool_]:
    """Which rows are points. The others are entered in the table's skipped lines."""
    kept = np.asarray(np.isfinite(points).all(axis=1))
    bad = table.skipped[SkipReason.BAD_VALUE] = table.lines[~kept].tolist()
    if len(bad) > len(points) / 2:
        raise UsageError(
            f"Most rows lack a number in one of the chosen columns: lines {number_ranges(bad)}. "
            "Mend them, or choose other columns with --columns."
        )
    if not kept[-1]:
        return kept
    is_open = any(column.position == table.open_column for column in choice.used)
    if is_open and (table.looks_cut or last_point_strays(points[kept])):
        reason = SkipReason.CUT_SHORT
    elif _is_total(points[-1], points[:-1][kept[:-1]]):
        reason = SkipReason.SUMMARY
    else:
        return kept
    kept[-1] = False
    table.skipped[reason] = [int(table.lines[-1]), *table.skipped.get(reason, [])]
    return kept


def _is_total(last: Array, others: Array) -> bool:
    """An unlabelled row of sums, or of means to many digits."""
    with np.errstate(over="ignore", invalid="ignore"):
        size = np.abs(others).max(axis=0)
        is_sum = np.allclose(last, others.sum(axis=0), rtol=1e-5, atol=0)
        return bool(is_sum or np.all(np.abs(last - others.mean(axis=0)) < 1e-6 * size))
