"""Fit with every entrant, measure their disagreement, and rank them by simulation."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from benchmarks.errors import NoFitError
from benchmarks.plugins.entrant import Entrant
from benchmarks.plugins.outcome import Outcome, Status
from benchmarks.userdata.advice.plausible_truths import World, plausible_worlds
from benchmarks.userdata.advice.ranking import Standing, rank, run_trials
from benchmarks.userdata.assessment import fit_warnings as cautions
from benchmarks.userdata.assessment.assess import kept_rows
from benchmarks.userdata.assessment.fit_warnings import Caution
from benchmarks.userdata.assessment.measures import mean_radius, separation, some_rows
from benchmarks.userdata.assessment.quality import Quality, measure_quality
from fitters import Ellipsoid, PointsError, registry
from fitters.arrays import Array
from fitters.points import minimum_points

FEWEST_TRIALS, _MOST_TRIALS = 20, 200
_MAX_ROWS = 25_000
_USELESS_ERROR = 0.5  # of the radius
_ROW_BUDGET = 100_000  # simulated 3-D points for each fitter, unless that is too few trials


class Verdict(StrEnum):
    RECOMMENDED = "recommended"
    INDISTINGUISHABLE = "indistinguishable"
    UNDETERMINED = "undetermined"
    NOT_ELLIPSOID = "not_ellipsoid"
    TOO_FEW_POINTS = "too_few_points"


@dataclass(frozen=True)
class Comparison:
    fits: dict[str, Ellipsoid]
    failures: dict[str, Outcome]
    verdict: Verdict
    quality: Quality  # of the closest fit
    cautions: list[Caution]
    worlds: list[World] = field(default_factory=list)
    trials: int = 0
    standings: list[Standing] = field(default_factory=list)


def usual_entrants(p: int) -> list[Entrant]:
    """Every fitter for p dimensions that needs no option and is not another package's."""
    return [
        Entrant.named(fitter.name)
        for fitter in map(registry.lookup, registry.available())
        if fitter.supports(p) and not fitter.required and fitter.requires is None
    ]


def compare(
    points: Array, entrants: Sequence[Entrant], *, trials: int | None = None, seed: int = 0
) -> Comparison:
    outcomes = {entrant.label: entrant.attempt(points) for entrant in entrants}
    fits = {name: outcome.fit for name, outcome in outcomes.items() if outcome.fit}
    failures = {name: outcome for name, outcome in outcomes.items() if not outcome.fit}
    if not fits:
        for outcome in failures.values():
            if outcome.status == Status.UNUSABLE_POINTS:
                raise PointsError(outcome.message)
        raise NoFitError(f"No fitter found an ellipsoid. {failures[entrants[0].label].gist}")

    rng = np.random.default_rng(seed)
    sample = points[some_rows(len(points), _MAX_ROWS, rng)]
    parameters = minimum_points(points.shape[1])
    has_spare = len(np.unique(sample, axis=0)) > parameters
    worlds = plausible_worlds(sample, fits) if has_spare else []
    closest = worlds[0].ellipsoid if worlds else next(iter(fits.values()))
    quality = measure_quality(points[kept_rows(closest, len(points))], closest, rng)
    misfit, looseness = cautions.misfit(quality), cautions.looseness(quality, closest, None)
    found = [caution for caution in (misfit, looseness) if caution]
    if not worlds or misfit:
        verdict = Verdict.NOT_ELLIPSOID if worlds else Verdict.TOO_FEW_POINTS
        return Comparison(fits, failures, verdict, quality, found)

    if trials is None:
        affordable = _ROW_BUDGET * minimum_points(3) / (len(sample) * parameters)
        trials = int(np.clip(affordable, FEWEST_TRIALS, _MOST_TRIALS))
    # A fitter that fails on the real points cannot be advised, whatever it does on others.
    fitted = [entrant for entrant in entrants if entrant.label in fits]
    standings = rank(run_trials(worlds, fitted, trials, rng))
    verdict = _verdict(standings, worlds, fits[standings[0].name])
    return Comparison(fits, failures, verdict, quality, found, worlds, trials, standings)


def _verdict(standings: list[Standing], worlds: list[World], best: Ellipsoid) -> Verdict:
    # If the best is far from the truths, in simulation or on the real points, then the order
    # reflects which truths were assumed and not what the points show.
    rivals = [world.ellipsoid for world in worlds if world.supplier != standings[0].name]
    gap = np.median([separation(best, rival) for rival in rivals] or [0])
    radius = min(mean_radius(world.ellipsoid) for world in worlds)
    if max(standings[0].error, gap) > _USELESS_ERROR * radius:
        return Verdict.UNDETERMINED
    if len(standings) > 1 and all(standing.tied for standing in standings):
        return Verdict.INDISTINGUISHABLE
    return Verdict.RECOMMENDED
