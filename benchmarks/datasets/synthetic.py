"""Simulated inputs of the studies."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from fitters import Ellipsoid
from fitters.arrays import Array


class Labelled(NamedTuple):
    points: Array
    labels: np.ndarray
    truths: tuple[Ellipsoid, ...] = ()

    @property
    def clusters(self) -> int:
        return int(self.labels.max()) + 1


def rosenbrock_samples(n: int, rng: np.random.Generator) -> Array:
    """Exact samples of the density ∝ exp(−x² − 30(y − x²)² − (z − y²)²): three chained normals."""
    x = rng.normal(0.0, np.sqrt(1 / 2), n)
    y = rng.normal(x**2, np.sqrt(1 / 60))
    return np.column_stack([x, y, rng.normal(y**2, np.sqrt(1 / 2))])


def crossing_ellipses(noise: float, rng: np.random.Generator) -> Labelled:
    """100 points on each of three ellipses that all cross, as in a Venn diagram.

    `noise` is the standard deviation as a fraction of the longest diameter, as in the sweeps.
    """
    semi_axes = np.array([2.2, 1.4])
    truths = []
    for bearing in np.pi / 2 + 2 * np.pi * np.arange(3) / 3:
        major = _unit(bearing + rng.uniform(-0.3, 0.3))
        directions = np.column_stack([major, [-major[1], major[0]]])
        truths.append(Ellipsoid(1.2 * _unit(bearing), directions * semi_axes))
    points = np.vstack(
        [_unit(rng.uniform(0, 2 * np.pi, 100)) @ e.shape_matrix.T + e.center for e in truths]
    )
    points += rng.normal(0.0, noise * 2 * semi_axes[0], points.shape)
    return Labelled(points, np.repeat(np.arange(3), 100), tuple(truths))


def simulated_genes(rng: np.random.Generator) -> tuple[pd.DataFrame, list[str]]:
    """A tidy table in the paper's design, and the names of its synchronised genes.

    It has 12 organs, sampled every 6 hours for 42. Ten genes have one phase in every organ, up
    to an hour. Each of 1,000 others has a weaker rhythm in a tenth of the organs, at any phase.
    """
    synchronised = [f"sync{number}" for number in range(1, 11)]
    genes = synchronised + [f"other{number}" for number in range(1, 1001)]
    organs, hours = [f"organ {number}" for number in range(1, 13)], np.arange(0.0, 48.0, 6.0)
    shape = (len(genes), len(organs), 1)
    amplitudes = np.where(rng.random(shape) < 0.1, 0.3, 0.0)
    peaks = rng.uniform(0, 24, shape)
    amplitudes[:10] = 0.8
    peaks[:10] = peaks[:10, :1] + rng.normal(0.0, 1.0, peaks[:10].shape)
    rhythms = amplitudes * np.cos(2 * np.pi * (hours - peaks) / 24)
    expression = np.exp(rng.normal(3.0, 1.0, shape) + rng.normal(rhythms, 0.15))
    index = pd.MultiIndex.from_product([genes, organs, hours], names=["gene", "organ", "hour"])
    return pd.DataFrame({"expression": expression.ravel()}, index).reset_index(), synchronised


def _unit(angles: Array | float) -> Array:
    return np.stack([np.cos(angles), np.sin(angles)], axis=-1)
