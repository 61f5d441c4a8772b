"""What `compare` prints, as text and as JSON."""

import itertools
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from benchmarks.userdata.advice.comparison import Comparison, Verdict
from benchmarks.userdata.assessment.fit_warnings import Caution
from benchmarks.userdata.assessment.measures import rms, separation
from benchmarks.userdata.output import writing
from benchmarks.userdata.output.writing import field, length, table
from benchmarks.userdata.reading import PointFile
from fitters import Ellipsoid
from reports.formatting.labels import counted

_MOST_SHOWN = 4  # coordinates; above that, centres and semi-axes are left to the JSON


@dataclass(frozen=True)
class CompareOutput:
    file: PointFile
    comparison: Comparison
    fits: dict[str, Ellipsoid]  # in the file's coordinates, even if compared in a subspace
    components: list[int]  # from 1; empty for the whole space

    @property
    def cautions(self) -> list[Caution]:
        return writing.input_cautions(self.file) + self.comparison.cautions

    @cached_property
    def gaps(self) -> dict[str, dict[str, float]]:
        """The separation of each pair of fits."""
        fits = self.fits.items()
        return {name: {other: separation(a, b) for other, b in fits} for name, a in fits}

    @cached_property
    def central(self) -> str:
        """The fit that is nearest to the others."""
        return min(self.gaps, key=lambda name: sum(self.gaps[name].values()))

    def record(self) -> dict[str, Any]:
        comparison = self.comparison
        advised = comparison.verdict in (Verdict.RECOMMENDED, Verdict.INDISTINGUISHABLE)
        first = comparison.standings[0] if advised else None
        recommends = comparison.verdict == Verdict.RECOMMENDED
        return {
            **writing.input_record(self.file),
            "components": self.components or None,
            "verdict": comparison.verdict.value,
            "recommended": first.name if first and recommends else None,
            "expected_error": first and first.error,
            "advice": self._advice(),
            "ranking": [vars(standing) for standing in comparison.standings],
            "fits": {
                name: {**fit.to_dict(), "rms_distance": self._rms(name)}
                for name, fit in self.fits.items()
            },
            "failures": {
                name: {"reason": outcome.status, "message": outcome.gist}
                for name, outcome in comparison.failures.items()
            },
            "disagreement": self.gaps,
            "simulation": self._simulation(),
            **writing.caution_record(self.cautions),
        }

    def lines(self) -> list[str]:
        lines = writing.input_lines(self.file)
        if self.components:
            chosen = ", ".join(map(str, self.components))
            lines.append(field("Subspace", f"principal components {chosen}"))
        lines += ["", *self._fit_table(), *self._disagreement()]
        for name, outcome in self.comparison.failures.items():
            lines.append(field("Failed", f"{name}: {outcome.gist}"))
        if self.comparison.standings:
            lines += ["", self._simulation_line(), "", *self._ranking_table()]
        return [*lines, "", field("Advice", self._advice()), *writing.caution_lines(self.cautions)]

    def _rms(self, name: str) -> float:
        return rms(self.fits[name].signed_distance(self.file.points))

    def _simulation(self) -> dict[str, Any] | None:
        worlds = self.comparison.worlds
        if not worlds:
            return None
        return {
            "trials": self.comparison.trials,
            "n_points": len(worlds[0].directions),
            "coverage": self.comparison.quality.coverage,
            "noise": worlds[0].noise,
            "outliers": len(worlds[0].stray_points),
            "truths_from": [world.supplier for world in worlds],
        }

    def _fit_table(self) -> list[str]:
        radius = self.comparison.quality.radius
        blocks = {"Centre": "center", "Semi-axes": "semi_axes"}
        if self.file.points.shape[1] > _MOST_SHOWN:
            blocks = {}
        rows = [["Fitter", *blocks, "RMS distance", f"From {self.central}"]]
        numbers = [
            [[length(x, radius, 3) for x in getattr(fit, part)] for part in blocks.values()]
            for fit in self.fits.values()
        ]
        width = max((len(x) for row in numbers for block in row for x in block), default=0)
        for name, row in zip(self.fits, numbers, strict=True):
            cells = [" " + " ".join(x.rjust(width) for x in block) for block in row]
            gap = self.gaps[name][self.central] / radius
            rows.append([f"  {name}", *cells, f"{self._rms(name):#.4g}", f"{gap:.2%}"])
        return table(rows)

    def _disagreement(self) -> list[str]:
        if len(self.fits) < 2:
            return []
        pairs = itertools.combinations(self.fits, 2)
        first, second = max(pairs, key=lambda pair: self.gaps[pair[0]][pair[1]])
        share = self.gaps[first][second] / self.comparison.quality.radius
        centers = np.ptp([fit.center for fit in self.fits.values()], axis=0)
        axes = np.ptp([fit.semi_axes for fit in self.fits.values()], axis=0)
        name = writing.coordinate_names(self.file)[centers.argmax()]
        text = (
            f"Greatest between {first} and {second}: {share:.2%} of the mean radius. The centres "
            f"differ most in {name} (by {centers.max():.3g}), and the lengths in semi-axis "
            f"{axes.argmax() + 1} (by {axes.max():.3g})."
        )
        return ["", field("Disagreement", text)]

    def _simulation_line(self) -> str:
        facts = self._simulation() or {}
        thinned = " (a sample of yours)" * (facts["n_points"] < len(self.file.points))
        strays = f" and {counted(facts['outliers'], 'outlier')}" * bool(facts["outliers"])
        suppliers = facts["truths_from"]
        around = f"the fits of {', '.join(suppliers)}. No fitter is scored around its own fit."
        if len(suppliers) == 1:
            around = f"the fit of {suppliers[0]}, since no other explains the points."
        return field(
            "Simulation",
            f"{facts['trials']} sets of {facts['n_points']:,} points{thinned} with your coverage "
            f"({facts['coverage']:.0%}), noise {facts['noise']:.3g}{strays}, on ellipsoids drawn "
            f"around {around}",
        )

    def _ranking_table(self) -> list[str]:
        rows = [["Ranking", "Relative", "Median error", "90% under", "Centre", "Shape", "Fails"]]
        for standing in self.comparison.standings:
            errors = standing.error, standing.error_90, standing.offset_error, standing.shape_error
            rows.append(
                [
                    f"  {standing.name}",
                    f"{standing.relative_error:.2f}",
                    *map(_error, errors),
                    f"{standing.failure_rate:.0%}",
                    "tied" if standing.tied and len(rows) > 1 else "",
                ]
            )
        return table(rows)

    def _advice(self) -> str:
        comparison = self.comparison
        if comparison.verdict == Verdict.TOO_FEW_POINTS:
            return "None: so few points cannot tell the fitters apart. Add more."
        if comparison.verdict == Verdict.NOT_ELLIPSOID:
            return "None: no fit describes the points well enough to simulate others like them."
        first, *others = comparison.standings
        if comparison.verdict == Verdict.UNDETERMINED:
            return (
                "These points cannot tell the fitters apart, because they do not determine the "
                "ellipsoid: very different ones explain them, and any fit may be far off. "
                "Add points on the parts of the surface that have none."
            )
        expected = (
            f"Expect an error of about {_error(first.error)} "
            f"({first.error / comparison.quality.radius:.2%} of the mean radius), and under "
            f"{_error(first.error_90)} nine times in ten."
        )
        if comparison.verdict == Verdict.INDISTINGUISHABLE:
            return f"These points cannot tell the fitters apart: any will do. {expected}"
        tied = ", ".join(standing.name for standing in others if standing.tied)
        ties = f" These points cannot tell it from {tied}." if tied else ""
        return f"Use --method {first.name}. {expected}{ties}"


def _error(value: float) -> str:
    return f"{value:#.3g}".rstrip(".") if math.isfinite(value) else "failure"
