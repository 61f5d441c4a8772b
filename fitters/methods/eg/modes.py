"""The posterior's mode under each hypothesis about coverage, and the blend of the two.

If the points are known to cover the whole surface evenly, their mean says much about the centre,
above all in strong noise. If they lean to one side, it misleads. So both hypotheses are fitted,
and their quadrics are averaged with weights that approximate their posterior probabilities.
"""

import math
from typing import NamedTuple

import numpy as np

from fitters.arrays import Array
from fitters.methods.eg.posterior import Problem
from fitters.methods.eg.solver import Goal, minimise
from fitters.methods.eg.start import Start

# Of more points than this, a sample serves for the search and the Hessian. All are then used for
# the last few steps, so the mode is that of all the points.
SAMPLE_SIZE = 8192
SEARCH = Goal(tolerance=1e-3, max_iterations=2000, measure_hessian=True)
# The even hypothesis is either near the leaning one's fit, or hopeless.
TRIAL = Goal(tolerance=1e-2, max_iterations=60, measure_hessian=False)
POLISH = Goal(tolerance=1e-7, max_iterations=200, measure_hessian=False)
# A hypothesis whose log odds are below minus this changes no digit that matters.
NEGLIGIBLE = 20.0


class Mode(NamedTuple):
    parameters: Array
    deviations: Array  # deviations.T @ deviations is the parameters' covariance
    loss: float
    iterations: int
    converged: bool


def weighted_modes(
    leaning: Problem, even: Problem, start: Start, head_start: float
) -> list[tuple[float, Mode]]:
    """Each hypothesis's probability and mode, the even one last.

    The log odds of even coverage are ``head_start`` plus the fall in the loss.
    """
    first = find_mode(leaning, start.parameters, start.basis)
    if head_start == -math.inf:
        return [(1.0, first)]
    p = leaning.points.shape[1]
    origin, basis = start.parameters.copy(), start.basis.copy()
    origin[-1 - p : -1] = 0.0
    stiffness = even.priors.tau_power / even.priors.tau_width * p / len(even.points)
    basis[-1 - p : -1] /= math.sqrt(1.0 + stiffness)
    sample = sampled(even)
    trial = minimise(sample, origin, basis, TRIAL)
    rival = first.loss
    if sample is not even:
        rival = minimise(sampled(leaning), first.parameters, first.deviations, TRIAL).loss
    if not head_start + (rival - trial.loss) / sample.weight > -NEGLIGIBLE:
        return [(1.0, first)]
    second = find_mode(even, trial.parameters, basis)
    second = second._replace(iterations=second.iterations + trial.iterations)
    share = 0.5 + 0.5 * math.tanh(0.5 * (head_start + first.loss - second.loss))
    return [(1.0 - share, first), (share, second)]


def find_mode(problem: Problem, origin: Array, basis: Array) -> Mode:
    rough = minimise(sampled(problem), origin, basis, SEARCH)
    values, vectors = np.linalg.eigh(0.5 * (rough.hessian + rough.hessian.T))
    # The Hessian is indefinite only if the search stopped short.
    deviations = (vectors / np.sqrt(np.maximum(np.abs(values), 1e-12))).T @ basis
    fine = minimise(problem, rough.parameters, deviations, POLISH)
    converged = fine.remaining < 0.01 and fine.loss < math.inf
    return Mode(
        fine.parameters, deviations, fine.loss, rough.iterations + fine.iterations, converged
    )


def sampled(problem: Problem) -> Problem:
    """The problem on a sample of its rows, spread so that no period in them can match."""
    n, p = problem.points.shape
    count = max(SAMPLE_SIZE, 10 * p * p)
    if n <= count:
        return problem
    order = np.arange(count)
    jitter = order * (0.5 * (math.sqrt(5.0) - 1.0)) % 1.0
    points = problem.points[((order + jitter) * (n / count)).astype(np.intp)]
    points.setflags(False)
    return problem._replace(points=points, weight=n / count)
