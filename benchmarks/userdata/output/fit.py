"""What `fit` prints, as text and as JSON."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.plugins.entrant import Entrant
from benchmarks.userdata.assessment.assess import Assessment
from benchmarks.userdata.assessment.bootstrap import CONFIDENCE, Intervals
from benchmarks.userdata.assessment.fit_warnings import FitWarning
from benchmarks.userdata.output import writing
from benchmarks.userdata.output.base import Output
from benchmarks.userdata.output.writing import field, length, table
from benchmarks.userdata.reading import PointFile
from fitters.arrays import Array
from reports.formatting.labels import counted


@dataclass(frozen=True)
class FitOutput(Output):
    file: PointFile
    entrant: Entrant
    assessment: Assessment
    field_strength: float | None  # None keeps the volume, and so the points' unit

    def findings(self) -> list[FitWarning]:
        return self.assessment.warnings

    def plot(self, path: Path) -> None:
        from reports.plotting.fit_plot import Drawn, plot_fit

        drawn = Drawn(self.file.points, self.coordinate_names(), self.file.name, path)
        fit, kept = self.assessment.fit, self.assessment.kept
        plot_fit(drawn, fit, self.entrant.name, self.file.lines, kept)

    @property
    def sphere_radius(self) -> float:
        return self.field_strength or self.assessment.quality.radius

    @property
    def rejected_lines(self) -> list[int]:
        return self.file.lines[~self.assessment.kept].tolist()

    def record(self) -> dict[str, Any]:
        fit, quality = self.assessment.fit, self.assessment.quality
        intervals = self.assessment.intervals
        return {
            "method": self.entrant.name,
            "options": self.entrant.options,
            **self.input_record(),
            "rejected_lines": self.rejected_lines,
            "components": self._components() or None,
            **fit.to_dict(),
            "volume": fit.volume,
            "rms_distance": quality.rms,
            "coverage": quality.coverage,
            "leeway": quality.leeway,
            "intervals": intervals and {"confidence": CONFIDENCE, **vars(intervals)},
            "calibration": {
                "offset": fit.center,
                "matrix": fit.calibration_matrix(self.sphere_radius),
                "field_strength": self.sphere_radius,
            },
        }

    def lines(self) -> list[str]:
        return [
            *self._method_lines(),
            "",
            *self._ellipsoid_lines(),
            "",
            *self._quality_lines(),
            "",
            *self._calibration_lines(),
        ]

    def _components(self) -> list[int]:
        chosen = self.assessment.fit.diagnostics["components"] if self.entrant.subspace else ()
        return [component + 1 for component in chosen]

    def _method_lines(self) -> list[str]:
        words = [self.entrant.name, *(f"{k}={v}" for k, v in self.entrant.options.items())]
        if components := self._components():
            words.append(f"on principal components {', '.join(map(str, components))}")
        lines = [field("Method", " ".join(words))]
        if rejected := self.rejected_lines:
            text = f"{counted(len(rejected), 'outlier')}: {writing.line_list(rejected)}"
            text += f" ({len(rejected) / len(self.file.points):.1%} of the points)"
            lines.append(field("Rejected", f"{text}. The fit is judged on the rest."))
        return lines

    def _ellipsoid_lines(self) -> list[str]:
        fit, intervals = self.assessment.fit, self.assessment.intervals
        radius = self.assessment.quality.radius

        def spans(ends: Array) -> list[list[str]]:
            digits = int(np.clip(2 - np.log10(np.ptp(ends, axis=1).min() / radius + 1e-9), 2, 7))
            return [[" to ".join(length(end, radius, digits) for end in pair)] for pair in ends]

        heading = [f"{CONFIDENCE:.0%} interval"] if intervals else []
        names = self.coordinate_names()
        center_spans = spans(intervals.center) if intervals else [[]] * len(names)
        axis_spans = spans(intervals.semi_axes) if intervals else [[]] * len(fit.semi_axes)
        rows = [["Centre", "", *heading]]
        for name, value, span in zip(names, fit.center, center_spans, strict=True):
            rows.append([f"  {name}", length(value, radius), *span])
        rows.append(["Semi-axes", "", *heading, "direction"])
        for index, (value, span) in enumerate(zip(fit.semi_axes, axis_spans, strict=True)):
            direction = " ".join(f"{entry: z.4f}" for entry in fit.directions[:, index])
            rows.append([f"  {index + 1}", length(value, radius), *span, direction])
        return table(rows)

    def _quality_lines(self) -> list[str]:
        quality, intervals = self.assessment.quality, self.assessment.intervals
        share = quality.rms / quality.radius
        lines = [
            field("RMS distance", f"{quality.rms:.4g} ({share:.2%} of the mean radius)"),
            field("Coverage", f"{quality.coverage:.0%} of the surface"),
        ]
        if isinstance(noise := self.assessment.fit.diagnostics.get("noise"), float):
            lines.append(field("Noise", f"{noise:.4g}, the fitter's estimate"))
        if intervals:
            lines.append(field("Intervals", _how_resampled(intervals, self.assessment.kept.sum())))
        return lines

    def _calibration_lines(self) -> list[str]:
        fit, radius = self.assessment.fit, self.assessment.quality.radius
        matrix = fit.calibration_matrix(self.sphere_radius)
        scale = self.sphere_radius / radius
        rows = [["  offset", *(length(value, radius) for value in fit.center)]]
        for index, entries in enumerate(matrix):
            rows.append(["" if index else "  matrix", *(length(x, scale) for x in entries)])
        text = f"matrix @ (point - offset) lies on a sphere of radius {self.sphere_radius:.7g}"
        return [field("Calibration", text), *table(rows)]


def _how_resampled(intervals: Intervals, points: int) -> str:
    text = f"{intervals.replicates} bootstrap replicates"
    if intervals.rows < points:
        text += f" of {intervals.rows:,} rows, scaled to all"
    if intervals.failed:
        text += f", of which {intervals.failed} failed"
    if intervals.widening > 1.05:
        text += f"; {intervals.widening:.1f} times wider because successive rows err alike"
    return text
