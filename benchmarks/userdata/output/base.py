"""What `fit` and `compare` both give: an account of the input, warnings, text, JSON and a plot."""

import json
import logging
from abc import ABC, abstractmethod
from pathlib import Path
from typing import Any

from benchmarks.userdata.assessment.fit_warnings import FitWarning, WarningCode
from benchmarks.userdata.output.writing import field, line_list
from benchmarks.userdata.reading import PointFile
from benchmarks.userdata.reading.table import SkipReason
from fitters.geometry.records import plain
from reports.formatting.labels import counted
from reports.formatting.text import printable, shortened

logger = logging.getLogger(__name__)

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


class Output(ABC):
    file: PointFile

    @abstractmethod
    def findings(self) -> list[FitWarning]: ...
    @abstractmethod
    def lines(self) -> list[str]: ...
    @abstractmethod
    def record(self) -> dict[str, Any]: ...
    @abstractmethod
    def plot(self, path: Path) -> None: ...

    def present(self, *, as_json: bool, plot: Path | None) -> None:
        warnings = [FitWarning(WarningCode.INPUT, message) for message in self.file.warnings]
        warnings += self.findings()
        if as_json:
            record = self.record() | {
                "warnings": [warning.message for warning in warnings],
                "warning_codes": [warning.code.value for warning in warnings],
            }
            for warning in warnings:  # also on standard error, where a pipe cannot hide them
                logger.warning("%s", warning.message)
            entries = (f"  {json.dumps(key)}: {json.dumps(v)}" for key, v in plain(record).items())
            print("{\n" + ",\n".join(entries) + "\n}")
        else:
            shown = [f"\n{field('Warning', warning.message)}" for warning in warnings]
            print(*self.input_lines(), *self.lines(), *shown, sep="\n")
        if plot:
            self.plot(plot)

    def coordinate_names(self) -> list[str]:
        return [
            shortened(printable(column.name), 30) or f"column {column.position}"
            for column in self.file.columns.used
        ]

    def input_lines(self) -> list[str]:
        columns = ", ".join(shortened(column.title, 40) for column in self.file.columns.used)
        unused = [
            f"{shortened(column.title, 40)}: {why}" for column, why in self.file.columns.unused
        ]
        lines = [
            field("File", f"{self.file.name} ({', '.join(self.file.form)})"),
            field("Points", f"{counted(len(self.file.points), 'row')} of columns {columns}"),
        ]
        if unused:
            lines.append(field("Not used", "; ".join(f"column {entry}" for entry in unused)))
        if self.file.skipped:
            total = sum(map(len, self.file.skipped.values()))
            reasons = (
                f"{line_list(found)} ({_SKIPPED[why]})" for why, found in self.file.skipped.items()
            )
            lines.append(field("Skipped", f"{counted(total, 'row')}: {'; '.join(reasons)}"))
        return lines

    def input_record(self) -> dict[str, Any]:
        return {
            "file": self.file.name,
            "read_as": self.file.form,
            "n_points": len(self.file.points),
            "columns": [column.position for column in self.file.columns.used],
            "column_names": [column.name or None for column in self.file.columns.used],
            "unused_columns": [column.position for column, _ in self.file.columns.unused],
            "n_skipped": sum(map(len, self.file.skipped.values())),
            "skipped_lines": {why.value: lines for why, lines in self.file.skipped.items()},
        }
