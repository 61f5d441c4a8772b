"""Standard errors of the centre and the semi-axes, from the covariance of the coefficients.

A change δF of the quadric F moves the end of a semi-axis a outward by -a·δF/2L, where δF is
taken at that end and L = -F(centre). Half the sum over the two ends is the change of the
semi-axis, and half the difference is that of the centre along it.
"""

import numpy as np

from fitters.algebraic.quadric import Axes
from fitters.arrays import Array
from fitters.numerics.frame import Frame
from fitters.numerics.scatter import ROOT_TWO


def standard_errors(axes: Axes, deviations: Array, frame: Frame) -> tuple[Array, Array]:
    """Those of the centre's coordinates and of the semi-axes, longest first, in the points' unit.

    ``deviations.T @ deviations`` is the covariance of the coefficients, scaled so that L = 1.
    """
    center, semi_axes, rows = axes
    spokes = semi_axes[:, None] * rows
    ahead = deviations @ _monomials(center + spokes).T * (-0.25 * semi_axes)
    behind = deviations @ _monomials(center - spokes).T * (-0.25 * semi_axes)
    of_center = np.linalg.norm((ahead - behind) @ rows @ frame.axes, axis=0)
    of_semi_axes = np.linalg.norm(ahead + behind, axis=0)[np.argsort(-semi_axes, kind="stable")]
    return frame.scale * of_center, frame.scale * of_semi_axes


def _monomials(points: Array) -> Array:
    """A row for each point, in the order of ``fitters.numerics.scatter``."""
    index = np.arange(points.shape[1])
    i, j = np.nonzero(index[:, None] <= index)
    squares = points[:, i] * points[:, j] * np.where(i == j, 1.0, ROOT_TWO)
    return np.concatenate([squares, points, np.ones((len(points), 1))], axis=1)
