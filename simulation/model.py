"""The Ellipsoid-Gaussian model of Song and Dunson: x = Λη + c + ε.

η is von Mises-Fisher on the unit sphere and ε is isotropic Gaussian noise.
"""

import hashlib
from dataclasses import dataclass

import numpy as np

from fitters import Ellipsoid
from fitters.arrays import Array
from simulation.directions import random_rotation, uniform_directions, von_mises_fisher
from simulation.scenario import Scenario

CENTER_DEVIATION = 10.0


@dataclass(frozen=True)
class Sample:
    """One trial's points and the ellipsoid that they were drawn around."""

    points: Array
    truth: Ellipsoid
    sigma: float  # the noise's standard deviation, in the points' unit


def simulate(scenario: Scenario, *, seed: int = 0, trial: int = 0) -> Sample:
    """Draw a trial. It depends on the seed, the scenario and the trial's number alone."""
    rng = _generator(scenario, seed, trial)
    truth = _random_ellipsoid(scenario.p, scenario.axis_ratio, rng)
    mean_direction = uniform_directions(1, scenario.p, rng)[0]
    directions = von_mises_fisher(scenario.n, mean_direction, scenario.tau, rng)
    sigma = scenario.noise * 2 * float(truth.semi_axes[0])
    noise = sigma * rng.standard_normal(directions.shape)
    return Sample(directions @ truth.shape_matrix.T + truth.center + noise, truth, sigma)


def _generator(scenario: Scenario, seed: int, trial: int) -> np.random.Generator:
    key = repr((int(seed), int(trial), sorted(scenario.parameters().items())))
    return np.random.default_rng(int.from_bytes(hashlib.sha256(key.encode()).digest()))


def _random_ellipsoid(p: int, axis_ratio: float, rng: np.random.Generator) -> Ellipsoid:
    semi_axes = np.concatenate([[axis_ratio, 1.0], rng.uniform(1.0, axis_ratio, p - 2)])
    semi_axes /= np.exp(np.log(semi_axes).mean())  # determinant 1
    return Ellipsoid(rng.normal(0.0, CENTER_DEVIATION, p), random_rotation(p, rng) * semi_axes)
