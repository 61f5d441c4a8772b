"""Plain text for any terminal, and the account of the input that both commands give."""

import json
import logging
import math
import sys
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from benchmarks.userdata.assessment.fit_warnings import Caution, Concern
from benchmarks.userdata.reading import PointFile, SkipReason, number_ranges
from fitters.geometry.records import plain
from reports.formatting.columns import aligned
from reports.formatting.labels import counted
from reports.formatting.text import printable, shortened

logger = logging.getLogger(__name__)

_WIDTH = 100
_LABEL_WIDTH = 14
_SKIPPED = {
    SkipReason.PREAMBLE: "above the data",
    SkipReason.COMMENT: "comment",
    SkipReason.TEXT: "no numbers",
    SkipReason.FIELD_COUNT: "too few or too many fields",
    SkipReason.OTHER_LABELS: "other labels",
    SkipReason.BAD_VALUE: "a coordinate is missing or not a number",
    SkipReason.SUMMARY: "a total or mean",
    SkipReason.CUT_SHORT: "seems cut short",
    SkipReason.NO_MATCH: "left out by --match",
}


def show(lines: Iterable[str]) -> None:
    encoding = sys.stdout.encoding or "ascii"
    print("\n".join(lines).encode(encoding, "backslashreplace").decode(encoding))


def show_json(record: dict[str, Any]) -> None:
    """A line for each key. Warnings also go to standard error, where a pipe cannot hide them."""
    for message in record["warnings"]:
        logger.warning("%s", message)
    entries = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in plain(record).items())
    print("{\n" + ",\n".join(entries) + "\n}")


def field(label: str, text: str) -> str:
    return textwrap.fill(
        printable(text),
        _WIDTH,
        initial_indent=label.ljust(_LABEL_WIDTH),
        subsequent_indent=" " * _LABEL_WIDTH,
        break_long_words=False,
        break_on_hyphens=False,
    )


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Labels on the left, in line with those of `field`, and the other cells flush right."""
    padded = [[label.ljust(_LABEL_WIDTH - 2), *cells] for label, *cells in rows]
    return aligned(padded, right=range(1, max(map(len, rows))))


def length(value: float, radius: float, digits: int = 7) -> str:
    """To a fixed number of digits of the radius, however far from the origin the value is."""
    decimals = digits - math.floor(math.log10(radius))
    if 0 <= decimals <= 14:
        return f"{value:z.{decimals}f}"
    extra = max(0, math.ceil(math.log10(abs(value) / radius))) if value else 0
    return f"{value:.{min(digits + extra, 16)}e}"


def line_list(lines: Sequence[int]) -> str:
    return f"line{'' if len(lines) == 1 else 's'} {number_ranges(lines)}"


def coordinate_names(file: PointFile) -> list[str]:
    return [
        shortened(printable(column.name), 30) or f"column {column.position}"
        for column in file.columns.used
    ]


def input_cautions(file: PointFile) -> list[Caution]:
    return [Caution(Concern.INPUT, message) for message in file.cautions]


def input_lines(file: PointFile) -> list[str]:
    columns = ", ".join(shortened(column.title, 40) for column in file.columns.used)
    unused = [f"{shortened(column.title, 40)}: {why}" for column, why in file.columns.unused]
    lines = [
        field("File", f"{file.name} ({', '.join(file.form)})"),
        field("Points", f"{counted(len(file.points), 'row')} of columns {columns}"),
    ]
    if unused:
        lines.append(field("Not used", "; ".join(f"column {entry}" for entry in unused)))
    if file.skipped:
        total = sum(map(len, file.skipped.values()))
        reasons = (f"{line_list(found)} ({_SKIPPED[why]})" for why, found in file.skipped.items())
        lines.append(field("Skipped", f"{counted(total, 'row')}: {'; '.join(reasons)}"))
    return lines


def input_record(file: PointFile) -> dict[str, Any]:
    return {
        "file": file.name,
        "read_as": file.form,
        "n_points": len(file.points),
        "columns": [column.position for column in file.columns.used],
        "column_names": [column.name or None for column in file.columns.used],
        "unused_columns": [column.position for column, _ in file.columns.unused],
        "n_skipped": sum(map(len, file.skipped.values())),
        "skipped_lines": {why.value: lines for why, lines in file.skipped.items()},
    }


def caution_lines(cautions: Sequence[Caution]) -> list[str]:
    return [line for caution in cautions for line in ("", field("Warning", caution.message))]


def caution_record(cautions: Sequence[Caution]) -> dict[str, Any]:
    return {
        "warnings": [caution.message for caution in cautions],
        "warning_codes": [caution.concern.value for caution in cautions],
    }
