"""Random unit vectors and rotations."""

import numpy as np

from fitters.arrays import Array

# SciPy's sampler divides by τ. Below this the density is flat to eight digits.
UNIFORM_TAU = 1e-8


def uniform_directions(count: int, p: int, rng: np.random.Generator) -> Array:
    vectors = rng.standard_normal((count, p))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def von_mises_fisher(count: int, mean: Array, tau: float, rng: np.random.Generator) -> Array:
    if tau < UNIFORM_TAU:
        return uniform_directions(count, len(mean), rng)
    from scipy.stats import vonmises_fisher

    return vonmises_fisher.rvs(mean, tau, size=count, random_state=rng).reshape(count, len(mean))


def uniform_cap(count: int, mean: Array, angle: float, rng: np.random.Generator) -> Array:
    """Uniform on the cap about ``mean`` whose full opening is ``angle`` degrees."""
    from scipy.special import betainc, betaincinv

    # On the whole sphere, (1 - cos θ)/2 has a symmetric beta distribution.
    shape = (len(mean) - 1) / 2
    share = betainc(shape, shape, np.sin(np.radians(angle) / 4) ** 2)
    depth = betaincinv(shape, shape, share * rng.random((count, 1)))
    sideways = rng.standard_normal((count, len(mean)))
    sideways -= np.outer(sideways @ mean, mean)
    sideways /= np.linalg.norm(sideways, axis=1, keepdims=True)
    return (1 - 2 * depth) * mean + 2 * np.sqrt(depth * (1 - depth)) * sideways


def random_rotation(p: int, rng: np.random.Generator) -> Array:
    """A Haar-uniform rotation."""
    orthogonal, triangle = np.linalg.qr(rng.standard_normal((p, p)))
    orthogonal *= np.sign(np.diag(triangle))
    orthogonal[:, 0] *= np.sign(np.linalg.det(orthogonal))
    return orthogonal
