"""Fit with a study's fitters, in this process."""

from typing import Any, NamedTuple

import fitters
from benchmarks.errors import UsageError
from benchmarks.harness.config.lineup import Contender
from benchmarks.harness.studies.shared.context import StudyContext
from fitters import Ellipsoid, FailureReason, FitError, PointsError
from fitters.arrays import Array
from fitters.methods.ctef import WEIGHT
from reports.folder.study_data import ellipsoid_columns


class Outcome(NamedTuple):
    status: str  # "ok" or a FailureReason
    ellipsoid: Ellipsoid | None = None

    def columns(self) -> dict[str, Any]:
        return {"status": self.status, **ellipsoid_columns(self.ellipsoid)}

    @property
    def axis_ratio(self) -> float:
        return self.ellipsoid.axis_ratio if self.ellipsoid else float("nan")


def try_fit(contender: Contender, points: Array, **ctef_options: Any) -> Outcome:
    """A failure is an outcome. `ctef_options` go to CTEF alone, under the config's own."""
    try:
        options = ctef_options if contender.name == "ctef" else {}
        return Outcome("ok", contender.fit(points, **options))
    except FitError as error:
        return Outcome(error.reason.value)
    except PointsError:
        return Outcome(FailureReason.DEGENERATE.value)
    except UsageError:
        raise
    except Exception as error:
        if contender.fitter.trusted:
            raise
        raise UsageError(
            f"Fitter '{contender.label}' raised {error!r}. A study does not isolate its fitters: "
            "have it raise fitters.FitError when it finds no ellipsoid, or leave it out."
        ) from error


def featured(context: StudyContext) -> Contender:
    """The fitter of a figure that shows only one: CTEF if it is listed, or else the first."""
    if not context.fitters:
        raise UsageError("This study needs a fitter. Name one, as in 'fitters=[ctef]'.")
    return next((each for each in context.fitters if each.name == "ctef"), context.fitters[0])


def ctef_at(context: StudyContext, points: Array, w: float) -> Ellipsoid:
    """For a study of w itself: CTEF with the config's other options."""
    contender = featured(context)
    options = contender.variants[0].options if contender.name == "ctef" else {}
    return fitters.fit(points, "ctef", **{**options, "w": w})


def check_weights(key: str, *weights: float) -> None:
    """For a study's Settings. `key` names the setting."""
    if not 1 <= len(weights) <= 12:
        raise ValueError(f"settings.{key} must have from 1 to 12 values, not {len(weights)}.")
    for w in weights:
        if not WEIGHT.accepts(w):
            raise ValueError(f"settings.{key} must be {WEIGHT.expected}, not {w!r}.")


def check_range(key: str, value: float, lowest: float, highest: float) -> None:
    """For a study's Settings."""
    if not lowest <= value <= highest:
        raise ValueError(f"settings.{key} must be from {lowest:,} to {highest:,}, not {value!r}.")
