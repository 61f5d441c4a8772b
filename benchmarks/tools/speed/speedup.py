"""Our CTEF beside the authors' ``ctef`` package, on the same points."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter

import numpy as np

import fitters
from benchmarks.errors import UsageError
from fitters.arrays import Array
from simulation import Scenario, simulate

W = 0.5  # the package's own default
SCENARIOS = (Scenario(p=3, n=18), Scenario(p=3, n=1000), Scenario(p=10, n=130))
# One pass of ours takes under a millisecond, which would mostly measure cold processor caches.
OUR_PASSES = 30


@dataclass(frozen=True)
class Speedup:
    scenario: Scenario
    their_seconds: float  # the mean for one fit
    our_seconds: float
    ratios: Array  # theirs over ours, one for each round


def measure_speedup(scenario: Scenario, *, seed: int, trials: int, rounds: int) -> Speedup:
    """Alternate the two programs, so that a drift in the machine's speed falls on both."""
    theirs = _authors_fit()
    point_sets = [simulate(scenario, seed=seed, trial=trial).points for trial in range(trials)]

    def ours(points: Array) -> object:
        return fitters.fit(points, "ctef", w=W)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the package's, which we cannot mend
        for fit in (theirs, ours):
            fit(point_sets[0])
        seconds = np.array(
            [
                (_mean_seconds(theirs, point_sets), _mean_seconds(ours, point_sets * OUR_PASSES))
                for _ in range(rounds)
            ]
        )
    their_seconds, our_seconds = np.median(seconds, axis=0)
    return Speedup(scenario, their_seconds, our_seconds, seconds[:, 0] / seconds[:, 1])


def _mean_seconds(fit: Callable[[Array], object], point_sets: list[Array]) -> float:
    start = perf_counter()
    for points in point_sets:
        fit(points)
    return (perf_counter() - start) / len(point_sets)


def _authors_fit() -> Callable[[Array], object]:
    try:
        from ctef import ctef
    except ImportError:
        raise UsageError(
            "This comparison needs the authors' package: pip install ctef==0.0.4"
        ) from None
    return lambda points: ctef(points, w=W)
