"""The Ellipsoid-Gaussian model of Song and Dunson: x = Λη + c + ε.

η is von Mises-Fisher on the unit sphere and ε is isotropic Gaussian noise. A scenario may
depart from it with caps, clumps, other noise and outliers.
"""

import hashlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fitters import Ellipsoid
from fitters.arrays import Array
from simulation.directions import random_rotation, uniform_cap, uniform_directions, von_mises_fisher
from simulation.noise import NOISE_KINDS
from simulation.scenario import Scenario

CENTER_DEVIATION = 10.0
# Outliers are uniform in the box along the ellipsoid's axes, enlarged by this factor.
OUTLIER_BOX = 2.0


@dataclass(frozen=True)
class Sample:
    """One trial's points and the ellipsoid that they were drawn around."""

    points: Array
    truth: Ellipsoid
    sigma: float  # the noise's standard deviation, in the points' unit
    surface: Array  # the points before noise and outliers
    inliers: NDArray[np.bool_]


def simulate(scenario: Scenario, *, seed: int = 0, trial: int = 0) -> Sample:
    """Draw a trial. It depends on the seed, the scenario and the trial's number alone."""
    rng = _generator(scenario, seed, trial)
    truth = _random_ellipsoid(scenario.p, scenario.axis_ratio, rng)
    surface = _directions(scenario, rng) @ truth.shape_matrix.T + truth.center
    sigma = scenario.noise * 2 * float(truth.semi_axes[0])
    points = NOISE_KINDS[scenario.noise_kind](surface, sigma, rng)

    scattered = rng.choice(scenario.n, round(scenario.outliers * scenario.n), replace=False)
    in_box = rng.uniform(-OUTLIER_BOX, OUTLIER_BOX, (len(scattered), scenario.p))
    points[scattered] = in_box @ truth.shape_matrix.T + truth.center
    inliers = np.ones(scenario.n, dtype=bool)
    inliers[scattered] = False
    return Sample(points, truth, sigma, surface, inliers)


def _directions(scenario: Scenario, rng: np.random.Generator) -> Array:
    clumps = []
    for index, mean in enumerate(uniform_directions(scenario.clumps, scenario.p, rng)):
        count = len(range(index, scenario.n, scenario.clumps))
        if scenario.cap_angle < 360:
            clumps.append(uniform_cap(count, mean, scenario.cap_angle, rng))
        else:
            clumps.append(von_mises_fisher(count, mean, scenario.tau, rng))
    return np.concatenate(clumps)


def _generator(scenario: Scenario, seed: int, trial: int) -> np.random.Generator:
    key = repr((int(seed), int(trial), sorted(scenario.parameters().items())))
    return np.random.default_rng(int.from_bytes(hashlib.sha256(key.encode()).digest()))


def _random_ellipsoid(p: int, axis_ratio: float, rng: np.random.Generator) -> Ellipsoid:
    semi_axes = np.concatenate([[axis_ratio, 1.0], rng.uniform(1.0, axis_ratio, p - 2)])
    semi_axes /= np.exp(np.log(semi_axes).mean())  # determinant 1
    return Ellipsoid(rng.normal(0.0, CENTER_DEVIATION, p), random_rotation(p, rng) * semi_axes)
